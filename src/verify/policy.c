#include "verify/policy.h"

#include <stdlib.h>

#include "verify/lookup.h"

enum {
    /* Three for IPv4, and two for IPv6. */
    DEFAULT_RULES = 5
};

/* What a kernel starts with, and the rule that its first VRF adds. IPv6 has no table `default`. */
static const struct rule usual_rules[] = {
    {.priority = 0, .action = "lookup", .table = TABLE_LOCAL},
    {.priority = 1000, .action = "lookup", .l3mdev = true},
    {.priority = 32766, .action = "lookup", .table = TABLE_MAIN},
    {.priority = 32767, .action = "lookup", .table = TABLE_DEFAULT},
};

static size_t find_ingress(const struct policy *policy, const char *device)
{
    for (size_t i = 1; device && i < policy->ingresses.count; i++) {
        if (strcmp(policy->ingresses.items[i].device, device) == 0)
            return i;
    }
    return 0;
}

/* Rules see a packet from a VRF's member as coming from the VRF's own device. */
static const struct link *vrf_of(const struct inventory *inventory, const struct link *link)
{
    const struct link *const master =
        link && !link->vrf_table ? inventory_link(inventory, link->master) : link;
    return master && master->vrf_table ? master : NULL;
}

static bool list_ingresses(struct policy *policy)
{
    const struct inventory *const inventory = &policy->router->inventory;
    bool done = VECTOR_PUSH(&policy->ingresses, (struct ingress){0});
    for (size_t i = 0; done && i < inventory->links.count; i++) {
        const struct link *const link = &inventory->links.items[i];
        if (link->vrf_table && link->name)
            done = VECTOR_PUSH(&policy->ingresses,
                               (struct ingress){link->name, link->vrf_table, link->name});
    }
    for (size_t i = 0; done && i < inventory->rules.count; i++) {
        const char *const device = inventory->rules.items[i].iif;
        const struct link *const link = device ? inventory_link_named(inventory, device) : NULL;
        if (link && !vrf_of(inventory, link) && find_ingress(policy, device) == 0)
            done = VECTOR_PUSH(&policy->ingresses, (struct ingress){.device = device});
    }
    return done;
}

static bool select_routes(struct policy *policy, enum family family)
{
    static const struct slice plain = {.kind = SLICE_PLAIN};
    const size_t width = policy->set.columns.count;
    struct view *const views = policy->views[family] = calloc(width, sizeof *views);
    bool done = views != NULL;
    for (size_t i = 0; done && i < width; i++)
        done = view_init(&views[i], &(struct viewpoint){&policy->judge, i, family, &plain});
    return done && views_match_widths(views, width);
}

bool policy_init(struct policy *policy, const struct router *router,
                 const struct compare_options *options)
{
    *policy = (struct policy){.router = router, .options = *options};
    /* Only whether a route is in use matters here, not whether it equals another. */
    policy->options.is_coverage = true;
    policy->options.expects_changes = false;
    bool done = true;
    for (size_t i = 0; done && i < router->tables.count; i++)
        done = VECTOR_PUSH(
            &policy->set.columns,
            (struct column){.label = "", .router = router, .table = router->tables.items[i]});
    return done && judge_init(&policy->judge, &policy->set, &policy->options) &&
           list_ingresses(policy) && select_routes(policy, FAMILY_IPV4) &&
           select_routes(policy, FAMILY_IPV6);
}

void policy_free(struct policy *policy)
{
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        for (size_t i = 0; policy->views[family] && i < policy->set.columns.count; i++)
            view_free(&policy->views[family][i]);
        free(policy->views[family]);
    }
    judge_free(&policy->judge);
    table_set_free(&policy->set);
    free(policy->ingresses.items);
    *policy = (struct policy){0};
}

size_t policy_ingress_of(const struct policy *policy, const struct link *link)
{
    const struct link *const vrf = vrf_of(&policy->router->inventory, link);
    return link ? find_ingress(policy, vrf ? vrf->name : link->name) : 0;
}

size_t policy_leak_of(const struct policy *policy, const struct hop *hop)
{
    const size_t index = find_ingress(policy, hop->device);
    return policy->ingresses.items[index].vrf ? index : 0;
}

bool rule_needs_more(const struct rule *rule)
{
    return prefix_is_set(&rule->from) || rule->oif || rule->tos || rule->mark || rule->mark_mask ||
           rule->selectors;
}

static bool may_match(const struct rule *rule, const struct ingress *ingress)
{
    /* A packet without a mark has the mark 0. */
    const uint32_t mask = rule->mark_mask ? rule->mark_mask : UINT32_MAX;
    return !prefix_is_set(&rule->from) && !rule->oif && !rule->tos && !(rule->mark & mask) &&
           !rule->selectors &&
           (!rule->iif || optional_string_compare(rule->iif, ingress->device) == 0) &&
           (!rule->l3mdev || ingress->vrf);
}

static size_t column_of(const struct policy *policy, uint32_t id)
{
    size_t column = 0;
    while (column < policy->set.columns.count &&
           (id == 0 || table_id_or_main(&policy->set.columns.items[column].table->name) != id))
        column++;
    return column;
}

static bool rule_does(const struct rule *rule, const char *action)
{
    return optional_string_compare(rule->action, action) == 0;
}

/* A `goto` whose target does not exist does nothing. */
static bool has_target(const struct policy *policy, const struct rule *rule)
{
    const struct inventory *const inventory = &policy->router->inventory;
    for (size_t i = 0; rule->goto_priority > rule->priority && i < inventory->rules.count; i++) {
        if (inventory->rules.items[i].family == rule->family &&
            inventory->rules.items[i].priority == rule->goto_priority)
            return true;
    }
    return false;
}

static bool compile_rule(const struct policy *policy, const struct ingress *ingress,
                         const struct rule *rule, struct program *program)
{
    struct instruction instruction = {rule, may_match(rule, ingress), OPERATION_DROP, 0};
    if (rule_does(rule, "lookup")) {
        instruction.operation = OPERATION_LOOKUP;
        instruction.operand = column_of(policy, rule->l3mdev ? ingress->vrf_table : rule->table);
    } else if (rule_does(rule, "goto")) {
        instruction.operation = OPERATION_GOTO;
    }
    const bool is_idle = (!instruction.may_match && !rule->inverted) || rule_does(rule, "nop") ||
                         (instruction.operation == OPERATION_LOOKUP &&
                          instruction.operand == policy->set.columns.count) ||
                         (instruction.operation == OPERATION_GOTO && !has_target(policy, rule));
    return is_idle || VECTOR_PUSH(&program->instructions, instruction);
}

static void resolve_jumps(struct program *program)
{
    struct instruction *const instructions = program->instructions.items;
    for (size_t i = 0; i < program->instructions.count; i++) {
        if (instructions[i].operation != OPERATION_GOTO)
            continue;
        size_t target = i + 1;
        while (target < program->instructions.count &&
               instructions[target].rule->priority < instructions[i].rule->goto_priority)
            target++;
        instructions[i].operand = target;
    }
}

bool policy_compile(const struct policy *policy, const struct ingress *ingress, enum family family,
                    struct program *program)
{
    const struct inventory *const inventory = &policy->router->inventory;
    size_t listed = 0;
    size_t usual = 0;
    bool done = true;
    for (size_t i = 0; done && i < inventory->rules.count; i++) {
        const struct rule *const rule = &inventory->rules.items[i];
        if (rule->family != family)
            continue;
        listed++;
        usual += rule->priority == 0 || rule->priority >= 32766;
        done = compile_rule(policy, ingress, rule, program);
    }
    for (size_t i = 0; done && listed == 0 && i < ARRAY_LENGTH(usual_rules) - family; i++)
        done = compile_rule(policy, ingress, &usual_rules[i], program);
    resolve_jumps(program);
    const struct instruction *const first = program->instructions.items;
    program->joins_local_and_main =
        family == FAMILY_IPV4 && policy->ingresses.count == 1 && usual == listed && listed <= 3 &&
        program->instructions.count > 1 && first[0].rule->table == TABLE_LOCAL &&
        first[1].rule->table == TABLE_MAIN && first[1].operation == OPERATION_LOOKUP;
    return done;
}

struct decision policy_decide(const struct policy *policy, const struct program *program,
                              const struct prefix *prefix, const uint32_t *row,
                              const uint8_t *lengths)
{
    const struct instruction *const instructions = program->instructions.items;
    size_t next = 0;
    if (program->joins_local_and_main && row[instructions[1].operand] &&
        lengths[instructions[1].operand] > lengths[instructions[0].operand])
        next = 1;
    while (next < program->instructions.count) {
        const struct instruction *const instruction = &instructions[next++];
        const struct rule *const rule = instruction->rule;
        const bool matches = instruction->may_match &&
                             (!prefix_is_set(&rule->to) || prefix_contains(&rule->to, prefix));
        if (matches == rule->inverted)
            continue;
        const size_t operand = instruction->operand;
        if (instruction->operation == OPERATION_GOTO) {
            next = operand;
        } else if (instruction->operation == OPERATION_DROP) {
            const enum route_type type = rule_does(rule, "unreachable") ? ROUTE_UNREACHABLE
                                         : rule_does(rule, "prohibit")  ? ROUTE_PROHIBIT
                                                                        : ROUTE_BLACKHOLE;
            return (struct decision){.type = type, .rule = rule};
        } else if (row[operand]) {
            const enum route_type type =
                route_effect(judge_route(&policy->judge, operand, row[operand]));
            /* A route that drops is never suppressed. */
            if (route_type_forwards(type) ? lengths[operand] >= rule->shortest_result
                                          : type != ROUTE_THROW)
                return (struct decision){type, (uint32_t)operand, row[operand], lengths[operand],
                                         rule};
        }
    }
    return (struct decision){.type = ROUTE_THROW};
}

bool policy_look_up(const struct policy *policy, const struct ingress *ingress,
                    const struct prefix *host, struct decision *decision)
{
    struct lookup lookup;
    struct program program = {0};
    uint8_t *const lengths = calloc(policy->set.columns.count, sizeof *lengths);
    const bool done = lookup_plainly(&lookup, &policy->judge, host) && lengths &&
                      policy_compile(policy, ingress, host->family, &program);
    for (size_t i = 0; done && i < policy->set.columns.count; i++)
        lengths[i] = (uint8_t)lookup.matched[i].length;
    if (done)
        *decision = policy_decide(policy, &program, host, lookup.row, lengths);
    lookup_free(&lookup);
    free(program.instructions.items);
    free(lengths);
    return done;
}

bool policy_check_router(const struct router *router, const char *label, struct error *error)
{
    const struct inventory *const inventory = &router->inventory;
    if (!router->is_whole && inventory->rules.count > DEFAULT_RULES)
        return fail(error, "%s has rules or VRFs, but only one table; save it with --kernel",
                    label);
    for (size_t i = 0; router->origin != ORIGIN_KERNEL && i < inventory->addresses.count; i++) {
        const struct link *const link =
            inventory_link_named(inventory, inventory->addresses.items[i].device);
        const struct link *const vrf = link && link->up ? vrf_of(inventory, link) : NULL;
        if (vrf && inventory->addresses.items[i].local.family == FAMILY_IPV4 &&
            !router_table_by_id(router, vrf->vrf_table))
            return fail(error,
                        "%s has the VRF %s, but not its routes; capture 'ip route show table all'",
                        label, vrf->name);
    }
    return true;
}
