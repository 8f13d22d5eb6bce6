#include "verify/confirm.h"

enum {
    MOST_READS = 4,
    /* A finding that holds still only from a later read on cannot be watched for long enough. */
    LATEST_USEFUL_START = 2,
};

struct suspect_key {
    uint32_t comparison;
    struct prefix prefix;
};

/* One comparison of the latest read. */
struct round {
    struct confirmation *confirmation;
    const struct judge *judge;
    uint32_t name;
    bool is_plain;
    bool is_busy;
    bool has_pending;
};

/* FNV-1a. */
static uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
    for (const uint8_t *byte = bytes; size-- > 0; byte++)
        hash = (hash ^ *byte) * UINT64_C(0x100000001b3);
    return hash;
}

static uint64_t hash_name(uint64_t hash, const char *name)
{
    return name ? hash_bytes(hash, name, strlen(name) + 1) : hash_bytes(hash, "", 1);
}

/* By content, since each read numbers its routes and stores its strings anew. */
static uint64_t hash_route(uint64_t hash, const struct route *route)
{
    hash = hash_bytes(hash, &route->type, sizeof route->type);
    for (uint32_t i = 0; i < route->hop_count; i++) {
        const struct hop *const hop = &route->hops[i];
        hash = hash_name(hash_name(hash_name(hash, hop->device), hop->label), hop->encap);
        hash = hash_bytes(hash, &hop->gateway, sizeof hop->gateway);
        hash = hash_bytes(hash, (const uint32_t[]){hop->weight, hop->flags & HOP_DEAD},
                          2 * sizeof(uint32_t));
    }
    return hash;
}

/*
 * An exact check reports a prefix whatever the shorter ones above it do. A lost route must not
 * escape it just because the default keeps changing.
 */
static bool depends_on_cover(const struct judge *judge, const struct finding *finding,
                             size_t column)
{
    return !judge->is_exact &&
           (!finding->row[column] || finding->lengths[column] < finding->prefix.length);
}

uint64_t finding_signature(const struct judge *judge, const struct finding *finding)
{
    uint64_t hash = 1;
    for (size_t i = 0; i < judge_width(judge); i++) {
        const bool counts =
            finding->lengths[i] == finding->prefix.length || depends_on_cover(judge, finding, i);
        const struct route *const route = counts ? judge_route(judge, i, finding->row[i]) : NULL;
        hash = hash_name(route ? hash_route(hash, route) : hash, "next table");
    }
    return hash;
}

/* A route that loses anyway must not hide a lasting fault in the winner by flapping. */
static struct rivals rivals_at(const struct round *round, const struct finding *finding,
                               size_t column, unsigned length)
{
    const struct route *const winner = judge_route(round->judge, column, finding->row[column]);
    const bool has_winner = round->is_plain && winner && finding->lengths[column] == length;
    return (struct rivals){has_winner ? winner->metric : UINT32_MAX, !round->is_plain};
}

static unsigned last_change(const struct round *round, const struct finding *finding)
{
    const struct change_log *const changes = &round->confirmation->changes;
    unsigned latest = 0;
    for (size_t i = 0; i < judge_width(round->judge); i++) {
        const struct table_home *const home = &round->judge->set->columns.items[i].table->home;
        const unsigned shortest = depends_on_cover(round->judge, finding, i)
                                      ? finding->lengths[i]
                                      : finding->prefix.length;
        struct prefix prefix = finding->prefix;
        for (unsigned length = prefix.length + 1U; home->id && length-- > shortest;) {
            prefix.length = (uint16_t)length;
            prefix_clear_host_bits(&prefix);
            const unsigned change = changes->last_change(changes->context, home, &prefix,
                                                         rivals_at(round, finding, i, length));
            latest = change > latest ? change : latest;
        }
    }
    return latest;
}

/* Returns NULL when memory runs out. A new suspect is all zero. */
static struct suspect *find_suspect(const struct round *round, const struct finding *finding)
{
    struct confirmation *const confirmation = round->confirmation;
    const struct suspect_key key = {round->name, finding->prefix};
    uint32_t *const number = memo_slot(&confirmation->index, &key, sizeof key);
    if (!number || (*number == 0 && !VECTOR_PUSH(&confirmation->suspects, (struct suspect){0})))
        return NULL;
    if (*number == 0)
        *number = (uint32_t)confirmation->suspects.count;
    return &confirmation->suspects.items[*number - 1];
}

static enum finding_fate record(void *context, const struct finding *finding)
{
    const struct round *const round = context;
    struct confirmation *const confirmation = round->confirmation;
    struct suspect *const suspect = find_suspect(round, finding);
    if (!suspect)
        return FINDING_ABORT;
    const uint64_t signature = finding_signature(round->judge, finding);
    if (suspect->since == 0 || suspect->until + 1U != confirmation->reads ||
        suspect->signature != signature)
        suspect->since = (uint8_t)confirmation->reads;
    suspect->until = (uint8_t)confirmation->reads;
    suspect->signature = signature;
    confirmation->has_newcomers |= suspect->since > 1;
    return FINDING_KEEP;
}

/* Keeps a finding if it is confirmed, and notes whether it still could be. */
static enum finding_fate judge_suspect(void *context, const struct finding *finding)
{
    struct round *const round = context;
    const struct suspect *const suspect = find_suspect(round, finding);
    if (!suspect)
        return FINDING_ABORT;
    const unsigned after_change = round->is_busy ? last_change(round, finding) + 1 : 1;
    const unsigned calm_since = after_change > suspect->since ? after_change : suspect->since;
    if (calm_since > LATEST_USEFUL_START)
        return FINDING_DISMISS;
    const unsigned reads_needed = calm_since > 1 ? MOST_READS : round->is_busy ? 3 : 2;
    if (round->confirmation->reads >= reads_needed)
        return FINDING_KEEP;
    round->has_pending = true;
    return FINDING_DISMISS;
}

static bool open_round(struct round *round, const struct comparison *comparison)
{
    const struct comparison_name name = comparison_name(comparison);
    round->judge = comparison->judge;
    round->is_plain = comparison->slice.kind == SLICE_PLAIN;
    round->name = intern(&round->confirmation->comparison_names, name.text, strlen(name.text));
    return round->name != 0;
}

static struct round first_round(struct confirmation *confirmation)
{
    const struct change_log *const changes = &confirmation->changes;
    return (struct round){.confirmation = confirmation,
                          .is_busy = confirmation->has_newcomers ||
                                     changes->has_changes(changes->context)};
}

static bool visit_findings(struct round *round, const struct check *check, finding_visitor *visit)
{
    bool done = true;
    for (size_t i = 0; done && i < check->comparisons.count; i++) {
        const struct comparison *const comparison = &check->comparisons.items[i];
        done = open_round(round, comparison) && findings_visit(comparison, visit, round);
    }
    return done;
}

bool confirmation_add_read(struct confirmation *confirmation, const struct check *check)
{
    confirmation->reads++;
    return visit_findings(&(struct round){.confirmation = confirmation}, check, record);
}

bool confirmation_wants_read(struct confirmation *confirmation, const struct check *check,
                             bool *wants_read)
{
    struct round round = first_round(confirmation);
    const bool done = visit_findings(&round, check, judge_suspect);
    *wants_read = round.has_pending;
    return done;
}

double confirmation_pause(const struct confirmation *confirmation)
{
    return confirmation->reads == 1 ? 1 : 0.5;
}

bool confirmation_apply(struct confirmation *confirmation, struct check *check)
{
    struct round round = first_round(confirmation);
    bool done = true;
    for (size_t i = 0; done && i < check->comparisons.count; i++) {
        struct comparison *const comparison = &check->comparisons.items[i];
        done = open_round(&round, comparison) && findings_sift(comparison, judge_suspect, &round);
    }
    check_add_up(check);
    return done;
}

void confirmation_free(struct confirmation *confirmation)
{
    interner_free(&confirmation->comparison_names);
    memo_free(&confirmation->index);
    free(confirmation->suspects.items);
}
