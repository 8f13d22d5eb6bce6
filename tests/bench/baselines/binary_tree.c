#include "binary_tree.h"

#include <stdlib.h>

static struct tree_node *new_node(void)
{
    struct tree_node *const node = malloc(sizeof *node);
    if (!node)
        die("out of memory");
    *node = (struct tree_node){.next_hop = EMPTY};
    return node;
}

void *forest_open(size_t tables)
{
    struct forest *const forest = allocate(1, sizeof *forest);
    for (size_t i = 0; i < 2 * tables; i++)
        forest->root[i % 2][i / 2] = new_node();
    return forest;
}

void forest_insert(void *forest, size_t table, const struct table_line *line)
{
    struct tree_node *node = ((struct forest *)forest)->root[line->is_ipv6][table];
    for (unsigned depth = 0; depth < line->length; depth++) {
        struct tree_node **const child = &node->child[bit_at(line->prefix, depth)];
        if (!*child)
            *child = new_node();
        node = *child;
    }
    node->next_hop = line->next_hop;
}

static void push_leaves(struct tree_node *node, int inherited)
{
    if (node->next_hop == EMPTY)
        node->next_hop = inherited;
    if (is_leaf(node))
        return;
    for (int side = 0; side < 2; side++) {
        if (!node->child[side])
            node->child[side] = new_node();
        push_leaves(node->child[side], node->next_hop);
    }
}

void forest_push_leaves(void *forest)
{
    for (size_t i = 0; i < 4; i++)
        push_leaves(((struct forest *)forest)->root[i % 2][i / 2], NO_ROUTE);
}
