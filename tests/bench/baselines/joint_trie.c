/* fibcheck's own verifier, behind the baselines' reader. */
#include <stdlib.h>

#include "algorithm.h"
#include "verify/check.h"

struct verifier {
    size_t tables;
    struct router *routers;
    struct operand *operands;
    /* For each table and next hop, the number of its route. */
    uint32_t (*numbers)[MOST_NEXT_HOPS + 1];
    struct route *route;
    struct compare_options options;
    struct check check;
};

static void *open_verifier(size_t tables)
{
    struct verifier *const verifier = allocate(1, sizeof *verifier);
    *verifier = (struct verifier){.tables = tables,
                                  .routers = allocate(tables, sizeof *verifier->routers),
                                  .operands = allocate(tables, sizeof *verifier->operands),
                                  .numbers = allocate(tables, sizeof *verifier->numbers),
                                  .route = route_new(ROUTE_MAX_HOPS)};
    for (size_t i = 0; i < tables; i++) {
        verifier->routers[i] =
            (struct router){.origin = ORIGIN_PLAIN, .stated_fields = FIELD_GATEWAY};
        verifier->operands[i] = (struct operand){"", &verifier->routers[i]};
        if (!verifier->route || !router_add_table(&verifier->routers[i], (struct table_name){0}))
            die("out of memory");
    }
    return verifier;
}

static void insert(void *state, size_t index, const struct table_line *line)
{
    const struct verifier *const verifier = state;
    struct table *const table = verifier->routers[index].tables.items[0];
    struct prefix prefix =
        prefix_from_bytes(line->is_ipv6 ? FAMILY_IPV6 : FAMILY_IPV4, line->prefix);
    prefix.length = line->length;
    uint32_t *const number = &verifier->numbers[index][line->next_hop];
    if (*number == 0) {
        route_clear(verifier->route);
        if (line->next_hop == NO_ROUTE)
            verifier->route->type = ROUTE_THROW;
        else
            route_add_hop(verifier->route)->gateway =
                (struct prefix){{{(uint32_t)line->next_hop}}, FAMILY_IPV4, 32};
        *number = table_store_route(table, verifier->route);
    }
    if (!*number || !table_append(table, &prefix, *number))
        die("out of memory");
}

static void prepare(void *state)
{
    struct verifier *const verifier = state;
    for (size_t i = 0; i < verifier->tables; i++) {
        if (!router_finish(&verifier->routers[i]))
            die("out of memory");
    }
    if (!check_prepare(&verifier->check, verifier->operands, verifier->tables, &verifier->options))
        die("out of memory");
}

static void verify(void *state, struct counters *counters)
{
    struct check *const check = &((struct verifier *)state)->check;
    if (!check_run(check))
        die("out of memory");
    counters->differences = check_findings(check);
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        const struct effort *const effort = &check->comparisons.items[0].families[family].effort;
        counters->comparisons += check->totals[family].comparisons;
        counters->node_accesses += effort->nodes;
        counters->late_build_seconds += effort->build_seconds;
    }
}

const struct algorithm joint_trie = {"fibcheck", SIZE_MAX, open_verifier, insert, prepare, verify};
