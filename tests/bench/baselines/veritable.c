/*
 * Algorithms 1 and 2 of the VeriTable paper as one would write them down, with a malloc() for each
 * node and an insertion from the root for each route.
 */
#include <stdlib.h>
#include <string.h>

#include "algorithm.h"

struct node {
    struct node *parent;
    struct node *child[2];
    uint8_t prefix[16];
    uint8_t length;
    bool is_real;
    int next_hops[];
};

struct verifier {
    size_t tables;
    struct node *root[2];
};

static unsigned common_length(const uint8_t *a, const uint8_t *b, unsigned most)
{
    unsigned length = 0;
    while (length < most && a[length / 8] == b[length / 8])
        length += 8;
    while (length < most && bit_at(a, length) == bit_at(b, length))
        length++;
    return length < most ? length : most;
}

static struct node *new_node(const struct verifier *verifier, const uint8_t *prefix,
                             unsigned length)
{
    struct node *const node = malloc(sizeof *node + verifier->tables * sizeof(int));
    if (!node)
        die("out of memory");
    *node = (struct node){.length = (uint8_t)length};
    memcpy(node->prefix, prefix, sizeof node->prefix);
    for (size_t i = 0; i < verifier->tables; i++)
        node->next_hops[i] = EMPTY;
    return node;
}

static void adopt(struct node *parent, struct node *child)
{
    parent->child[bit_at(child->prefix, parent->length)] = child;
    child->parent = parent;
}

/* Algorithm 1. */
static struct node *find_or_insert(const struct verifier *verifier, struct node *node,
                                   const uint8_t *prefix, unsigned length)
{
    while (node->length < length) {
        struct node *const child = node->child[bit_at(prefix, node->length)];
        const unsigned common = child
                                    ? common_length(prefix, child->prefix,
                                                    child->length < length ? child->length : length)
                                    : 0;
        if (child && common == child->length) {
            node = child;
            continue;
        }
        struct node *const added = new_node(verifier, prefix, length);
        if (child && common < length) {
            struct node *const glue = new_node(verifier, prefix, common);
            adopt(node, glue);
            adopt(glue, child);
            adopt(glue, added);
        } else {
            adopt(node, added);
            if (child)
                adopt(added, child);
        }
        return added;
    }
    return node;
}

/* Algorithm 2. Returns the LEAK flag. */
static bool walk(const struct verifier *verifier, struct counters *counters,
                 const struct node *ancestor, struct node *node)
{
    counters->node_accesses++;
    if (node->is_real) {
        for (size_t i = 0; i < verifier->tables; i++) {
            if (node->next_hops[i] == EMPTY)
                node->next_hops[i] = ancestor ? ancestor->next_hops[i] : NO_ROUTE;
        }
        ancestor = node;
    }
    bool leaks = false;
    for (int side = 0; side < 2; side++) {
        struct node *const child = node->child[side];
        if (!child || walk(verifier, counters, ancestor, child) || child->length - node->length > 1)
            leaks = true;
    }
    if (!leaks || !node->is_real)
        return leaks;
    counters->comparisons++;
    for (size_t i = 1; i < verifier->tables; i++) {
        if (node->next_hops[i] != node->next_hops[0]) {
            counters->differences++;
            break;
        }
    }
    return false;
}

static void *open_verifier(size_t tables)
{
    struct verifier *const verifier = allocate(1, sizeof *verifier);
    verifier->tables = tables;
    for (int family = 0; family < 2; family++) {
        verifier->root[family] = new_node(verifier, (const uint8_t[16]){0}, 0);
        verifier->root[family]->is_real = true;
    }
    return verifier;
}

static void insert(void *state, size_t table, const struct table_line *line)
{
    const struct verifier *const verifier = state;
    struct node *const node =
        find_or_insert(verifier, verifier->root[line->is_ipv6], line->prefix, line->length);
    node->is_real = true;
    node->next_hops[table] = line->next_hop;
}

static void verify(void *state, struct counters *counters)
{
    const struct verifier *const verifier = state;
    for (int family = 0; family < 2; family++)
        walk(verifier, counters, NULL, verifier->root[family]);
}

const struct algorithm veritable = {"veritable", SIZE_MAX, open_verifier, insert, NULL, verify};
