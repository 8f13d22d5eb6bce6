#include "verify/comparison.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "fib/clock.h"
#include "fib/parallel.h"
#include "fib/prefix_text.h"
#include "verify/view.h"

enum {
    /* With fewer IPv6 entries than this, a thread for them takes longer to start than to work. */
    ENTRIES_WORTH_A_THREAD = 20000
};

static bool build_trie(struct comparison *comparison, enum family family)
{
    static const struct slice plain = {.kind = SLICE_PLAIN};
    struct family_result *const result = &comparison->families[family];
    const size_t columns = judge_width(comparison->judge);
    const size_t width = comparison->slice.kind == SLICE_PLAIN ? columns : 2 * columns;
    struct view *const views = calloc(width, sizeof *views);
    struct entry_list *const lists = calloc(width, sizeof *lists);
    bool done = views && lists;
    size_t entries = 0;

    for (size_t i = 0; done && i < width; i++) {
        const struct viewpoint viewpoint = {comparison->judge, i % columns, family,
                                            i < columns ? &comparison->slice : &plain};
        done = view_init(&views[i], &viewpoint);
        lists[i] = views[i].entries;
        entries += lists[i].count;
        if (i < columns)
            result->route_counts[i] = lists[i].count;
    }
    done = done && (entries == 0 || trie_build(&result->trie, lists, width));

    for (size_t i = 0; views && i < width; i++)
        view_free(&views[i]);
    free(views);
    free(lists);
    return done;
}

static bool verify_family(struct comparison *comparison, enum family family)
{
    struct family_result *const result = &comparison->families[family];
    const struct space *const space = &comparison->spaces[family];
    result->route_counts = calloc(judge_width(comparison->judge), sizeof *result->route_counts);
    if (!result->route_counts)
        return false;
    if (space->ranges.count == 0 || !slice_has_family(&comparison->slice, family))
        return true;

    const double started = clock_seconds();
    if (!build_trie(comparison, family))
        return false;
    const double built = clock_seconds();
    if (result->trie.node_count > 0 &&
        !walk_verify(&result->trie, comparison->judge, space, &result->tally))
        return false;
    result->build_seconds = built - started;
    result->walk_seconds = clock_seconds() - built;
    if (tally_findings(&result->tally) == 0)
        trie_free(&result->trie);
    return true;
}

static void run_family(void *context, size_t family)
{
    struct comparison *const comparison = context;
    if (!verify_family(comparison, (enum family)family))
        comparison->families[family].failure = errno == EOVERFLOW ? EOVERFLOW : ENOMEM;
}

bool comparison_run(struct comparison *comparison)
{
    size_t ipv6_entries = 0;
    for (size_t i = 0; i < judge_width(comparison->judge); i++)
        ipv6_entries += comparison->judge->set->columns.items[i].table->entries[FAMILY_IPV6].count;
    parallel_for(FAMILY_COUNT, ipv6_entries < ENTRIES_WORTH_A_THREAD ? 1 : FAMILY_COUNT, run_family,
                 comparison);

    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        if (comparison->families[family].failure) {
            errno = comparison->families[family].failure;
            return false;
        }
    }
    return true;
}

void comparison_free(struct comparison *comparison)
{
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        trie_free(&comparison->families[family].trie);
        free(comparison->families[family].route_counts);
    }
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
