#include "verify/agreement.h"

#include <stdlib.h>

bool grouping_init(struct grouping *grouping, size_t width)
{
    size_t slot_count = 4;
    while (slot_count < 2 * width)
        slot_count *= 2;
    *grouping = (struct grouping){.width = width,
                                  .group_of = calloc(width, sizeof *grouping->group_of),
                                  .sizes = calloc(width, sizeof *grouping->sizes),
                                  .keys = calloc(width, sizeof *grouping->keys),
                                  .scratch = calloc(slot_count, sizeof *grouping->scratch),
                                  .slot_count = slot_count};
    return grouping->group_of && grouping->sizes && grouping->keys && grouping->scratch;
}

void grouping_free(struct grouping *grouping)
{
    free(grouping->group_of);
    free(grouping->sizes);
    free(grouping->keys);
    free(grouping->scratch);
    *grouping = (struct grouping){0};
}

static void put_largest_first(struct grouping *grouping)
{
    uint32_t *const sizes = grouping->sizes;
    uint32_t *const order = grouping->scratch;
    uint32_t *const renumbered = grouping->scratch + grouping->count;
    for (uint32_t group = 0; group < grouping->count; group++) {
        const uint32_t size = sizes[group];
        uint32_t place = group;
        for (; place > 0 && sizes[place - 1] < size; place--) {
            sizes[place] = sizes[place - 1];
            order[place] = order[place - 1];
        }
        sizes[place] = size;
        order[place] = group;
    }
    for (uint32_t place = 0; place < grouping->count; place++)
        renumbered[order[place]] = place;
    for (size_t i = 0; i < grouping->width; i++)
        grouping->group_of[i] = renumbered[grouping->group_of[i]];
}

/* The scratch is a hash table here, of each key's first column plus 1. */
static void group_by_keys(struct grouping *grouping)
{
    const uint64_t *const keys = grouping->keys;
    uint32_t *const slots = grouping->scratch;
    const size_t mask = grouping->slot_count - 1;
    memset(slots, 0, grouping->slot_count * sizeof *slots);
    grouping->count = 0;
    for (uint32_t i = 0; i < grouping->width; i++) {
        size_t slot =
            (size_t)((keys[i] ^ keys[i] >> 29) * UINT64_C(0x9e3779b97f4a7c15) >> 32) & mask;
        while (slots[slot] && keys[slots[slot] - 1] != keys[i])
            slot = (slot + 1) & mask;
        if (!slots[slot]) {
            slots[slot] = i + 1;
            grouping->sizes[grouping->count] = 0;
            grouping->group_of[i] = (uint32_t)grouping->count++;
        }
        grouping->group_of[i] = grouping->group_of[slots[slot] - 1];
        grouping->sizes[grouping->group_of[i]]++;
    }
    put_largest_first(grouping);
}

/* With a latent finding, only the columns' own entries count. */
static void group_by_actions(struct grouping *grouping, const struct actions *actions,
                             const uint32_t *row, const struct finding *latent)
{
    for (size_t i = 0; i < grouping->width; i++) {
        const bool is_absent = latent && (!row[i] || latent->lengths[i] != latent->prefix.length);
        grouping->keys[i] = is_absent ? UINT64_MAX : actions->of_route[i][row[i]];
    }
    group_by_keys(grouping);
}

/* Tables that are apart may agree in either of two senses. Mixing them would not be transitive. */
static void group_by_best_sense(struct grouping *grouping, const struct judge *judge,
                                const uint32_t *row, const struct finding *latent)
{
    size_t strict_count = SIZE_MAX;
    if (judge->match.apart) {
        group_by_actions(grouping, &judge->strict_actions, row, latent);
        strict_count = grouping->count;
    }
    group_by_actions(grouping, &judge->actions, row, latent);
    if (strict_count < grouping->count)
        group_by_actions(grouping, &judge->strict_actions, row, latent);
}

void grouping_of_row(struct grouping *grouping, const struct judge *judge, const uint32_t *row)
{
    group_by_best_sense(grouping, judge, row, NULL);
}

void grouping_of_finding(struct grouping *grouping, const struct judge *judge,
                         const struct finding *finding)
{
    if (finding->kind != FINDING_UNCOVERED) {
        group_by_best_sense(grouping, judge, finding->row,
                            finding->kind == FINDING_LATENT ? finding : NULL);
        return;
    }
    for (size_t i = 0; i < grouping->width; i++)
        grouping->keys[i] = finding_is_covered(judge, finding, i);
    group_by_keys(grouping);
}

struct poll {
    struct agreement *agreement;
    const struct judge *judge;
    struct grouping here;
};

static enum finding_fate count_votes(void *context, const struct finding *finding)
{
    struct poll *const poll = context;
    struct grouping *const everywhere = &poll->agreement->everywhere;
    grouping_of_finding(&poll->here, poll->judge, finding);
    for (size_t i = 0; i < everywhere->width; i++) {
        poll->agreement->outvoted[i] +=
            grouping_has_majority(&poll->here) && poll->here.group_of[i] > 0;
        everywhere->keys[i] = (uint64_t)everywhere->group_of[i] << 32 | poll->here.group_of[i];
    }
    if (everywhere->count < everywhere->width)
        group_by_keys(everywhere);
    return FINDING_KEEP;
}

bool agreement_find(struct agreement *agreement, const struct comparison *comparison)
{
    const size_t width = judge_width(comparison->judge);
    *agreement = (struct agreement){.outvoted = calloc(width, sizeof *agreement->outvoted)};
    struct poll poll = {.agreement = agreement, .judge = comparison->judge};
    bool done = agreement->outvoted && grouping_init(&agreement->everywhere, width) &&
                grouping_init(&poll.here, width);
    if (done) {
        group_by_keys(&agreement->everywhere);
        done = findings_visit(comparison, count_votes, &poll);
    }
    grouping_free(&poll.here);
    return done;
}

void agreement_free(struct agreement *agreement)
{
    grouping_free(&agreement->everywhere);
    free(agreement->outvoted);
    agreement->outvoted = NULL;
}
