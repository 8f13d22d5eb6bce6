/* The binary trees of TaCo and Normalization: one for each of two tables, in each family. */
#ifndef BASELINES_BINARY_TREE_H
#define BASELINES_BINARY_TREE_H

#include "algorithm.h"

struct tree_node {
    struct tree_node *child[2];
    int next_hop;
};

struct forest {
    /* By family, then by table. */
    struct tree_node *root[2][2];
};

void *forest_open(size_t tables);
void forest_insert(void *forest, size_t table, const struct table_line *line);

/* Gives every node no children or two, and every leaf the next hop that it inherits. */
void forest_push_leaves(void *forest);

static inline bool is_leaf(const struct tree_node *node)
{
    return !node->child[0] && !node->child[1];
}

#endif
