#include "verify/pairing.h"

#include <stdlib.h>

static const struct table no_table = {.entries[FAMILY_IPV6].family = FAMILY_IPV6};

struct pairing {
    const struct operand *operands;
    size_t count;
    table_sets *sets;
    /* The addresses of the columns' (operand, table) pairs that are in a set already. */
    struct interner taken;
};

struct placement {
    const struct operand *operand;
    const struct table *table;
};

static bool is_taken(const struct pairing *pairing, struct placement placement)
{
    return interner_find(&pairing->taken, &placement, sizeof placement) != 0;
}

static bool same_word(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

/* Routers number the same VRF differently, so a VRF's name counts before any id. */
static bool same_table(const struct table_name *a, const struct table_name *b)
{
    if (a->vrf && b->vrf)
        return same_word(a->vrf, b->vrf);
    if (table_id_or_main(a) && table_id_or_main(b))
        return table_id_or_main(a) == table_id_or_main(b);
    /* `ip route` prints a name in place of the id, and does not say whether it is a VRF's. */
    return same_word(a->alias, b->alias) || same_word(a->alias, b->vrf) ||
           same_word(a->vrf, b->alias);
}

static const struct table *find_vrf(const struct router *router, const char *vrf)
{
    const struct table *const table = vrf ? router_table_by_vrf(router, vrf) : NULL;
    return table && table->name.vrf ? table : NULL;
}

static const struct table *find_partner(const struct pairing *pairing,
                                        const struct operand *operand, const struct table_name *key)
{
    const struct router *const router = operand->router;
    const struct table *const vrf = router->is_whole ? find_vrf(router, key->vrf) : NULL;
    if (vrf)
        return vrf;
    for (size_t i = 0; i < router->tables.count; i++) {
        const struct table *const table = router->tables.items[i];
        if (same_table(&table->name, key) && !is_taken(pairing, (struct placement){operand, table}))
            return table;
    }
    return NULL;
}

static struct table_set *add_set(table_sets *sets, const struct table_name *name)
{
    const struct table_set set = {.name = table_title(name), .is_named = true};
    return VECTOR_PUSH(sets, set) ? &sets->items[sets->count - 1] : NULL;
}

static bool add_column(struct table_set *set, const struct operand *operand,
                       const struct table *table)
{
    const struct column column = {.label = operand->label,
                                  .router = operand->router,
                                  .table = table ? table : &no_table,
                                  .is_missing = !table};
    return VECTOR_PUSH(&set->columns, column);
}

static bool pair_all_as_one(const struct pairing *pairing)
{
    const struct table_name *const first = &pairing->operands[0].router->tables.items[0]->name;
    struct table_set *const set = add_set(pairing->sets, first);
    for (size_t i = 0; set && i < pairing->count; i++) {
        const struct table *const table = pairing->operands[i].router->tables.items[0];
        if (!add_column(set, &pairing->operands[i], table))
            return false;
        if (!same_table(first, &table->name)) {
            set->name = table_title(&(struct table_name){0});
            set->is_named = false;
        }
    }
    return set != NULL;
}

/* Makes the set that one table belongs to. */
static bool pair_table(struct pairing *pairing, struct placement seed)
{
    struct table_set *const set = add_set(pairing->sets, &seed.table->name);
    for (size_t i = 0; set && i < pairing->count; i++) {
        struct placement placement = {&pairing->operands[i], seed.table};
        if (placement.operand != seed.operand)
            placement.table = find_partner(pairing, placement.operand, &seed.table->name);
        if (!placement.table && !placement.operand->router->is_whole)
            continue;
        if (!add_column(set, placement.operand, placement.table) ||
            !intern(&pairing->taken, &placement, sizeof placement))
            return false;
    }
    return set != NULL;
}

/* VRFs go before other tables, which might otherwise take a VRF's partner by its id. */
enum round {
    ROUND_MAIN,
    ROUND_VRFS,
    ROUND_OTHERS,
    ROUND_COUNT,
};

static enum round round_of(const struct table_name *name)
{
    return table_id_or_main(name) == TABLE_MAIN ? ROUND_MAIN
           : name->vrf                          ? ROUND_VRFS
                                                : ROUND_OTHERS;
}

static bool pair_tables_of(struct pairing *pairing, const struct operand *operand, enum round round)
{
    const struct router *const router = operand->router;
    for (size_t i = 0; i < router->tables.count; i++) {
        const struct placement seed = {operand, router->tables.items[i]};
        if (round_of(&seed.table->name) != round || is_taken(pairing, seed) ||
            (router->is_whole && seed.table->name.id == TABLE_LOCAL))
            continue;
        if (!pair_table(pairing, seed))
            return false;
    }
    return true;
}

bool pair_tables(const struct operand *operands, size_t count, table_sets *sets)
{
    struct pairing pairing = {.operands = operands, .count = count, .sets = sets};
    size_t whole_routers = 0;
    for (size_t i = 0; i < count; i++)
        whole_routers += operands[i].router->is_whole;
    if (whole_routers == 0)
        return pair_all_as_one(&pairing);

    bool done = true;
    for (enum round round = 0; round < ROUND_COUNT; round++) {
        for (size_t i = 0; done && i < count; i++) {
            if (whole_routers == count || !operands[i].router->is_whole)
                done = pair_tables_of(&pairing, &operands[i], round);
        }
    }
    interner_free(&pairing.taken);
    return done;
}

const struct column *set_find_column(const struct table_set *set,
                                     bool (*is_wanted)(enum origin origin))
{
    for (size_t i = 0; i < set->columns.count; i++) {
        if (is_wanted(set->columns.items[i].router->origin))
            return &set->columns.items[i];
    }
    return NULL;
}

void table_set_free(struct table_set *set)
{
    for (size_t i = 0; i < set->columns.count; i++)
        table_free(set->columns.items[i].owned_table);
    free(set->columns.items);
}

void table_sets_free(table_sets *sets)
{
    for (size_t i = 0; i < sets->count; i++)
        table_set_free(&sets->items[i]);
    free(sets->items);
    *sets = (table_sets){0};
}
