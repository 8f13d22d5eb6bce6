#include "verify/findings.h"

#include <stdlib.h>

void findings_open(struct finding_cursor *cursor, const struct comparison *comparison)
{
    const size_t cells = (PREFIX_LENGTHS + 1) * judge_width(comparison->judge);
    *cursor = (struct finding_cursor){
        .comparison = comparison,
        .rows = calloc(cells, sizeof *cursor->rows),
        .lengths = calloc(cells, sizeof *cursor->lengths),
        .gap_lengths = calloc(cells, sizeof *cursor->gap_lengths),
    };
    cursor->failed = !cursor->rows || !cursor->lengths || !cursor->gap_lengths;
}

static bool start_next_family(struct finding_cursor *cursor)
{
    const struct comparison *const comparison = cursor->comparison;
    while (cursor->next_family < FAMILY_COUNT) {
        const enum family family = cursor->next_family++;
        const struct family_result *const result = &comparison->families[family];
        if (tally_findings(&result->tally) == 0)
            continue;
        branch_free(&cursor->branch);
        cursor->result = result;
        cursor->next_part = 0;
        cursor->branch.partition = &result->partition;
        cursor->walker.judge = comparison->judge;
        cursor->walker.space = &comparison->spaces[family];
        memcpy(cursor->rows, result->defaults,
               judge_width(comparison->judge) * sizeof *cursor->rows);
        return true;
    }
    return false;
}

/* A trunk is needed even without findings, for the routes that it hands down. */
static bool start_next_part(struct finding_cursor *cursor)
{
    while ((cursor->result && cursor->next_part < cursor->result->partition.parts.count) ||
           start_next_family(cursor)) {
        const size_t index = cursor->next_part++;
        const struct part *const part = &cursor->result->partition.parts.items[index];
        if (!part->has_findings && !part->is_trunk)
            continue;
        bool leaks = part->leaks;
        const bool is_kept = part->findings.arena.used > 0;
        cursor->trie = is_kept ? &part->findings : &cursor->branch.trie;
        cursor->failed =
            !is_kept &&
            (!branch_build(&cursor->branch, index) ||
             (part->has_findings && !walk_branch(&cursor->walker, &cursor->branch, NULL, &leaks)));
        cursor->pending[cursor->pending_count++] = (struct pending_node){TRIE_ROOT, part->depth};
        return !cursor->failed;
    }
    return false;
}

static void inherit_gaps(struct finding_cursor *cursor, unsigned length, size_t here)
{
    const struct judge *const judge = cursor->comparison->judge;
    const size_t width = judge_width(judge);
    bool is_any_covered = false;
    for (size_t i = 0; i < width; i++)
        is_any_covered |= finding_is_covered(judge, &cursor->finding, i);
    for (size_t i = 0; i < width; i++) {
        const uint8_t above = cursor->gap_lengths[here - width + i];
        const bool is_gap = is_any_covered && !finding_is_covered(judge, &cursor->finding, i);
        cursor->gap_lengths[here + i] = !is_gap ? 0 : above ? above : (uint8_t)length;
    }
    cursor->finding.gap_lengths = cursor->gap_lengths + here;
}

/* Fills the row at `depth`, and points the finding at it. */
static void inherit(struct finding_cursor *cursor, const uint32_t *node, unsigned depth)
{
    const size_t width = judge_width(cursor->comparison->judge);
    const size_t here = depth * width;
    node_inherit(cursor->trie, node, width, cursor->rows + here, cursor->lengths + here);
    cursor->finding.row = cursor->rows + here;
    cursor->finding.lengths = cursor->lengths + here;
    if (cursor->comparison->judge->options->is_coverage)
        inherit_gaps(cursor, node_length(node), here);
}

/* Returns false if the finding has been dismissed, or memory ran out. */
static bool describe(struct finding_cursor *cursor, const uint32_t *node)
{
    struct finding *const finding = &cursor->finding;
    finding->prefix = node_prefix(cursor->trie, node);
    if (interner_find(&cursor->result->dismissed, &finding->prefix, sizeof finding->prefix))
        return false;
    finding->kind = node_finding(node);
    finding->ranges.count = 0;
    cursor->failed = finding->kind != FINDING_LATENT &&
                     !partition_ranges(&cursor->result->partition, cursor->next_part - 1,
                                       cursor->trie, node, cursor->walker.space, &finding->ranges);
    finding->addresses = ranges_count(&finding->ranges, finding->prefix.family);
    return !cursor->failed;
}

const struct finding *findings_next(struct finding_cursor *cursor)
{
    while (!cursor->failed && (cursor->pending_count > 0 || start_next_part(cursor))) {
        const struct trie *const trie = cursor->trie;
        struct pending_node here = cursor->pending[--cursor->pending_count];
        const uint32_t *const node = trie_node(trie, here.offset);
        if (node_is_real(node))
            inherit(cursor, node, ++here.depth);
        for (unsigned side = 2; side-- > 0;) {
            const uint32_t child = node[NODE_CHILDREN + side];
            if (child != TRIE_ROOT && trie_node(trie, child)[NODE_HEADER] & NODE_HAS_FINDINGS)
                cursor->pending[cursor->pending_count++] = (struct pending_node){child, here.depth};
        }
        if (node_finding(node) != FINDING_NONE && describe(cursor, node))
            return &cursor->finding;
    }
    return NULL;
}

bool findings_close(struct finding_cursor *cursor)
{
    const bool complete = !cursor->failed;
    branch_free(&cursor->branch);
    walker_free(&cursor->walker);
    free(cursor->finding.ranges.items);
    free(cursor->rows);
    free(cursor->lengths);
    free(cursor->gap_lengths);
    *cursor = (struct finding_cursor){.next_family = FAMILY_COUNT};
    return complete;
}

bool findings_visit(const struct comparison *comparison, finding_visitor *visit, void *context)
{
    if (comparison_findings(comparison) == 0)
        return true;
    struct finding_cursor cursor;
    findings_open(&cursor, comparison);
    for (const struct finding *finding; (finding = findings_next(&cursor));)
        cursor.failed = visit(context, finding) == FINDING_ABORT;
    return findings_close(&cursor);
}

bool findings_sift(struct comparison *comparison, finding_visitor *visit, void *context)
{
    struct tally sifted[FAMILY_COUNT] = {0};
    struct finding_cursor cursor;
    findings_open(&cursor, comparison);
    for (const struct finding *finding; (finding = findings_next(&cursor));) {
        struct tally *const tally = &sifted[finding->prefix.family];
        const enum finding_fate fate = visit(context, finding);
        cursor.failed = fate == FINDING_ABORT;
        if (fate == FINDING_DISMISS) {
            cursor.failed = !intern(&comparison->families[finding->prefix.family].dismissed,
                                    &finding->prefix, sizeof finding->prefix);
            tally->unsettled++;
        } else {
            tally->findings[finding->kind]++;
            count_add(&tally->addresses, &finding->addresses);
        }
    }
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        sifted[family].comparisons = comparison->families[family].tally.comparisons;
        comparison->families[family].tally = sifted[family];
    }
    return findings_close(&cursor);
}

struct prefix finding_matched(const struct finding *finding, size_t column)
{
    struct prefix matched = finding->prefix;
    matched.length = finding->lengths[column];
    prefix_clear_host_bits(&matched);
    return matched;
}

struct prefix_text finding_example(const struct finding *finding)
{
    const enum family family = finding->prefix.family;
    const struct address example = finding->ranges.count > 0
                                       ? ranges_example(&finding->ranges, family)
                                       : finding->prefix.address;
    return address_text(&example, family);
}
