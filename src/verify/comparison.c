#include "verify/comparison.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "fib/clock.h"
#include "fib/parallel.h"
#include "fib/prefix_text.h"

enum {
    /* Findings are kept if they take no more of a part than one in this. Many are found again. */
    KEPT_SHARE = 12,
};

/* A default route does not count as coverage, so the walk must not see it. */
static void set_default_aside(struct entry_list *list, uint32_t *route)
{
    const unsigned words = entry_list_words(list);
    if (list->count == 0 || entry_length(entry_list_at(list, 0), words) > 0)
        return;
    *route = entry_list_route(list, 0);
    list->arena.words += words + 1;
    list->arena.used -= words + 1;
    list->count--;
}

struct selection {
    const struct comparison *comparison;
    enum family family;
    atomic_bool failed;
};

static void select_view(void *context, size_t index)
{
    static const struct slice plain = {.kind = SLICE_PLAIN};
    struct selection *const selection = context;
    const struct comparison *const comparison = selection->comparison;
    const size_t columns = judge_width(comparison->judge);
    const struct viewpoint viewpoint = {comparison->judge, index % columns, selection->family,
                                        index < columns ? &comparison->slice : &plain};
    if (!view_init(&comparison->families[selection->family].views[index], &viewpoint))
        selection->failed = true;
}

static size_t threads_for(const struct table_set *set, enum family family)
{
    size_t entries = 0;
    for (size_t i = 0; i < set->columns.count; i++)
        entries += set->columns.items[i].table->entries[family].count;
    return parallel_threads_for(entries / ENTRIES_WORTH_A_THREAD);
}

static bool select_routes(struct comparison *comparison, enum family family)
{
    struct family_result *const result = &comparison->families[family];
    const size_t columns = judge_width(comparison->judge);
    const size_t width = comparison->slice.kind == SLICE_PLAIN ? columns : 2 * columns;
    result->views = calloc(width, sizeof *result->views);
    result->lists = calloc(width, sizeof *result->lists);
    result->defaults = calloc(width, sizeof *result->defaults);
    if (!result->views || !result->lists || !result->defaults)
        return false;
    result->width = width;
    struct selection selection = {.comparison = comparison, .family = family};
    parallel_for(width, threads_for(comparison->judge->set, family), select_view, &selection);
    if (selection.failed) {
        errno = ENOMEM;
        return false;
    }
    if (!views_match_widths(result->views, width))
        return false;
    size_t entries = 0;
    for (size_t i = 0; i < width; i++) {
        result->lists[i] = result->views[i].entries;
        entries += result->lists[i].count;
        if (i < columns)
            result->route_counts[i] = result->lists[i].count;
        if (comparison->judge->options->is_coverage)
            set_default_aside(&result->lists[i], &result->defaults[i]);
    }
    const size_t wanted = comparison->judge->options->part_entries;
    return entries == 0 ||
           partition_init(&result->partition, result->lists, width, wanted ? wanted : PART_ENTRIES);
}

static void release_routes(struct family_result *result)
{
    partition_free(&result->partition);
    for (size_t i = 0; i < result->width; i++)
        view_free(&result->views[i]);
    free(result->views);
    free(result->lists);
    free(result->defaults);
    result->views = NULL;
    result->lists = NULL;
    result->defaults = NULL;
    result->width = 0;
}

/* What one thread has found. */
struct share {
    struct tally tally;
    struct effort effort;
    int failure;
};

struct verification {
    const struct judge *judge;
    const struct space *space;
    struct partition *partition;
    /* Whether this is the round for the trunks, or for the others. */
    bool takes_trunks;
    atomic_size_t next_part;
    struct share shares[PARALLEL_MOST_THREADS];
};

static void verify_parts(void *context, size_t thread)
{
    struct verification *const verification = context;
    struct partition *const partition = verification->partition;
    /* Counting on our own stack keeps the threads out of each other's cache lines. */
    struct share share = verification->shares[thread];
    struct branch branch = {.partition = partition};
    struct walker walker = {.judge = verification->judge, .space = verification->space};
    for (size_t i; !share.failure && (i = verification->next_part++) < partition->parts.count;) {
        struct part *const part = &partition->parts.items[i];
        if (part->is_trunk != verification->takes_trunks)
            continue;
        const double started = clock_seconds();
        const bool is_built = branch_build(&branch, i);
        const double built = clock_seconds();
        if (!is_built || !walk_branch(&walker, &branch, &share.tally, &part->leaks)) {
            share.failure = errno == EOVERFLOW ? EOVERFLOW : ENOMEM;
            break;
        }
        part->has_findings = trie_node(&branch.trie, TRIE_ROOT)[NODE_HEADER] & NODE_HAS_FINDINGS;
        if (part->has_findings)
            trie_keep_findings(&part->findings, &branch.trie, branch.trie.arena.used / KEPT_SHARE);
        share.effort.nodes += branch.trie.node_count;
        share.effort.build_seconds += built - started;
        share.effort.walk_seconds += clock_seconds() - built;
    }
    walker_free(&walker);
    branch_free(&branch);
    verification->shares[thread] = share;
}

static bool verify_partition(struct comparison *comparison, enum family family)
{
    struct family_result *const result = &comparison->families[family];
    struct partition *const partition = &result->partition;
    struct verification verification = {
        .judge = comparison->judge, .space = &comparison->spaces[family], .partition = partition};
    const size_t threads = threads_for(comparison->judge->set, family);
    parallel_for(threads, threads, verify_parts, &verification);

    for (size_t i = 0; i < partition->parts.count; i++) {
        const struct part *const part = &partition->parts.items[i];
        if (!part->is_trunk && part->leaks)
            partition->parts.items[part->trunk].leaks = true;
    }
    verification.takes_trunks = true;
    verification.next_part = 0;
    if (partition->parts.items[0].is_trunk)
        verify_parts(&verification, 0);

    result->effort.nodes += partition->glue_count;
    for (size_t i = 0; i < threads; i++) {
        const struct share *const share = &verification.shares[i];
        if (share->failure) {
            errno = share->failure;
            return false;
        }
        tally_add(&result->tally, &share->tally);
        effort_add(&result->effort, &share->effort);
    }
    return true;
}

static bool verify_family(struct comparison *comparison, enum family family)
{
    struct family_result *const result = &comparison->families[family];
    result->route_counts = calloc(judge_width(comparison->judge), sizeof *result->route_counts);
    if (!result->route_counts)
        return false;
    if (comparison->spaces[family].ranges.count == 0 ||
        !slice_has_family(&comparison->slice, family))
        return true;

    const double started = clock_seconds();
    if (!select_routes(comparison, family))
        return false;
    result->effort.build_seconds = clock_seconds() - started;
    if (result->partition.parts.count > 0 && !verify_partition(comparison, family))
        return false;
    if (tally_findings(&result->tally) == 0)
        release_routes(result);
    return true;
}

bool comparison_run(struct comparison *comparison)
{
    return verify_family(comparison, FAMILY_IPV4) && verify_family(comparison, FAMILY_IPV6);
}

bool comparison_detach(struct comparison *comparison)
{
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        struct family_result *const result = &comparison->families[family];
        for (size_t i = 0; i < result->width; i++) {
            struct view *const view = &result->views[i];
            const size_t set_aside = view->entries.arena.used - result->lists[i].arena.used;
            if (!view_detach(view))
                return false;
            if (view->entries.count > 0)
                result->lists[i].arena.words = view->entries.arena.words + set_aside;
        }
    }
    return true;
}

void comparison_free(struct comparison *comparison)
{
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        release_routes(&comparison->families[family]);
        interner_free(&comparison->families[family].dismissed);
        free(comparison->families[family].route_counts);
    }
}

void effort_add(struct effort *sum, const struct effort *term)
{
    sum->nodes += term->nodes;
    sum->build_seconds += term->build_seconds;
    sum->walk_seconds += term->walk_seconds;
}

size_t comparison_findings(const struct comparison *comparison)
{
    return tally_findings(&comparison->families[FAMILY_IPV4].tally) +
           tally_findings(&comparison->families[FAMILY_IPV6].tally);
}

size_t comparison_route_count(const struct comparison *comparison, size_t column)
{
    return comparison->families[FAMILY_IPV4].route_counts[column] +
           comparison->families[FAMILY_IPV6].route_counts[column];
}

struct comparison_name comparison_name(const struct comparison *comparison)
{
    const char *const set = comparison->judge->set->name.text;
    const struct slice *const slice = &comparison->slice;
    struct comparison_name name;
    if (slice->kind == SLICE_TOS)
        snprintf(name.text, sizeof name.text, "%s tos 0x%02x", set, slice->tos);
    else if (slice->kind == SLICE_PLAIN)
        snprintf(name.text, sizeof name.text, "%s", set);
    else
        snprintf(name.text, sizeof name.text, "%s from %s", set,
                 prefix_is_set(&slice->from) ? prefix_text(&slice->from).text : "other sources");
    return name;
}
