#include "verify/findings.h"

#include <stdlib.h>

void findings_open(struct finding_cursor *cursor, const struct comparison *comparison)
{
    const size_t cells = (PREFIX_LENGTHS + 1) * judge_width(comparison->judge);
    *cursor = (struct finding_cursor){
        .comparison = comparison,
        .rows = calloc(cells, sizeof *cursor->rows),
        .lengths = calloc(cells, sizeof *cursor->lengths),
    };
    cursor->failed = !cursor->rows || !cursor->lengths;
}

static bool start_next_family(struct finding_cursor *cursor)
{
    while (cursor->next_family < FAMILY_COUNT) {
        const struct family_result *const result =
            &cursor->comparison->families[cursor->next_family++];
        if (tally_findings(&result->tally) > 0) {
            cursor->trie = &result->trie;
            cursor->pending[cursor->pending_count++] = (struct pending_node){TRIE_ROOT, 0};
            return true;
        }
    }
    return false;
}

/* Fills the row at `depth`, and points the finding at it. */
static void inherit(struct finding_cursor *cursor, const uint32_t *node, unsigned depth)
{
    const size_t width = judge_width(cursor->comparison->judge);
    const uint32_t *const own = node_row(cursor->trie, node);
    const size_t here = depth * width;
    const size_t above = here - width;
    for (size_t i = 0; i < width; i++) {
        cursor->rows[here + i] = own[i] ? own[i] : cursor->rows[above + i];
        cursor->lengths[here + i] =
            own[i] ? (uint8_t)node_length(node) : cursor->lengths[above + i];
    }
    cursor->finding.row = cursor->rows + here;
    cursor->finding.lengths = cursor->lengths + here;
}

static const struct finding *describe(struct finding_cursor *cursor, const uint32_t *node)
{
    const enum family family = cursor->trie->family;
    struct finding *const finding = &cursor->finding;
    finding->prefix = node_prefix(cursor->trie, node);
    /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): findings_close() frees the rows. */
    finding->kind = node_finding(node);
    finding->ranges.count = 0;
    if (finding->kind != FINDING_LATENT &&
        !node_ranges(cursor->trie, node, &cursor->comparison->spaces[family], &finding->ranges)) {
        cursor->failed = true;
        return NULL;
    }
    finding->addresses = ranges_count(&finding->ranges, family);
    return finding;
}

const struct finding *findings_next(struct finding_cursor *cursor)
{
    while (!cursor->failed && (cursor->pending_count > 0 || start_next_family(cursor))) {
        struct pending_node here = cursor->pending[--cursor->pending_count];
        const uint32_t *const node = trie_node(cursor->trie, here.offset);
        if (node_is_real(node))
            inherit(cursor, node, ++here.depth);
        for (unsigned side = 2; side-- > 0;) {
            const uint32_t child = node[NODE_CHILDREN + side];
            if (child != TRIE_ROOT &&
                trie_node(cursor->trie, child)[NODE_HEADER] & NODE_HAS_FINDINGS)
                cursor->pending[cursor->pending_count++] = (struct pending_node){child, here.depth};
        }
        cursor->node = here.offset;
        if (node_finding(node) != FINDING_NONE)
            return describe(cursor, node);
    }
    return NULL;
}

bool findings_close(struct finding_cursor *cursor)
{
    const bool complete = !cursor->failed;
    free(cursor->finding.ranges.items);
    free(cursor->rows);
    free(cursor->lengths);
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
            trie_node(cursor.trie, cursor.node)[NODE_HEADER] &= (1U << NODE_KIND_SHIFT) - 1;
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
