/*
 * Normalization (Rétvári and others, 2013) as the VeriTable paper describes it: leaf pushing, then
 * joining sibling leaves with one next hop. Equivalent tables then have identical trees.
 */
#include <stdlib.h>

#include "binary_tree.h"

static void compress(struct tree_node *node)
{
    if (is_leaf(node))
        return;
    struct tree_node *const left = node->child[0];
    struct tree_node *const right = node->child[1];
    compress(left);
    compress(right);
    if (is_leaf(left) && is_leaf(right) && left->next_hop == right->next_hop) {
        *node = *left;
        free(left);
        free(right);
    }
}

static void prepare(void *state)
{
    struct forest *const forest = state;
    forest_push_leaves(forest);
    for (size_t i = 0; i < 4; i++)
        compress(forest->root[i % 2][i / 2]);
}

static void compare(const struct tree_node *one, const struct tree_node *other,
                    struct counters *counters)
{
    counters->node_accesses += 2;
    if (is_leaf(one) || is_leaf(other)) {
        counters->comparisons++;
        counters->differences += is_leaf(one) != is_leaf(other) || one->next_hop != other->next_hop;
        return;
    }
    for (int side = 0; side < 2; side++)
        compare(one->child[side], other->child[side], counters);
}

static void verify(void *state, struct counters *counters)
{
    const struct forest *const forest = state;
    for (int family = 0; family < 2; family++)
        compare(forest->root[family][0], forest->root[family][1], counters);
}

const struct algorithm normalization = {"normalization", 2,       forest_open,
                                        forest_insert,   prepare, verify};
