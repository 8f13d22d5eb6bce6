#include "verify/effective.h"

#include <stdlib.h>

#include "verify/sweep.h"

enum {
    /* The kernel gives up on nested lookups at about this depth. */
    MOST_LEAKS = 8,
    /* The smaller the parts, the more of them have entries of one table only. */
    SMALL_PART_ENTRIES = 512,
};

struct flattener {
    const struct flattening *flattening;
    struct entry_list *entries;
    /* One for each of the policy's ingresses, empty unless it is leaked to, and then our own. */
    struct program *programs;
    const struct program *own;
    /* The columns that the programs look up, and the destinations of their rules. */
    VECTOR(size_t) columns;
    struct entry_list destinations;

    /* By column. */
    uint32_t *row;
    uint8_t *lengths;
    /* The lookup may go on after one of its routes has matched. */
    bool *may_pass_on;
    /* For each route, its number as a default and as a specific route. */
    uint32_t (**numbers)[2];
    uint32_t type_numbers[ROUTE_TYPE_COUNT];
    struct decision above[PREFIX_LENGTHS + 1];
};

static bool add_program(struct flattener *flattener, const struct ingress *ingress,
                        struct program *program);

static bool add_column(struct flattener *flattener, size_t column)
{
    const struct policy *const policy = flattener->flattening->policy;
    const struct table *const table = policy->set.columns.items[column].table;
    if (flattener->numbers[column])
        return true;
    flattener->numbers[column] =
        calloc(table_route_count(table) + 1, sizeof *flattener->numbers[column]);
    bool done = flattener->numbers[column] && VECTOR_PUSH(&flattener->columns, column);
    for (uint32_t number = 1; done && number <= table_route_count(table); number++) {
        const struct route *const route = table_route(table, number);
        const size_t leak = flattener->flattening->follows_leaks && route->hop_count == 1
                                ? policy_leak_of(policy, &route->hops[0])
                                : 0;
        flattener->may_pass_on[column] |= leak || route->type == ROUTE_THROW;
        if (leak && !flattener->programs[leak].instructions.items)
            done =
                add_program(flattener, &policy->ingresses.items[leak], &flattener->programs[leak]);
    }
    return done;
}

static bool add_program(struct flattener *flattener, const struct ingress *ingress,
                        struct program *program)
{
    bool done =
        policy_compile(flattener->flattening->policy, ingress, flattener->entries->family, program);
    for (size_t i = 0; done && i < program->instructions.count; i++) {
        const struct instruction *const instruction = &program->instructions.items[i];
        struct prefix to = instruction->rule->to;
        prefix_clear_host_bits(&to);
        if (instruction->operation == OPERATION_LOOKUP && instruction->rule->shortest_result > 1)
            flattener->may_pass_on[instruction->operand] = true;
        done = (instruction->operation != OPERATION_LOOKUP ||
                add_column(flattener, instruction->operand)) &&
               (!prefix_is_set(&to) || to.family != flattener->entries->family ||
                entry_list_append(&flattener->destinations, &to, 1));
    }
    return done;
}

static struct decision decide(const struct flattener *flattener, const struct prefix *prefix)
{
    const struct policy *const policy = flattener->flattening->policy;
    const struct decision first =
        policy_decide(policy, flattener->own, prefix, flattener->row, flattener->lengths);
    if (!flattener->flattening->follows_leaks)
        return first;
    struct decision decision = first;
    for (unsigned i = 0; i < MOST_LEAKS; i++) {
        const struct route *const route = decision_route(policy, &decision);
        const size_t leak = decision.type == ROUTE_UNICAST && route->hop_count == 1
                                ? policy_leak_of(policy, &route->hops[0])
                                : 0;
        if (!leak)
            return decision;
        decision = policy_decide(policy, &flattener->programs[leak], prefix, flattener->row,
                                 flattener->lengths);
    }
    return first;
}

static void take_row(const struct flattener *flattener, const struct sweep_node *node)
{
    for (size_t i = 0; i < flattener->columns.count; i++) {
        flattener->row[flattener->columns.items[i]] = node->row[i];
        flattener->lengths[flattener->columns.items[i]] = node->lengths[i];
    }
}

/* Returns 0 when out of room. */
static uint32_t number_for(struct flattener *flattener, const struct decision *decision)
{
    uint32_t *const number =
        decision->number
            ? &flattener->numbers[decision->column][decision->number][decision->length > 0]
            : &flattener->type_numbers[decision->type];
    if (*number == 0)
        *number = flattener->flattening->number_of(flattener->flattening->context, decision,
                                                   flattener->entries->family);
    return *number;
}

static bool add_entry(void *context, const struct sweep_node *node)
{
    struct flattener *const flattener = context;
    take_row(flattener, node);
    const struct decision decision = flattener->above[node->depth] =
        decide(flattener, &node->prefix);
    const struct decision *const above = &flattener->above[node->depth - 1];
    if (decision.type == above->type && decision.column == above->column &&
        decision.number == above->number && decision.length == above->length)
        return true;
    const uint32_t number = number_for(flattener, &decision);
    return number && entry_list_append(flattener->entries, &node->prefix, number);
}

/* The only list that has entries in a part, or the partition's width. */
static size_t only_list_of(const struct partition *partition, size_t index)
{
    size_t only = partition->width;
    for (size_t i = 0; i < partition->width; i++) {
        if (partition_run(partition, index, i).next && only != partition->width)
            return partition->width;
        only = partition_run(partition, index, i).next ? i : only;
    }
    return only;
}

/*
 * Most parts have entries of one table only, and the rules do the same all over them. If the first
 * entry decides for itself, then so does each, and they need only be given their new numbers.
 */
static bool copy_part(void *context, const struct partition *partition, size_t index,
                      const struct sweep_node *above, bool *is_done)
{
    struct flattener *const flattener = context;
    const size_t list = only_list_of(partition, index);
    if (list >= flattener->columns.count || partition->parts.items[index].prefix.length == 0)
        return true;
    const size_t column = flattener->columns.items[list];
    const struct entry_run run = partition_run(partition, index, list);
    const unsigned words = entry_list_words(flattener->entries);
    const struct prefix first = entry_prefix(run.next, words, flattener->entries->family);
    take_row(flattener, above);
    flattener->row[column] = entry_route(run.next, words);
    flattener->lengths[column] = (uint8_t)first.length;
    struct decision decision = decide(flattener, &first);
    *is_done = !flattener->may_pass_on[column] && decision.number && decision.column == column;
    if (!*is_done)
        return true;
    const size_t size = (size_t)(run.end - run.next);
    uint32_t *const copy = arena_extend(&flattener->entries->arena, size);
    if (!copy)
        return false;
    memcpy(copy, run.next, size * sizeof *copy);
    flattener->entries->count += size / (words + 1);
    for (uint32_t *entry = copy; entry < copy + size; entry += words + 1) {
        decision.number = entry_route(entry, words);
        uint32_t number = flattener->numbers[column][decision.number][1];
        if (number == 0) {
            decision.type = route_effect(decision_route(flattener->flattening->policy, &decision));
            decision.length = entry_length(entry, words);
            number = number_for(flattener, &decision);
        }
        if (number == 0)
            return false;
        entry[words] ^= decision.number ^ number;
    }
    return true;
}

static bool sort_destinations(struct entry_list *list)
{
    bool has_repeats;
    if (!entry_list_sort(list, &has_repeats))
        return false;
    size_t kept = 0;
    for (size_t i = 0, end; i < list->count; i = end) {
        end = entry_list_run_end(list, i);
        entry_list_move(list, kept++, i, 1);
    }
    entry_list_resize(list, kept);
    return true;
}

static bool sweep_columns(struct flattener *flattener)
{
    const struct view *const all = flattener->flattening->policy->views[flattener->entries->family];
    const size_t width = flattener->columns.count +
                         (flattener->destinations.count > 0 || flattener->columns.count == 0);
    struct view *const views = calloc(width, sizeof *views);
    struct entry_list *const lists = calloc(width, sizeof *lists);
    size_t longest = 0;
    bool done = views && lists && sort_destinations(&flattener->destinations);
    for (size_t i = 0; done && i < width; i++)
        views[i].entries = i < flattener->columns.count ? all[flattener->columns.items[i]].entries
                                                        : flattener->destinations;
    done = done && views_match_widths(views, width);
    for (size_t i = 0; done && i < width; i++) {
        lists[i] = views[i].entries;
        longest += lists[i].count;
    }
    struct partition partition = {0};
    done = done && (!lists[0].is_wide || entry_list_widen(flattener->entries)) &&
           arena_reserve(&flattener->entries->arena,
                         longest * (entry_list_words(flattener->entries) + 1)) &&
           partition_init(&partition, lists, width, SMALL_PART_ENTRIES) &&
           sweep(&partition, (struct sweep_share){0, 1},
                 (struct sweep_visitor){add_entry, copy_part, flattener});
    partition_free(&partition);
    for (size_t i = 0; views && i < width; i++)
        view_free(&views[i]);
    free(views);
    free(lists);
    arena_trim(&flattener->entries->arena);
    return done;
}

bool flatten(const struct flattening *flattening, struct entry_list *entries)
{
    const size_t width = flattening->policy->set.columns.count;
    const size_t own = flattening->policy->ingresses.count;
    struct flattener flattener = {.flattening = flattening,
                                  .entries = entries,
                                  .programs = calloc(own + 1, sizeof *flattener.programs),
                                  .destinations.family = entries->family,
                                  .row = calloc(width, sizeof *flattener.row),
                                  .lengths = calloc(width, sizeof *flattener.lengths),
                                  .may_pass_on = calloc(width, sizeof *flattener.may_pass_on),
                                  .numbers = calloc(width, sizeof *flattener.numbers),
                                  .above = {{.type = ROUTE_THROW}}};
    bool done = flattener.programs && flattener.row && flattener.lengths && flattener.may_pass_on &&
                flattener.numbers;
    flattener.own = done ? &flattener.programs[own] : NULL;
    done = done && add_program(&flattener, flattening->ingress, &flattener.programs[own]) &&
           sweep_columns(&flattener);
    for (size_t i = 0; flattener.programs && i <= own; i++)
        free(flattener.programs[i].instructions.items);
    for (size_t i = 0; flattener.numbers && i < width; i++)
        free(flattener.numbers[i]);
    free(flattener.programs);
    free(flattener.columns.items);
    arena_free(&flattener.destinations.arena);
    free(flattener.row);
    free(flattener.lengths);
    free(flattener.may_pass_on);
    free(flattener.numbers);
    return done;
}
