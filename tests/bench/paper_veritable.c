/*
 * The baseline: Algorithms 1 and 2 of the VeriTable paper as one would write them down, with
 * fgets(), inet_pton(), a malloc() for each node and an insertion from the root for each route.
 *
 * Usage: paper_veritable FILE...   (lines of "PREFIX NEXTHOP")
 * Prints the number of prefixes that differ, and exits like diff(1).
 */
#include <arpa/inet.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    EMPTY = -1,
    NO_ROUTE = 0,
    MOST_NEXT_HOPS = 1 << 17,
};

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
    char *next_hops[MOST_NEXT_HOPS];
    size_t differences;
};

static _Noreturn void die(const char *what)
{
    fprintf(stderr, "paper_veritable: cannot go on: %s\n", what);
    exit(2);
}

static int bit_at(const uint8_t *prefix, unsigned index)
{
    return prefix[index / 8] >> (7 - index % 8) & 1;
}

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

/* A next hop's number is its place in a hash table. hsearch() hashes similar addresses alike. */
static int next_hop_number(struct verifier *verifier, const char *word)
{
    uint32_t hash = 2166136261;
    for (const char *at = word; *at; at++)
        hash = (hash ^ (uint8_t)*at) * 16777619;
    for (size_t probes = 0; probes < MOST_NEXT_HOPS; probes++, hash++) {
        char **const place = &verifier->next_hops[hash % MOST_NEXT_HOPS];
        if (!*place)
            *place = strdup(word);
        if (*place && strcmp(*place, word) == 0)
            return 1 + (int)(hash % MOST_NEXT_HOPS);
    }
    die("too many next hops");
}

static void load_table(struct verifier *verifier, const char *path, size_t table)
{
    FILE *const file = fopen(path, "r");
    if (!file)
        die(path);
    for (char line[256]; fgets(line, sizeof line, file);) {
        if (line[0] == ';' || line[0] == '#')
            continue;
        const char *const address = strtok(line, "/");
        const char *const length = strtok(NULL, " \t");
        const char *const next_hop = strtok(NULL, " \t\n");
        const bool is_ipv6 = strchr(line, ':');
        uint8_t prefix[16] = {0};
        if (!next_hop || inet_pton(is_ipv6 ? AF_INET6 : AF_INET, address, prefix) != 1)
            die("a malformed line");
        struct node *const node = find_or_insert(verifier, verifier->root[is_ipv6], prefix,
                                                 (unsigned)strtoul(length, NULL, 10));
        node->is_real = true;
        node->next_hops[table] = next_hop_number(verifier, next_hop);
    }
    fclose(file);
}

/* Algorithm 2. Returns the LEAK flag. */
static bool verify(struct verifier *verifier, const struct node *ancestor, struct node *node)
{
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
        if (!child || verify(verifier, ancestor, child) || child->length - node->length > 1)
            leaks = true;
    }
    if (!leaks || !node->is_real)
        return leaks;
    for (size_t i = 1; i < verifier->tables; i++) {
        if (node->next_hops[i] != node->next_hops[0]) {
            verifier->differences++;
            break;
        }
    }
    return false;
}

int main(int argc, char **argv)
{
    static struct verifier verifier;
    verifier.tables = (size_t)argc - 1;
    if (argc < 3)
        die("it needs two files or more");
    for (int family = 0; family < 2; family++) {
        verifier.root[family] = new_node(&verifier, (const uint8_t[16]){0}, 0);
        verifier.root[family]->is_real = true;
    }
    for (size_t table = 0; table < verifier.tables; table++)
        load_table(&verifier, argv[table + 1], table);
    for (int family = 0; family < 2; family++)
        verify(&verifier, NULL, verifier.root[family]);
    printf("%zu\n", verifier.differences);
    return verifier.differences > 0;
}
