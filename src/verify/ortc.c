#include "verify/ortc.h"

#include <errno.h>
#include <stdlib.h>

#include "verify/trie.h"

/*
 * The labels that let a subtree do with the fewest entries if it inherits them, in ascending order.
 * Any other costs it one entry more. An empty set means that it makes no difference.
 */
struct label_set {
    uint32_t start;
    uint32_t count;
};

struct ortc {
    struct ortc_rules rules;
    struct trie trie;
    /* Each node's set, at its offset divided by the size of the smallest node. */
    struct label_set *sets;
    /* The sets' labels. It starts with every label once, which serves the sets of one. */
    struct arena labels;
    struct entry_list *result;
    bool failed;
};

static struct label_set set_of_one(uint32_t label)
{
    return (struct label_set){label, 1};
}

static bool set_has(const struct ortc *ortc, struct label_set set, uint32_t label)
{
    const uint32_t *const labels = ortc->labels.words + set.start;
    uint32_t low = 0;
    for (uint32_t high = set.count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (labels[middle] < label)
            low = middle + 1;
        else
            high = middle;
    }
    return low < set.count && labels[low] == label;
}

static uint32_t intersect(const uint32_t *labels, struct label_set a, struct label_set b,
                          uint32_t *to)
{
    uint32_t count = 0;
    for (uint32_t i = 0, k = 0; i < a.count && k < b.count;) {
        const uint32_t left = labels[a.start + i];
        const uint32_t right = labels[b.start + k];
        if (left == right)
            to[count++] = left;
        i += left <= right;
        k += right <= left;
    }
    return count;
}

/* Of sets that have nothing in common. */
static uint32_t unite(const uint32_t *labels, struct label_set a, struct label_set b, uint32_t *to)
{
    for (uint32_t i = 0, k = 0; i + k < a.count + b.count; to++) {
        const bool takes_left =
            k == b.count || (i < a.count && labels[a.start + i] < labels[b.start + k]);
        *to = takes_left ? labels[a.start + i++] : labels[b.start + k++];
    }
    return a.count + b.count;
}

/* A parent's set: what its halves have in common, or else all that they have. */
static struct label_set combine(struct ortc *ortc, struct label_set a, struct label_set b)
{
    if (a.count == 0 || b.count == 0 || (a.start == b.start && a.count == b.count))
        return a.count ? a : b;
    if (!ortc->rules.allows_holes && (set_has(ortc, a, 0) || set_has(ortc, b, 0)))
        return set_of_one(0);
    struct arena *const labels = &ortc->labels;
    if (labels->used + a.count + b.count > UINT32_MAX)
        errno = EOVERFLOW;
    ortc->failed |= labels->used + a.count + b.count > UINT32_MAX ||
                    !arena_reserve(labels, (size_t)a.count + b.count);
    if (ortc->failed)
        return a;
    uint32_t *const to = labels->words + labels->used;
    uint32_t count = intersect(labels->words, a, b, to);
    if (count == 1)
        return set_of_one(*to);
    if (count == 0)
        count = unite(labels->words, a, b, to);
    labels->used += count;
    return (struct label_set){(uint32_t)labels->used - count, count};
}

/* The trie's route numbers are the labels plus 1, since 0 means that a node has no entry. */
static uint32_t label_at(const struct ortc *ortc, const uint32_t *node, uint32_t inherited)
{
    const uint32_t own = node_is_real(node) ? node_row(&ortc->trie, node)[0] : 0;
    return own ? own - 1 : inherited;
}

static bool is_leaf(const uint32_t *node)
{
    return node[NODE_CHILDREN] == TRIE_ROOT && node[NODE_CHILDREN + 1] == TRIE_ROOT;
}

/* The set of the half of a node that holds a child, which is `skipped` levels below that half. */
static struct label_set set_of_half(struct ortc *ortc, struct label_set child, unsigned skipped,
                                    uint32_t label)
{
    if (skipped == 0)
        return child;
    const struct label_set parent = combine(ortc, child, set_of_one(label));
    return skipped == 1 ? parent : combine(ortc, parent, set_of_one(label));
}

/* The paper's first two passes. */
static struct label_set gather(struct ortc *ortc, uint32_t offset, uint32_t inherited)
{
    const uint32_t *const node = trie_node(&ortc->trie, offset);
    const uint32_t label = label_at(ortc, node, inherited);
    struct label_set halves[2];
    for (unsigned side = 0; side < 2; side++) {
        const uint32_t child = node[NODE_CHILDREN + side];
        halves[side] = set_of_one(label);
        if (child != TRIE_ROOT) {
            const unsigned skipped =
                node_length(trie_node(&ortc->trie, child)) - node_length(node) - 1;
            halves[side] = set_of_half(ortc, gather(ortc, child, label), skipped, label);
        }
    }
    const struct label_set set = is_leaf(node) && ortc->rules.is_pinned[label]
                                     ? (struct label_set){0}
                                     : combine(ortc, halves[0], halves[1]);
    ortc->sets[offset / GLUE_NODE_WORDS] = set;
    return set;
}

/* Gives a prefix an entry unless what it inherits will do. Returns the label that it hands down. */
static uint32_t settle(struct ortc *ortc, const struct prefix *prefix, struct label_set set,
                       uint32_t inherited, uint32_t original)
{
    if (set.count == 0 || set_has(ortc, set, inherited))
        return inherited;
    /* Any member is as good. Keeping to the original makes the result easier to recognise. */
    const uint32_t label = original && set_has(ortc, set, original)
                               ? original
                               : ortc->labels.words[set.start + set.count - 1];
    ortc->failed |= !entry_list_append(ortc->result, prefix, label);
    return label;
}

static struct prefix half_of(struct prefix prefix, unsigned side)
{
    prefix.address.word[prefix.length / 32] |= (uint32_t)side << (31 - prefix.length % 32);
    prefix.length++;
    return prefix;
}

static unsigned side_towards(const struct prefix *prefix, const struct prefix *target)
{
    return target->address.word[prefix->length / 32] >> (31 - prefix->length % 32) & 1;
}

static struct prefix prefix_of(const struct trie *trie, const uint32_t *node)
{
    const uint32_t *real = node;
    while (!node_is_real(real))
        real = trie_node(trie, real[NODE_CHILDREN]);
    struct prefix prefix = node_prefix(trie, real);
    prefix.length = (uint16_t)node_length(node);
    prefix_clear_host_bits(&prefix);
    return prefix;
}

/*
 * Settles the nodes that a compressed edge leaves out, from `step` down to the child's parent, and
 * their siblings. Returns the label that the child inherits.
 */
static uint32_t descend(struct ortc *ortc, struct prefix step, const struct prefix *target,
                        struct label_set child, uint32_t chosen, uint32_t label)
{
    while (step.length < target->length) {
        const struct label_set set = set_of_half(ortc, child, target->length - step.length, label);
        chosen = settle(ortc, &step, set, chosen, label);
        /* From here on nothing needs an entry. */
        if (chosen == label)
            break;
        const unsigned side = side_towards(&step, target);
        const struct prefix sibling = half_of(step, !side);
        settle(ortc, &sibling, set_of_one(label), chosen, label);
        step = half_of(step, side);
    }
    return chosen;
}

/* The third pass. `inherited` is by the old table, and `chosen` by the new. */
static void choose(struct ortc *ortc, uint32_t offset, const struct prefix *prefix,
                   uint32_t inherited, uint32_t chosen)
{
    const uint32_t *const node = trie_node(&ortc->trie, offset);
    const uint32_t label = label_at(ortc, node, inherited);
    if (is_leaf(node)) {
        settle(ortc, prefix, set_of_one(label), chosen, label);
        return;
    }
    chosen = settle(ortc, prefix, ortc->sets[offset / GLUE_NODE_WORDS], chosen, label);
    for (unsigned side = 0; side < 2; side++) {
        const struct prefix half = half_of(*prefix, side);
        const uint32_t child = node[NODE_CHILDREN + side];
        if (child == TRIE_ROOT) {
            settle(ortc, &half, set_of_one(label), chosen, label);
            continue;
        }
        const struct prefix target = prefix_of(&ortc->trie, trie_node(&ortc->trie, child));
        choose(ortc, child, &target, label,
               descend(ortc, half, &target, ortc->sets[child / GLUE_NODE_WORDS], chosen, label));
    }
}

static bool prepare(struct ortc *ortc, const struct entry_list *entries)
{
    struct entry_list shifted = {.family = entries->family};
    uint32_t highest = 0;
    bool done = true;
    for (size_t i = 0; done && i < entries->count; i++) {
        const struct prefix prefix = entry_list_prefix(entries, i);
        const uint32_t label = entry_list_route(entries, i);
        highest = label > highest ? label : highest;
        errno = EOVERFLOW;
        done = label < ENTRY_MAX_ROUTE && entry_list_append(&shifted, &prefix, label + 1);
    }
    struct entry_run run = entry_list_run(&shifted, 0, shifted.count);
    done = done && trie_build(&ortc->trie, &(struct prefix){.family = (uint16_t)entries->family},
                              &run, 1, entry_list_words(&shifted));
    arena_free(&shifted.arena);
    if (!done || !arena_extend(&ortc->labels, (size_t)highest + 1))
        return false;
    for (uint32_t label = 0; label <= highest; label++)
        ortc->labels.words[label] = label;
    ortc->sets = calloc(ortc->trie.arena.used / GLUE_NODE_WORDS + 1, sizeof *ortc->sets);
    return ortc->sets != NULL;
}

bool ortc_run(const struct entry_list *entries, struct ortc_rules rules, struct entry_list *result)
{
    struct ortc ortc = {.rules = rules, .result = result};
    ortc.failed = !prepare(&ortc, entries);
    if (!ortc.failed)
        gather(&ortc, TRIE_ROOT, 0);
    if (!ortc.failed)
        choose(&ortc, TRIE_ROOT, &(struct prefix){.family = (uint16_t)entries->family}, 0, 0);
    trie_free(&ortc.trie);
    arena_free(&ortc.labels);
    free(ortc.sets);
    return !ortc.failed;
}
