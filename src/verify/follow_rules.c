#include "verify/follow_rules.h"

#include <errno.h>
#include <stdlib.h>

#include "verify/effective.h"
#include "verify/policy_notes.h"

struct copier {
    const struct policy *policy;
    struct table *table;
};

static uint32_t copy_route(void *context, const struct decision *decision, enum family family)
{
    (void)family;
    const struct copier *const copier = context;
    const struct route *const route = decision_route(copier->policy, decision);
    const struct route bare = {.type = (uint8_t)decision->type};
    return table_store_route(copier->table, route ? route : &bare);
}

static bool add_table(const struct policy *policy, const struct ingress *ingress,
                      struct table_name name, struct router *result)
{
    struct copier copier = {policy, router_add_table(result, name)};
    const struct flattening flattening = {policy, ingress, true, copy_route, &copier};
    return copier.table && flatten(&flattening, &copier.table->entries[FAMILY_IPV4]) &&
           flatten(&flattening, &copier.table->entries[FAMILY_IPV6]);
}

static bool add_device_tables(const struct policy *policy, const struct interner *devices,
                              struct router *result)
{
    bool done = true;
    for (uint32_t number = 1; done && number <= interner_count(devices); number++) {
        const struct ingress ingress = {.device = interner_get(devices, number)};
        struct error title;
        error_set(&title, "main iif %s", ingress.device);
        struct table_name name = {0};
        done = router_store_name(result, title.message, &name.alias) &&
               add_table(policy, &ingress, name, result);
    }
    return done;
}

static bool add_tables(const struct policy *policy, const struct interner *devices,
                       struct router *result)
{
    const struct router *const router = policy->router;
    const struct table *const picked = router->picked;
    const struct table *const main = router_table_by_word(router, "main");
    bool done = true;
    if (!picked || picked == main)
        done = add_table(policy, &policy->ingresses.items[0],
                         main ? main->name : (struct table_name){.id = TABLE_MAIN}, result);
    for (size_t i = 1; done && i < policy->ingresses.count; i++) {
        const struct ingress *const ingress = &policy->ingresses.items[i];
        if (ingress->vrf &&
            (!picked || optional_string_compare(picked->name.vrf, ingress->vrf) == 0))
            done = add_table(policy, ingress,
                             (struct table_name){.id = ingress->vrf_table, .vrf = ingress->vrf},
                             result);
    }
    return done && (!result->is_whole || add_device_tables(policy, devices, result)) &&
           router_finish(result);
}

static bool list_devices(const struct policy *policy, struct interner *devices)
{
    for (size_t i = 1; i < policy->ingresses.count; i++) {
        const struct ingress *const ingress = &policy->ingresses.items[i];
        if (!ingress->vrf && !intern_string(devices, span_of(ingress->device)))
            return false;
    }
    return true;
}

static bool check_operand(const struct operand *operand, struct error *error)
{
    const struct router *const router = operand->router;
    const struct table *const table = router->picked     ? router->picked
                                      : router->is_whole ? NULL
                                                         : router->tables.items[0];
    if (origin_is_daemon(router->origin))
        return fail(error, "%s is a daemon's, and has no rules to follow", operand->label);
    return !table || table->name.vrf || table_id_or_main(&table->name) == TABLE_MAIN ||
           fail(error,
                "%s is neither main nor a VRF, so no lookup starts there; compare whole routers",
                operand->label);
}

bool follow_rules(const struct operand *operands, size_t count,
                  const struct compare_options *options, struct router *results,
                  struct notes *notes, struct error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (!check_operand(&operands[i], error) ||
            !policy_check_router(operands[i].router, operands[i].label, error))
            return false;
    }
    struct policy *const policies = calloc(count + 1, sizeof *policies);
    struct interner devices = {0};
    struct policy_notes gathered = {0};
    bool done = policies != NULL;
    for (size_t i = 0; done && i < count; i++)
        done = policy_init(&policies[i], operands[i].router, options) &&
               list_devices(&policies[i], &devices);
    for (size_t i = 0; done && i < count; i++) {
        const struct router *const router = operands[i].router;
        results[i] = router_like(router);
        results[i].is_whole &= !router->picked;
        policy_notes_add(&gathered, &policies[i], operands[i].label);
        done = add_tables(&policies[i], &devices, &results[i]);
        if (done && !results[i].is_whole && policies[i].ingresses.count > 1 &&
            !policies[i].ingresses.items[policies[i].ingresses.count - 1].vrf)
            done = notes_add(
                notes,
                "%s has rules for single devices, which only a check of whole routers compares",
                operands[i].label);
    }
    done = policy_notes_finish(&gathered, notes) && done;
    for (size_t i = 0; policies && i < count; i++)
        policy_free(&policies[i]);
    free(policies);
    interner_free(&devices);
    return done || fail_errno(error, errno == EOVERFLOW ? EOVERFLOW : ENOMEM);
}
