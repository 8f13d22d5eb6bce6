#include "verify/policy_notes.h"

#include <inttypes.h>

#include "fib/prefix_text.h"

static void add_rule(struct name_list *rules, const struct rule *rule, const char *label)
{
    struct error text;
    error_set(&text, "%" PRIu32 " of %s (%s", rule->priority, label, rule->inverted ? "not " : "");
    if (prefix_is_set(&rule->from))
        error_append(&text, "from %s)", prefix_text(&rule->from).text);
    else if (rule->mark || rule->mark_mask)
        error_append(&text, "fwmark 0x%" PRIx32 ")", rule->mark);
    else if (rule->oif)
        error_append(&text, "oif %s)", rule->oif);
    else if (rule->tos)
        error_append(&text, "tos 0x%02" PRIx32 ")", rule->tos);
    else
        error_append(&text, "%s)", rule->selectors);
    name_list_add(rules, text.message);
}

static bool has_qualified_route(const struct table *table)
{
    for (uint32_t number = 1; number <= table_route_count(table); number++) {
        if (table_route(table, number)->tos || prefix_is_set(&table_route(table, number)->from))
            return true;
    }
    return false;
}

void policy_notes_add(struct policy_notes *gathered, const struct policy *policy, const char *label)
{
    const struct router *const router = policy->router;
    for (size_t i = 0; i < router->inventory.rules.count; i++) {
        if (rule_needs_more(&router->inventory.rules.items[i]))
            add_rule(&gathered->rules, &router->inventory.rules.items[i], label);
    }
    if (router->lacks_own_addresses)
        name_list_add(&gathered->without_addresses, label);
    if (router->inventory.rules.count == 0)
        name_list_add(&gathered->without_rules, label);
    for (size_t i = 0; i < router->tables.count; i++) {
        const struct table_name *const name = &router->tables.items[i]->name;
        const uint32_t id = table_id_or_main(name);
        if (has_qualified_route(router->tables.items[i]))
            name_list_add(&gathered->slices, label);
        if (router->inventory.rules.count == 0 && !name->vrf &&
            (id < TABLE_DEFAULT || id > TABLE_LOCAL)) {
            struct error text;
            error_set(&text, "%s of %s", table_title(name).text, label);
            name_list_add(&gathered->idle_tables, text.message);
        }
    }
}

bool policy_notes_finish(struct policy_notes *gathered, struct notes *notes)
{
    bool done = name_list_note(&gathered->rules, notes,
                               "packets were taken to have no mark, and no source, TOS, port or "
                               "output device that a rule asks for; this concerns rule ",
                               "");
    done &= name_list_note(&gathered->slices, notes, "the TOS and source-specific routes of ",
                           " were left out");
    done &= name_list_note(&gathered->without_rules, notes,
                           "the kernel's default rules were assumed for ", "");
    done &= name_list_note(&gathered->idle_tables, notes, "no such rule looks up table ", "");
    done &= name_list_note(&gathered->without_addresses, notes, "the addresses of ",
                           " are known only in part, which can hide a fault or feign one; capture "
                           "'ip route show table all'");
    return done;
}
