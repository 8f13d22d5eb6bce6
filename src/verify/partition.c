#include "verify/partition.h"

#include <errno.h>
#include <stdlib.h>

struct splitter {
    struct partition *partition;
    size_t most_entries;
    /* For each list, the first entry that is in no part yet. */
    uint32_t *next;
    bool failed;
};

/* A prefix that is being split. */
struct region {
    struct prefix prefix;
    uint32_t trunk;
    uint32_t depth;
    /* For each list, the end of its entries in the region, and the route that it inherits. */
    const uint32_t *ends;
    const uint32_t *row;
};

/* The first entry from `low` on, and before `high`, whose address is beyond `last`. */
static uint32_t first_beyond(const struct entry_list *list, uint32_t low, uint32_t high,
                             const struct address *last)
{
    const unsigned words = entry_list_words(list);
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (words_compare(entry_list_at(list, middle), last->word, words) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void add_part(struct splitter *splitter, const struct region *region, bool is_trunk)
{
    struct partition *const partition = splitter->partition;
    const size_t width = partition->width;
    const struct part part = {.prefix = region->prefix,
                              .trunk = region->trunk,
                              .depth = region->depth,
                              .is_trunk = is_trunk};
    uint32_t *const cells = arena_extend(&partition->cells, 2 * width);
    if (!cells || !VECTOR_PUSH(&partition->parts, part)) {
        splitter->failed = true;
        return;
    }
    memcpy(cells, splitter->next, width * sizeof *cells);
    memcpy(cells + width, region->row, width * sizeof *cells);
}

static bool starts_with_own_entry(const struct splitter *splitter, const struct region *region,
                                  size_t column)
{
    const struct entry_list *const list = &splitter->partition->lists[column];
    return splitter->next[column] < region->ends[column] &&
           entry_length(entry_list_at(list, splitter->next[column]), entry_list_words(list)) ==
               region->prefix.length;
}

/* If the region's prefix is a REAL node, makes it a trunk, and the region what lies under it. */
static bool take_trunk(struct splitter *splitter, struct region *region, uint32_t *row)
{
    const struct partition *const partition = splitter->partition;
    bool is_real = region->prefix.length == 0;
    for (size_t i = 0; i < partition->width; i++)
        is_real |= starts_with_own_entry(splitter, region, i);
    if (!is_real)
        return false;
    add_part(splitter, region, true);
    for (size_t i = 0; i < partition->width; i++) {
        row[i] = starts_with_own_entry(splitter, region, i)
                     ? entry_list_route(&partition->lists[i], splitter->next[i]++)
                     : region->row[i];
    }
    region->trunk = (uint32_t)partition->parts.count - 1;
    region->depth++;
    region->row = row;
    return true;
}

/* `scratch` has two rows for each level from here down. Returns whether the region has a node. */
static bool split(struct splitter *splitter, struct region region, uint32_t *scratch)
{
    struct partition *const partition = splitter->partition;
    const size_t width = partition->width;
    size_t entries = 0;
    for (size_t i = 0; i < width; i++)
        entries += region.ends[i] - splitter->next[i];
    if (splitter->failed)
        return false;
    if (entries == 0 && region.prefix.length > 0) {
        partition->parts.items[region.trunk].leaks = true;
        return false;
    }
    if (entries <= splitter->most_entries ||
        region.prefix.length == 32 * entry_list_words(&partition->lists[0])) {
        add_part(splitter, &region, false);
        memcpy(splitter->next, region.ends, width * sizeof *region.ends);
        return true;
    }

    const bool is_real = take_trunk(splitter, &region, scratch + width);
    region.prefix.length++;
    struct region lower = region;
    const struct range range = prefix_range(&lower.prefix);
    for (size_t i = 0; i < width; i++)
        scratch[i] =
            first_beyond(&partition->lists[i], splitter->next[i], region.ends[i], &range.last);
    lower.ends = scratch;
    region.prefix.address = address_next(range.last, region.prefix.family);
    const bool has_lower = split(splitter, lower, scratch + 2 * width);
    const bool has_upper = split(splitter, region, scratch + 2 * width);
    partition->glue_count += !is_real && has_lower && has_upper;
    return true;
}

bool partition_init(struct partition *partition, const struct entry_list *lists, size_t width,
                    size_t most_entries)
{
    *partition = (struct partition){.lists = lists, .width = width};
    /* The splitter's place, the root's ends and its row of zeros, then the scratch. */
    uint32_t *const rows = calloc((3 + 2 * ADDRESS_BITS) * width, sizeof *rows);
    struct splitter splitter = {partition, most_entries, rows, !rows};
    for (size_t i = 0; rows && i < width; i++) {
        rows[width + i] = (uint32_t)lists[i].count;
        if (lists[i].count > UINT32_MAX) {
            errno = EOVERFLOW;
            splitter.failed = true;
        }
    }
    if (!splitter.failed) {
        const struct region root = {.prefix.family = (uint16_t)lists[0].family,
                                    .trunk = PART_NO_TRUNK,
                                    .ends = rows + width,
                                    .row = rows + 2 * width};
        split(&splitter, root, rows + 3 * width);
    }
    free(rows);
    return !splitter.failed;
}

void partition_free(struct partition *partition)
{
    for (size_t i = 0; i < partition->parts.count; i++)
        trie_free(&partition->parts.items[i].findings);
    free(partition->parts.items);
    arena_free(&partition->cells);
    *partition = (struct partition){0};
}

/* Where a part starts in a list. The part after the last starts at the end. */
static uint32_t start_of(const struct partition *partition, size_t index, size_t column)
{
    return index < partition->parts.count
               ? partition->cells.words[2 * index * partition->width + column]
               : (uint32_t)partition->lists[column].count;
}

struct entry_run partition_run(const struct partition *partition, size_t index, size_t column)
{
    return entry_list_run(&partition->lists[column], start_of(partition, index, column),
                          start_of(partition, index + 1, column));
}

bool branch_build(struct branch *branch, size_t index)
{
    const struct partition *const partition = branch->partition;
    if (!branch->runs)
        branch->runs = calloc(partition->width, sizeof *branch->runs);
    if (!branch->runs)
        return false;
    for (size_t i = 0; i < partition->width; i++)
        branch->runs[i] = partition_run(partition, index, i);
    branch->index = index;
    return trie_build(&branch->trie, &branch_part(branch)->prefix, branch->runs, partition->width,
                      entry_list_words(&partition->lists[0]));
}

void branch_free(struct branch *branch)
{
    trie_free(&branch->trie);
    free(branch->runs);
    *branch = (struct branch){0};
}

/* Skips the entries up to the address `last`, if given. Returns the lowest that is left, or NULL.
 */
static const uint32_t *lowest_beyond(struct entry_run *runs, size_t width, unsigned words,
                                     const uint32_t *last)
{
    const uint32_t *lowest = NULL;
    for (struct entry_run *run = runs; run < runs + width; run++) {
        while (last && run->next != run->end && words_compare(run->next, last, words) <= 0)
            run->next += words + 1;
        if (run->next != run->end && (!lowest || entry_compare(run->next, lowest, words) < 0))
            lowest = run->next;
    }
    return lowest;
}

/* A trunk's descendants have no nodes at hand, so its holes come from the lists. */
static bool cut_later_parts(const struct partition *partition, size_t index, struct cutter *cutter)
{
    const struct prefix *const trunk = &partition->parts.items[index].prefix;
    const unsigned words = entry_list_words(&partition->lists[0]);
    struct entry_run *const runs = calloc(partition->width, sizeof *runs);
    for (size_t i = 0; runs && i < partition->width; i++)
        runs[i] = entry_list_run(&partition->lists[i], start_of(partition, index + 1, i),
                                 partition->lists[i].count);
    bool done = runs != NULL;
    struct range hole;
    for (const uint32_t *last = NULL, *entry;
         done && (entry = lowest_beyond(runs, partition->width, words, last));
         last = hole.last.word) {
        const struct prefix prefix = entry_prefix(entry, words, trunk->family);
        if (!prefix_contains(trunk, &prefix))
            break;
        hole = prefix_range(&prefix);
        done = cutter_cut(cutter, &hole);
    }
    free(runs);
    return done;
}

bool partition_ranges(const struct partition *partition, size_t index, const struct trie *trie,
                      const uint32_t *node, const struct space *space, range_list *ranges)
{
    const struct part *const part = &partition->parts.items[index];
    if (!part->is_trunk)
        return node_ranges(trie, node, space, ranges);
    struct cutter cutter = {.space = space, .result = ranges, .rest = prefix_range(&part->prefix)};
    ranges->count = 0;
    return cut_later_parts(partition, index, &cutter) && cutter_finish(&cutter);
}
