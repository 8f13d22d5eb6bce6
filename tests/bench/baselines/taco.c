/*
 * TaCo (Tariq, Jawad and Uzmi, 2011) as the VeriTable paper describes it. After leaf pushing,
 * leaves that both trees have are compared directly. Each other leaf is extended to an address,
 * which is looked up in the other tree.
 */
#include "binary_tree.h"

struct comparison {
    struct tree_node *const *roots;
    struct counters *counters;
    /* The path so far, followed by zeros. */
    uint8_t address[16];
};

static void compare(struct counters *counters, int one, int other)
{
    counters->comparisons++;
    counters->differences += one != other;
}

static void flip(uint8_t *address, unsigned index)
{
    address[index / 8] ^= (uint8_t)(0x80 >> index % 8);
}

static int look_up(struct comparison *comparison, size_t table)
{
    const struct tree_node *node = comparison->roots[table];
    unsigned depth = 0;
    for (; !is_leaf(node); depth++)
        node = node->child[bit_at(comparison->address, depth)];
    comparison->counters->node_accesses += depth + 1;
    return node->next_hop;
}

static void extend_leaves(struct comparison *comparison, const struct tree_node *node, size_t table,
                          unsigned depth)
{
    if (is_leaf(node)) {
        compare(comparison->counters, node->next_hop, look_up(comparison, !table));
        return;
    }
    comparison->counters->node_accesses += 2;
    for (int side = 0; side < 2; side++) {
        extend_leaves(comparison, node->child[side], table, depth + 1);
        flip(comparison->address, depth);
    }
}

static void find_common_leaves(struct comparison *comparison, const struct tree_node *one,
                               const struct tree_node *other, unsigned depth)
{
    comparison->counters->node_accesses += 2;
    if (is_leaf(one) && is_leaf(other)) {
        compare(comparison->counters, one->next_hop, other->next_hop);
    } else if (is_leaf(one) || is_leaf(other)) {
        extend_leaves(comparison, one, 0, depth);
        extend_leaves(comparison, other, 1, depth);
    } else {
        for (int side = 0; side < 2; side++) {
            find_common_leaves(comparison, one->child[side], other->child[side], depth + 1);
            flip(comparison->address, depth);
        }
    }
}

static void verify(void *state, struct counters *counters)
{
    const struct forest *const forest = state;
    for (int family = 0; family < 2; family++) {
        struct comparison comparison = {.roots = forest->root[family], .counters = counters};
        find_common_leaves(&comparison, comparison.roots[0], comparison.roots[1], 0);
    }
}

const struct algorithm taco = {"taco", 2, forest_open, forest_insert, forest_push_leaves, verify};
