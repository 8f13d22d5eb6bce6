#include "verify/check.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "fib/parallel.h"
#include "verify/intent.h"

static bool adapt_sets_to_daemons(table_sets *sets, const struct compare_options *options)
{
    size_t kept = 0;
    for (size_t i = 0; i < sets->count; i++) {
        if (set_is_unmanaged(&sets->items[i]))
            table_set_free(&sets->items[i]);
        else
            sets->items[kept++] = sets->items[i];
    }
    sets->count = kept;
    for (size_t i = 0; i < sets->count; i++) {
        if (!intent_complete(&sets->items[i], options))
            return false;
    }
    return true;
}

static bool prepare(struct check *check, const struct operand *operands, size_t count,
                    const struct compare_options *options, bool adapts_to_daemons)
{
    *check = (struct check){0};
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        if (!space_init(&check->spaces[family], family, options))
            return false;
    }
    if (!pair_tables(operands, count, &check->sets) ||
        (adapts_to_daemons && !adapt_sets_to_daemons(&check->sets, options)))
        return false;
    check->judges = calloc(check->sets.count + 1, sizeof *check->judges);
    for (size_t i = 0; check->judges && i < check->sets.count; i++) {
        if (!judge_init(&check->judges[i], &check->sets.items[i], options))
            return false;
    }
    return check->judges != NULL;
}

bool check_prepare(struct check *check, const struct operand *operands, size_t count,
                   const struct compare_options *options)
{
    return prepare(check, operands, count, options, true);
}

bool check_pair(struct check *check, const struct operand *operands, size_t count,
                const struct compare_options *options)
{
    return prepare(check, operands, count, options, false);
}

static bool plan_comparisons(struct check *check)
{
    slice_list slices = {0};
    bool done = true;
    for (size_t i = 0; done && i < check->sets.count; i++) {
        slices.count = 0;
        done = list_slices(&check->judges[i], &slices);
        for (size_t k = 0; done && k < slices.count; k++) {
            const struct comparison comparison = {
                .judge = &check->judges[i], .spaces = check->spaces, .slice = slices.items[k]};
            done = VECTOR_PUSH(&check->comparisons, comparison);
        }
    }
    free(slices.items);
    return done;
}

static size_t entries_of(const struct comparison *comparison)
{
    size_t entries = 0;
    for (size_t i = 0; i < judge_width(comparison->judge); i++)
        entries += table_entry_count(comparison->judge->set->columns.items[i].table);
    return entries;
}

/* A large comparison uses every core by itself. Small ones run side by side. */
struct batch {
    struct check *check;
    bool takes_small;
    atomic_int failure;
};

static bool is_small(const struct comparison *comparison)
{
    return entries_of(comparison) < 2 * ENTRIES_WORTH_A_THREAD;
}

static void run_comparison(void *context, size_t index)
{
    struct batch *const batch = context;
    struct comparison *const comparison = &batch->check->comparisons.items[index];
    if (!batch->failure && is_small(comparison) == batch->takes_small &&
        !comparison_run(comparison))
        batch->failure = errno == EOVERFLOW ? EOVERFLOW : ENOMEM;
}

/* Nobody configured the slice of "other sources", so it is only worth listing for a finding. */
static void drop_idle_slices(struct check *check)
{
    size_t kept = 0;
    for (size_t i = 0; i < check->comparisons.count; i++) {
        struct comparison *const comparison = &check->comparisons.items[i];
        if (comparison->slice.kind != SLICE_SOURCE || prefix_is_set(&comparison->slice.from) ||
            comparison_findings(comparison) > 0)
            check->comparisons.items[kept++] = *comparison;
        else
            comparison_free(comparison);
    }
    check->comparisons.count = kept;
}

void check_add_up(struct check *check)
{
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        check->totals[family] = (struct tally){0};
        for (size_t i = 0; i < check->comparisons.count; i++)
            tally_add(&check->totals[family], &check->comparisons.items[i].families[family].tally);
    }
}

bool check_run(struct check *check)
{
    if (!plan_comparisons(check))
        return false;
    const size_t count = check->comparisons.count;
    size_t small_entries = 0;
    for (size_t i = 0; i < count; i++)
        small_entries +=
            is_small(&check->comparisons.items[i]) ? entries_of(&check->comparisons.items[i]) : 0;
    struct batch batch = {.check = check, .takes_small = true};
    parallel_for(count, parallel_threads_for(small_entries / ENTRIES_WORTH_A_THREAD),
                 run_comparison, &batch);
    batch.takes_small = false;
    parallel_for(count, 1, run_comparison, &batch);
    drop_idle_slices(check);
    check_add_up(check);
    errno = batch.failure;
    return !batch.failure;
}

void check_free(struct check *check)
{
    for (size_t i = 0; i < check->comparisons.count; i++)
        comparison_free(&check->comparisons.items[i]);
    free(check->comparisons.items);
    for (size_t i = 0; check->judges && i < check->sets.count; i++)
        judge_free(&check->judges[i]);
    free(check->judges);
    table_sets_free(&check->sets);
    for (enum family family = 0; family < FAMILY_COUNT; family++)
        space_free(&check->spaces[family]);
    *check = (struct check){0};
}

size_t check_findings(const struct check *check)
{
    return tally_findings(&check->totals[FAMILY_IPV4]) +
           tally_findings(&check->totals[FAMILY_IPV6]);
}

size_t check_unsettled(const struct check *check)
{
    return check->totals[FAMILY_IPV4].unsettled + check->totals[FAMILY_IPV6].unsettled;
}
