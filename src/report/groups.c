#include "report/groups.h"

#include <stdlib.h>

typedef bool visit_function(struct groups *groups, struct span key, const struct finding *finding);

static void fill_key(struct group_key *key, const struct judge *judge,
                     const struct finding *finding, struct grouping *grouping)
{
    if (judge_width(judge) >= FEWEST_TABLES_TO_GROUP)
        grouping_of_finding(grouping, judge, finding);
    key->kind = (uint8_t)finding->kind;
    key->cause = (uint8_t)finding_cause(judge, finding);
    key->family = finding->prefix.family;
    for (size_t i = 0; i < judge_width(judge); i++) {
        struct group_cell cell = {.route = finding->row[i], .side = grouping->group_of[i]};
        cell.is_inherited = cell.route && finding->lengths[i] != finding->prefix.length;
        if (cell.is_inherited)
            cell.cover = finding_matched(finding, i);
        key->cells[i] = cell;
    }
}

static bool visit_findings(struct groups *groups, const struct check *check, visit_function *visit)
{
    bool done = true;
    for (size_t i = 0; done && i < check->comparisons.count; i++) {
        const struct comparison *const comparison = &check->comparisons.items[i];
        if (comparison_findings(comparison) == 0)
            continue;
        const size_t width = judge_width(comparison->judge);
        const size_t size = sizeof(struct group_key) + width * sizeof(struct group_cell);
        struct group_key *const key = malloc(size);
        if (!key)
            return false;
        key->comparison = (uint32_t)i;
        struct grouping grouping;
        done = grouping_init(&grouping, width);
        struct finding_cursor cursor;
        findings_open(&cursor, comparison);
        for (const struct finding *finding; done && (finding = findings_next(&cursor));) {
            fill_key(key, comparison->judge, finding, &grouping);
            done = visit(groups, (struct span){(const char *)key, size}, finding);
        }
        done = findings_close(&cursor) && done;
        grouping_free(&grouping);
        free(key);
    }
    return done;
}

static bool count_finding(struct groups *groups, struct span key, const struct finding *finding)
{
    const uint32_t number = intern(&groups->keys, key.text, key.length);
    if (!number ||
        (number > groups->all.count &&
         !VECTOR_PUSH(&groups->all, (struct group){.key = interner_get(&groups->keys, number)})))
        return false;
    struct group *const group = &groups->all.items[number - 1];
    group->finding_count++;
    count_add(&group->addresses, &finding->addresses);
    return true;
}

static bool keep_finding(struct groups *groups, struct span key, const struct finding *finding)
{
    struct group *const group =
        &groups->all.items[interner_find(&groups->keys, key.text, key.length) - 1];
    if (group->shown.count == group->quota)
        return true;
    struct shown_finding shown = {.prefix = finding->prefix,
                                  .example = finding_example(finding),
                                  .addresses = finding->addresses,
                                  .range_count = finding->ranges.count};
    if (finding->ranges.count > 0)
        shown.first_range = finding->ranges.items[0];
    return VECTOR_PUSH(&group->shown, shown);
}

static int worst_first(const void *left, const void *right)
{
    const struct group *const a = *(struct group *const *)left;
    const struct group *const b = *(struct group *const *)right;
    if (a->key->kind != b->key->kind)
        return a->key->kind - b->key->kind;
    if (a->key->family != b->key->family)
        return a->key->family - b->key->family;
    const int order = count_compare(&b->addresses, &a->addresses);
    /* Groups were made in address order. */
    return order != 0 ? order : (a > b) - (a < b);
}

static int by_comparison(const void *left, const void *right)
{
    const uint32_t a = (*(struct group *const *)left)->key->comparison;
    const uint32_t b = (*(struct group *const *)right)->key->comparison;
    return a == b ? worst_first(left, right) : a < b ? -1 : 1;
}

/* Deals findings out like cards, so that one large group does not hide the others. */
static void deal_quotas(struct groups *groups, size_t limit)
{
    for (size_t waiting = groups->shown.count; waiting > 0 && groups->shown_findings < limit;) {
        const size_t share = (limit - groups->shown_findings) / waiting;
        waiting = 0;
        for (size_t i = 0; i < groups->shown.count && groups->shown_findings < limit; i++) {
            struct group *const group = groups->shown.items[i];
            const size_t wanted = group->finding_count - group->quota;
            const size_t offered = share > 0 ? share : 1;
            const size_t dealt = wanted < offered ? wanted : offered;
            group->quota += dealt;
            groups->shown_findings += dealt;
            waiting += dealt < wanted;
        }
    }
}

bool groups_choose(struct groups *groups, const struct check *check, size_t limit)
{
    *groups = (struct groups){0};
    if (limit == 0)
        return true;
    if (!visit_findings(groups, check, count_finding))
        return false;
    for (size_t i = 0; i < groups->all.count; i++) {
        if (!VECTOR_PUSH(&groups->shown, &groups->all.items[i]))
            return false;
    }
    VECTOR_SORT(&groups->shown, worst_first);
    if (groups->shown.count > limit)
        groups->shown.count = limit;
    deal_quotas(groups, limit);
    VECTOR_SORT(&groups->shown, by_comparison);
    return visit_findings(groups, check, keep_finding);
}

void groups_free(struct groups *groups)
{
    for (size_t i = 0; i < groups->all.count; i++)
        free(groups->all.items[i].shown.items);
    free(groups->all.items);
    free(groups->shown.items);
    interner_free(&groups->keys);
    *groups = (struct groups){0};
}
