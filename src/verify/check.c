#include "verify/check.h"

#include <stdlib.h>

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

static bool compare_slice(struct check *check, const struct judge *judge, const struct slice *slice)
{
    struct comparison comparison = {.judge = judge, .spaces = check->spaces, .slice = *slice};
    const bool ran = comparison_run(&comparison);
    /* Nobody configured the slice of "other sources", so it is only worth listing for a finding. */
    const bool is_wanted = ran && (slice->kind != SLICE_SOURCE || prefix_is_set(&slice->from) ||
                                   comparison_findings(&comparison) > 0);
    if (!is_wanted || !VECTOR_PUSH(&check->comparisons, comparison)) {
        comparison_free(&comparison);
        return ran && !is_wanted;
    }
    return true;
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
    slice_list slices = {0};
    bool done = true;
    for (size_t i = 0; done && i < check->sets.count; i++) {
        slices.count = 0;
        done = list_slices(&check->judges[i], &slices);
        for (size_t k = 0; done && k < slices.count; k++)
            done = compare_slice(check, &check->judges[i], &slices.items[k]);
    }
    free(slices.items);
    check_add_up(check);
    return done;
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
