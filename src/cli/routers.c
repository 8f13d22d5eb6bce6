#include "cli/routers.h"

static bool list_routers(struct routers *routers, const struct invocation *invocation)
{
    struct error error;
    bool done =
        !invocation->wants_all_namespaces || router_list_add_namespaces(&routers->list, &error);
    for (size_t i = 0; done && i < invocation->sources.count; i++)
        done = router_list_add(&routers->list, &invocation->sources.items[i], &error);
    done = done && router_list_check(&routers->list, &error);
    if (!done)
        notes_add(&routers->reading.errors, "%s", error.message);
    routers->invocation.sources.items = routers->list.sources.items;
    routers->invocation.sources.count = routers->list.sources.count;
    return done;
}

/* A partial network must never be called consistent. */
static bool check_router(struct reading *reading, size_t index, struct memo *namespaces)
{
    const struct operand *const operand = &reading->operands[index];
    const struct router *const router = operand->router;
    if (!router->is_whole && !router_table_by_word(router, "main"))
        return notes_add(&reading->errors, "%s has only one table, which is not main",
                         operand->label);
    struct error error;
    if (!policy_check_router(router, operand->label, &error))
        return notes_add(&reading->errors, "%s", error.message);
    uint32_t *const first = router->is_live
                                ? memo_slot(namespaces, &router->netns, sizeof router->netns)
                                : &(uint32_t){0};
    if (first && *first)
        return notes_add(&reading->errors, "%s and %s are the same namespace",
                         reading->operands[*first - 1].label, operand->label);
    if (first)
        *first = (uint32_t)index + 1;
    return first != NULL;
}

bool routers_read(struct routers *routers, const struct invocation *invocation)
{
    *routers = (struct routers){.invocation = *invocation};
    struct reading *const reading = &routers->reading;
    reading_init(reading, &routers->invocation);
    reading->options.with_inventory = true;
    bool done =
        list_routers(routers, invocation) && reading_restart(reading) && reading_run(reading);
    struct memo namespaces = {0};
    for (size_t i = 0; done && i < reading->count; i++)
        done = check_router(reading, i, &namespaces);
    memo_free(&namespaces);
    return done && reading->errors.lines.count == 0 &&
           network_init(&routers->network, reading->operands, reading->count, &invocation->compare);
}

void routers_free(struct routers *routers)
{
    network_free(&routers->network);
    reading_close(&routers->reading);
    router_list_free(&routers->list);
    *routers = (struct routers){0};
}
