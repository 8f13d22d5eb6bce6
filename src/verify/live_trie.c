#include "verify/live_trie.h"

#include <errno.h>
#include <string.h>

static unsigned side_of(const uint32_t *address, unsigned length)
{
    return address[length / 32] >> (31 - length % 32) & 1;
}

/* A GLUE node has no address, so how far it agrees with a prefix shows at a REAL node below it. */
static unsigned bits_in_common(const struct trie *trie, const uint32_t *node,
                               const struct prefix *prefix)
{
    while (!node_is_real(node))
        node = trie_node(trie, node[NODE_CHILDREN]);
    for (unsigned i = 0; i < trie->words; i++) {
        const uint32_t difference = node[NODE_ADDRESS + i] ^ prefix->address.word[i];
        if (difference)
            return 32 * i + (unsigned)__builtin_clz(difference);
    }
    return 32 * trie->words;
}

static uint32_t *last_of(const struct trie *trie, const struct trie_path *path)
{
    return trie_node(trie, path->offset[path->count - 1]);
}

void live_trie_find(const struct live_trie *live, const struct prefix *prefix,
                    struct trie_path *path)
{
    const struct trie *const trie = &live->trie;
    path->offset[0] = TRIE_ROOT;
    path->count = 1;
    for (const uint32_t *node = last_of(trie, path); node_length(node) < prefix->length;) {
        const uint32_t child =
            node[NODE_CHILDREN + side_of(prefix->address.word, node_length(node))];
        node = trie_node(trie, child);
        if (child == TRIE_ROOT || node_length(node) > prefix->length)
            break;
        path->offset[path->count++] = child;
    }
    /* The way down looked only at the bits where the trie forks. */
    const unsigned common = bits_in_common(trie, last_of(trie, path), prefix);
    while (node_length(last_of(trie, path)) > common)
        path->count--;
    path->is_exact =
        node_length(last_of(trie, path)) == prefix->length && node_is_real(last_of(trie, path));
}

/* A node without children. It may move the arena. Returns TRIE_ROOT when out of room. */
static uint32_t new_node(struct live_trie *live, bool is_real, unsigned length)
{
    struct trie *const trie = &live->trie;
    const size_t words = is_real ? NODE_ADDRESS + trie->words + trie->width : GLUE_NODE_WORDS;
    uint32_t offset = live->unused[is_real];
    if (offset != TRIE_ROOT) {
        live->unused[is_real] = trie_node(trie, offset)[NODE_CHILDREN];
    } else {
        errno = EOVERFLOW;
        if (trie->arena.used > UINT32_MAX - words || !arena_extend(&trie->arena, words))
            return TRIE_ROOT;
        offset = (uint32_t)(trie->arena.used - words);
    }
    memset(trie_node(trie, offset), 0, words * sizeof(uint32_t));
    trie_node(trie, offset)[NODE_HEADER] = length | (is_real ? NODE_IS_REAL : 0U);
    trie->node_count++;
    return offset;
}

static void release(struct live_trie *live, uint32_t offset)
{
    uint32_t *const node = trie_node(&live->trie, offset);
    node[NODE_CHILDREN] = live->unused[node_is_real(node)];
    live->unused[node_is_real(node)] = offset;
    live->trie.node_count--;
}

/* Puts `replacement`, which may be TRIE_ROOT for nothing, where a parent has the child `old`. */
static void relink(const struct trie *trie, uint32_t parent, uint32_t old, uint32_t replacement)
{
    uint32_t *const children = trie_node(trie, parent) + NODE_CHILDREN;
    children[children[0] != old] = replacement;
}

/* Gives `fresh` the place and the children of a node of the other kind. */
static void take_over(struct live_trie *live, uint32_t parent, uint32_t old, uint32_t fresh)
{
    const struct trie *const trie = &live->trie;
    memcpy(trie_node(trie, fresh) + NODE_CHILDREN, trie_node(trie, old) + NODE_CHILDREN,
           2 * sizeof(uint32_t));
    relink(trie, parent, old, fresh);
    release(live, old);
}

bool live_trie_insert(struct live_trie *live, const struct prefix *prefix, struct trie_path *path)
{
    const struct trie *const trie = &live->trie;
    const uint32_t *const address = prefix->address.word;
    const uint32_t added = new_node(live, true, prefix->length);
    if (added == TRIE_ROOT)
        return false;
    memcpy(trie_node(trie, added) + NODE_ADDRESS, address, trie->words * sizeof *address);
    path->is_exact = true;
    const uint32_t parent = path->offset[path->count - 1];
    const unsigned parent_length = node_length(trie_node(trie, parent));
    if (parent_length == prefix->length) {
        take_over(live, path->offset[path->count - 2], parent, added);
        path->offset[path->count - 1] = added;
        return true;
    }

    const size_t place = NODE_CHILDREN + side_of(address, parent_length);
    const uint32_t old = trie_node(trie, parent)[place];
    const unsigned fork =
        old == TRIE_ROOT ? prefix->length : bits_in_common(trie, trie_node(trie, old), prefix);
    uint32_t top = added;
    if (fork < prefix->length) {
        top = path->offset[path->count++] = new_node(live, false, fork);
        if (top == TRIE_ROOT)
            return false;
        trie_node(trie, top)[NODE_CHILDREN + side_of(address, fork)] = added;
        trie_node(trie, top)[NODE_CHILDREN + !side_of(address, fork)] = old;
    } else if (old != TRIE_ROOT) {
        const uint32_t *real = trie_node(trie, old);
        while (!node_is_real(real))
            real = trie_node(trie, real[NODE_CHILDREN]);
        trie_node(trie, added)[NODE_CHILDREN + side_of(real + NODE_ADDRESS, prefix->length)] = old;
    }
    trie_node(trie, parent)[place] = top;
    path->offset[path->count++] = added;
    return true;
}

bool live_trie_remove(struct live_trie *live, const struct trie_path *path)
{
    const struct trie *const trie = &live->trie;
    if (path->count == 1)
        return true;
    const uint32_t offset = path->offset[path->count - 1];
    const uint32_t parent = path->offset[path->count - 2];
    const uint32_t *const node = trie_node(trie, offset);
    if (node[NODE_CHILDREN] != TRIE_ROOT && node[NODE_CHILDREN + 1] != TRIE_ROOT) {
        const uint32_t glue = new_node(live, false, node_length(node));
        if (glue != TRIE_ROOT)
            take_over(live, parent, offset, glue);
        return glue != TRIE_ROOT;
    }
    const uint32_t heir = node[NODE_CHILDREN] | node[NODE_CHILDREN + 1];
    relink(trie, parent, offset, heir);
    release(live, offset);
    const uint32_t *const above = trie_node(trie, parent);
    if (heir == TRIE_ROOT && !node_is_real(above)) {
        relink(trie, path->offset[path->count - 3], parent,
               above[NODE_CHILDREN] | above[NODE_CHILDREN + 1]);
        release(live, parent);
    }
    return true;
}
