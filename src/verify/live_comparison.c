#include "verify/live_comparison.h"

#include <stdlib.h>

static bool covers_family(const struct live_comparison *live, enum family family)
{
    return live->spaces[family].ranges.count > 0 && slice_has_family(&live->slice, family);
}

static struct viewpoint viewpoint_of(const struct live_comparison *live, size_t index,
                                     enum family family)
{
    static const struct slice plain = {.kind = SLICE_PLAIN};
    const size_t columns = judge_width(live->judge);
    return (struct viewpoint){live->judge, index % columns, family,
                              index < columns ? &live->slice : &plain};
}

/* Fills the rows at `depth` for a REAL node. */
static void inherit(struct live_comparison *live, const struct trie *trie, const uint32_t *node,
                    unsigned depth)
{
    node_inherit(trie, node, live->width, live->rows + depth * live->width,
                 live->lengths + depth * live->width);
}

/* Fills the rows along a path, and returns the depth of its last REAL node, which it stores. */
static unsigned follow(struct live_comparison *live, const struct trie *trie,
                       const struct trie_path *path, unsigned count, uint32_t **last)
{
    unsigned depth = 0;
    *last = trie_node(trie, TRIE_ROOT);
    for (unsigned i = 0; i < count; i++) {
        uint32_t *const node = trie_node(trie, path->offset[i]);
        if (node_is_real(node)) {
            inherit(live, trie, node, ++depth);
            *last = node;
        }
    }
    return depth;
}

static void point_at(struct live_comparison *live, const struct trie *trie, const uint32_t *node,
                     unsigned depth, enum finding_kind kind)
{
    live->finding.prefix = node_prefix(trie, node);
    live->finding.kind = kind;
    live->finding.row = live->rows + depth * live->width;
    live->finding.lengths = live->lengths + depth * live->width;
}

static bool mark(struct live_comparison *live, const struct trie *trie, uint32_t *node,
                 unsigned depth, enum finding_kind kind)
{
    if (kind == FINDING_NONE && node_finding(node) == FINDING_NONE)
        return true;
    node[NODE_HEADER] =
        (node[NODE_HEADER] & ((1U << NODE_KIND_SHIFT) - 1)) | (uint32_t)kind << NODE_KIND_SHIFT;
    point_at(live, trie, node, depth, kind);
    return live->listen(live->context, live->index, &live->finding);
}

static bool judge_again(struct live_comparison *live, const struct trie *trie, uint32_t *node,
                        unsigned depth)
{
    const struct judge *const judge = live->judge;
    const struct space *const space = &live->spaces[trie->family];
    const uint32_t *const row = live->rows + depth * live->width;
    enum finding_kind kind = FINDING_NONE;
    if (!judge_agrees(judge, row) && !row_repeats_plain_slice(judge, trie, row)) {
        if (!node_first_ranges(trie, node, space, &live->finding.ranges))
            return false;
        kind = live->finding.ranges.count > 0 ? judge_difference(judge, row) : FINDING_NONE;
    }
    if (kind == FINDING_NONE && judge->is_exact && node_is_latent(judge, trie, space, node))
        kind = FINDING_LATENT;
    return mark(live, trie, node, depth, kind);
}

/* The columns of the trie that have changed: one, or two in a slice. None stands for all. */
struct change {
    size_t column[2];
    size_t count;
};

/* Judges the descendants of a node whose rows are at `depth`, as far as the change reaches. */
static bool judge_below(struct live_comparison *live, const struct trie *trie, const uint32_t *node,
                        unsigned depth, struct change change)
{
    for (unsigned side = 0; side < 2; side++) {
        if (node[NODE_CHILDREN + side] == TRIE_ROOT)
            continue;
        uint32_t *const child = trie_node(trie, node[NODE_CHILDREN + side]);
        struct change inherited = change;
        if (node_is_real(child)) {
            inherited.count = 0;
            for (size_t i = 0; i < change.count; i++) {
                if (!node_row(trie, child)[change.column[i]])
                    inherited.column[inherited.count++] = change.column[i];
            }
            if (change.count > 0 && inherited.count == 0)
                continue;
            inherit(live, trie, child, depth + 1);
            if (!judge_again(live, trie, child, depth + 1))
                return false;
        }
        if (!judge_below(live, trie, child, depth + node_is_real(child), inherited))
            return false;
    }
    return true;
}

static bool build(struct live_comparison *live, enum family family)
{
    struct view *const views = calloc(live->width, sizeof *views);
    struct entry_run *const runs = calloc(live->width, sizeof *runs);
    bool done = views && runs;
    for (size_t i = 0; done && i < live->width; i++) {
        const struct viewpoint viewpoint = viewpoint_of(live, i, family);
        done = view_init(&views[i], &viewpoint) && (family == FAMILY_IPV4 || view_widen(&views[i]));
        runs[i] = entry_list_run(&views[i].entries, 0, done ? views[i].entries.count : 0);
        live->route_counts[i] += views[i].entries.count;
    }
    done =
        done && trie_build(&live->tries[family].trie, &(struct prefix){.family = (uint16_t)family},
                           runs, live->width, family_words(family));
    for (size_t i = 0; views && i < live->width; i++)
        view_free(&views[i]);
    free(views);
    free(runs);
    return done;
}

bool live_comparison_open(struct live_comparison *live)
{
    live->width = judge_width(live->judge) * (live->slice.kind == SLICE_PLAIN ? 1 : 2);
    live->route_counts = calloc(live->width, sizeof *live->route_counts);
    live->rows = calloc((PREFIX_LENGTHS + 1) * live->width, sizeof *live->rows);
    live->lengths = calloc((PREFIX_LENGTHS + 1) * live->width, sizeof *live->lengths);
    bool done = live->route_counts && live->rows && live->lengths;
    for (enum family family = 0; done && family < FAMILY_COUNT; family++) {
        if (!covers_family(live, family))
            continue;
        if (!build(live, family))
            return false;
        const struct trie *const trie = &live->tries[family].trie;
        uint32_t *const root = trie_node(trie, TRIE_ROOT);
        inherit(live, trie, root, 1);
        done = judge_again(live, trie, root, 1) &&
               judge_below(live, trie, root, 1, (struct change){0});
    }
    return done;
}

static bool row_is_empty(const struct trie *trie, const uint32_t *node)
{
    for (size_t i = 0; i < trie->width; i++) {
        if (node_row(trie, node)[i])
            return false;
    }
    return true;
}

static bool has_wrong_addresses(const uint32_t *node)
{
    return node_finding(node) != FINDING_NONE && node_finding(node) != FINDING_LATENT;
}

static void hand_over(const struct live_comparison *live, const struct prefix *from,
                      const struct prefix *to)
{
    if (live->hand_over)
        live->hand_over(live->context, live->index, from, to);
}

/* Judges all that a change to the path's last node affects, and removes it if it is empty. */
static bool spread(struct live_comparison *live, struct live_trie *joint,
                   const struct trie_path *path, struct change change, bool is_new)
{
    const struct trie *const trie = &joint->trie;
    uint32_t *node;
    const unsigned depth = follow(live, trie, path, path->count, &node);
    const bool is_gone = depth > 1 && row_is_empty(trie, node);
    if ((!is_gone && !judge_again(live, trie, node, depth)) ||
        !judge_below(live, trie, node, depth, change))
        return false;
    if (!is_gone && !is_new)
        return true;
    unsigned above = path->count - 2;
    while (!node_is_real(trie_node(trie, path->offset[above])))
        above--;
    const struct prefix inner = node_prefix(trie, node);
    const struct prefix outer = node_prefix(trie, trie_node(trie, path->offset[above]));
    const bool is_wrong = has_wrong_addresses(node);
    const bool had_finding = node_finding(node) != FINDING_NONE;
    if (is_new && is_wrong && has_wrong_addresses(trie_node(trie, path->offset[above])))
        hand_over(live, &outer, &inner);
    if ((is_gone && !live_trie_remove(joint, path)) ||
        !judge_again(live, trie, trie_node(trie, path->offset[above]), depth - 1))
        return false;
    if (is_gone && is_wrong && has_wrong_addresses(trie_node(trie, path->offset[above])))
        hand_over(live, &inner, &outer);
    return !is_gone || !had_finding ||
           live->listen(live->context, live->index,
                        &(struct finding){.prefix = inner, .kind = FINDING_NONE});
}

bool live_comparison_update(struct live_comparison *live, size_t column,
                            const struct prefix *prefix, const struct entry_list *routes)
{
    if (!covers_family(live, prefix->family))
        return true;
    struct live_trie *const joint = &live->tries[prefix->family];
    struct trie_path path;
    live_trie_find(joint, prefix, &path);
    const bool is_new = !path.is_exact;
    struct change change = {0};
    for (size_t i = column; i < live->width; i += judge_width(live->judge)) {
        const struct viewpoint viewpoint = viewpoint_of(live, i, prefix->family);
        const uint32_t winner = view_choose(&viewpoint, routes);
        if (!path.is_exact && winner && !live_trie_insert(joint, prefix, &path))
            return false;
        uint32_t *const node = trie_node(&joint->trie, path.offset[path.count - 1]);
        uint32_t *const own = path.is_exact ? node + NODE_ADDRESS + joint->trie.words + i : NULL;
        if (!own || *own == winner)
            continue;
        live->route_counts[i] = live->route_counts[i] + (winner != 0) - (*own != 0);
        *own = winner;
        change.column[change.count++] = i;
    }
    return change.count == 0 || spread(live, joint, &path, change, is_new);
}

bool live_comparison_describe(struct live_comparison *live, const struct prefix *prefix,
                              const struct finding **finding)
{
    *finding = NULL;
    if (!covers_family(live, prefix->family))
        return true;
    const struct trie *const trie = &live->tries[prefix->family].trie;
    struct trie_path path;
    live_trie_find(&live->tries[prefix->family], prefix, &path);
    uint32_t *node;
    const unsigned depth = follow(live, trie, &path, path.count, &node);
    if (!path.is_exact || node_finding(node) == FINDING_NONE)
        return true;
    point_at(live, trie, node, depth, node_finding(node));
    live->finding.ranges.count = 0;
    if (live->finding.kind != FINDING_LATENT &&
        !node_ranges(trie, node, &live->spaces[prefix->family], &live->finding.ranges))
        return false;
    live->finding.addresses = ranges_count(&live->finding.ranges, prefix->family);
    *finding = &live->finding;
    return true;
}

void live_comparison_close(struct live_comparison *live)
{
    for (enum family family = 0; family < FAMILY_COUNT; family++)
        trie_free(&live->tries[family].trie);
    free(live->route_counts);
    free(live->rows);
    free(live->lengths);
    free(live->finding.ranges.items);
}
