#include "formats/csv_layout.h"

#include "fib/prefix_text.h"
#include "formats/csv_columns.h"
#include "formats/decoder.h"

enum {
    /* With more than that above the first row, the file is something else. */
    MOST_TITLE_LINES = 8
};

static const char delimiters[] = {',', ';', '\t', '|', CSV_WIDE_BLANKS, CSV_BLANKS};

bool csv_is_comment(struct span line, char delimiter)
{
    return is_line_end(line) && (delimiter != ';' || !span_take_start(&line, ";"));
}

/* A line's first cell, whatever the delimiter, and what follows it. */
static struct span take_first_cell(struct span *rest)
{
    while (rest->length > 0 && strchr(" \t\r,;|\"", *rest->text))
        *rest = span_after(*rest, 1);
    struct span cell = {rest->text, 0};
    while (cell.length < rest->length && !strchr(" \t\r,;|\"", rest->text[cell.length]))
        cell.length++;
    *rest = span_after(*rest, cell.length);
    return cell;
}

/* "; 10.0.0.0/8" is a comment. */
static bool is_row(struct span line)
{
    struct span rest = line;
    const struct span cell = take_first_cell(&rest);
    return (looks_like_address(cell) || cell_is(cell, "default")) &&
           (!is_line_end(line) ||
            (span_starts_with(span_skip_blanks(line), ";") && span_has_any_of(rest, ";")));
}

/* A title is passed over, so a row with something before its prefix must not pass for one. */
static bool may_be_title(struct span line)
{
    for (size_t i = 0; i < line.length; i++) {
        struct prefix prefix;
        const size_t length = prefix_scan(span_after(line, i), &prefix);
        const struct span rest = span_after(line, i + length);
        if (length > 0 && (memchr(line.text + i, '/', length) ||
                           (span_has_any_of(rest, ",;|\t") && span_has_any_of(rest, "0123456789") &&
                            strchr(",;|\t\"", *rest.text))))
            return false;
    }
    return true;
}

/* How many columns a header would have that we know, or 0 if none is the destination. */
static size_t header_score(struct span line, char delimiter)
{
    struct cells cells;
    if (cells_split(line, delimiter, &cells) != SPLIT_DONE)
        return 0;
    size_t score = 0;
    bool has_destination = false;
    for (size_t i = 0; i < cells.count; i++) {
        bool is_numbered;
        const enum csv_column column = csv_column_named(cells.cell[i], &is_numbered);
        has_destination |= column == COLUMN_DESTINATION || column == COLUMN_PREFIX;
        score += column > COLUMN_REMARK;
        if (looks_like_address(cells.cell[i]))
            return 0;
    }
    /* Among other words, a few such are a title or a sentence: "Network plan". */
    return has_destination && (!csv_is_aligned(delimiter) || 2 * score > cells.count) ? score : 0;
}

/* The delimiter after the first cell of a row, or 0 if that is all. */
static char delimiter_of_row(struct span line)
{
    take_first_cell(&line);
    /* The rest of a quoted cell. */
    const char *const quote = memchr(line.text, '"', line.length);
    if (quote && !span_has_any_of((struct span){line.text, (size_t)(quote - line.text)}, ",;|\t"))
        line = span_after(line, (size_t)(quote - line.text) + 1);
    const struct span rest = span_trim(line);
    if (rest.length == 0 || *rest.text == '#')
        return 0;
    if (strchr(",;|", *rest.text))
        return *rest.text;
    /* "10.0.0.0 255.0.0.0,A" */
    uint16_t length;
    struct span after = rest;
    if (length_parse(take_first_cell(&after), FAMILY_IPV4, &length) &&
        span_contains(rest, "255.") && after.length > 0 && strchr(",;|", *after.text) &&
        *line.text == ' ')
        return *after.text;
    return span_has_any_of(line, "\t") ? '\t' : CSV_BLANKS;
}

/* In a plain table, ';' starts a comment: unless every row has one where a delimiter would be. */
static bool is_delimited_by_semicolons(struct span rows)
{
    bool has_remark = false;
    bool has_gateway = false;
    for (struct span line; span_take_field(&rows, '\n', &line);) {
        if (!is_row(line) || delimiter_of_row(line) == 0)
            continue;
        if (delimiter_of_row(line) != ';')
            return false;
        struct span before;
        span_take_field(&line, ';', &before);
        const bool is_spaced = before.length > 0 && is_blank(before.text[before.length - 1]);
        struct prefix prefix;
        const bool is_whole =
            span_contains(before, "/") && prefix_parse(span_trim(before), &prefix);
        if (looks_like_address(take_first_cell(&line)))
            has_gateway = true;
        else
            has_remark |= is_spaced && is_whole;
    }
    return has_gateway || !has_remark;
}

/* The plain tables that have several words on a line are those with "A, B" or a comment. */
static bool is_plain_row(struct span line)
{
    span_take_word(&line);
    for (struct span word; !is_line_end(line);) {
        word = span_take_word(&line);
        if (!is_line_end(line) && !span_has_any_of(word, "#;") &&
            word.text[word.length - 1] != ',' && !span_starts_with(span_skip_blanks(line), ","))
            return false;
        if (span_has_any_of(word, "#;"))
            break;
    }
    return true;
}

/* "10.0.0.1 8" could also be a host route to a hop that is called 8. */
static bool has_length(const struct cells *cells, size_t column)
{
    struct prefix prefix;
    return host_parse(cells_at(cells, column), &prefix) &&
           length_parse(cells_at(cells, column + 1), prefix.family, &prefix.length) &&
           (cells->count > column + 2 || span_starts_with(cells_at(cells, column + 1), "255.") ||
            (!prefix_clear_host_bits(&prefix) &&
             (prefix.length > 0 || prefix.address.word[0] == 0)));
}

static void survey_rows(struct span rows, struct csv_layout *layout)
{
    struct span line;
    for (struct span rest = rows; !layout->delimiter && span_take_field(&rest, '\n', &line);)
        layout->delimiter = (char)(is_row(line) ? delimiter_of_row(line) : 0);
    if (!layout->delimiter)
        layout->delimiter = CSV_BLANKS;
    const bool has_blanks = layout->delimiter == CSV_BLANKS || layout->delimiter == '\t';

    struct cells cells;
    bool are_plain = has_blanks;
    bool is_first = true;
    for (struct span rest = rows; span_take_field(&rest, '\n', &line);) {
        if (!is_row(line) || cells_split(line, layout->delimiter, &cells) != SPLIT_DONE)
            continue;
        while (is_first && layout->first_column < cells.count &&
               cells.cell[layout->first_column].length == 0)
            layout->first_column++;
        /* The first row decides if it has a column to spare. A later row without a length fails. */
        if (is_first || (layout->has_length_column && cells.count <= layout->first_column + 2))
            layout->has_length_column = has_length(&cells, layout->first_column);
        is_first = false;
        are_plain &= (layout->delimiter == CSV_BLANKS || is_plain_row(line)) &&
                     !span_starts_with(span_skip_blanks(line), "\"");
    }
    layout->is_plain = layout->delimiter == ';'
                           ? !is_delimited_by_semicolons(rows)
                           : are_plain && !layout->has_length_column &&
                                 (layout->title.length == 0 || layout->delimiter == CSV_BLANKS);
}

/* The first delimiter that makes a header of several columns wins: names may hold the later ones.
 */
static size_t best_header_score(struct span line, char *delimiter)
{
    size_t best = 0;
    for (size_t i = 0; i < sizeof delimiters && best < 2; i++) {
        const size_t score = header_score(line, delimiters[i]);
        if (score > best) {
            best = score;
            *delimiter = delimiters[i];
        }
    }
    return best;
}

/* "#,Prefix" and ";Prefix" are no comments if the rows have that delimiter too. */
static bool may_be_header(struct span line, struct span rest)
{
    line = span_skip_blanks(line);
    if (!is_line_end(line))
        return true;
    const char *const mark = span_starts_with(line, "#,")                                  ? ","
                             : span_starts_with(line, "#\t")                               ? "\t"
                             : span_starts_with(line, "#;") || span_starts_with(line, ";") ? ";"
                                                                                           : NULL;
    struct span row;
    if (!mark || !span_take_field(&rest, '\n', &row))
        return false;
    return *mark == ';' && *line.text == ';'
               ? span_starts_with(span_skip_blanks(row), ";") && is_row(row)
               : span_contains(row, mark) && !is_row(row);
}

bool csv_layout_find(struct span sample, struct csv_layout *layout)
{
    *layout = (struct csv_layout){0};
    size_t best_score = 0;
    size_t line_count = 0;
    size_t title_count = 0;
    struct span title = {0};
    for (struct span line, rows = sample; span_take_field(&sample, '\n', &line); rows = sample) {
        if (is_row(line)) {
            if (!layout->has_header) {
                *layout = (struct csv_layout){.lines_above = line_count, .title = title};
                survey_rows(rows, layout);
            }
            return true;
        }
        char delimiter = 0;
        const size_t score = may_be_header(line, sample) ? best_header_score(line, &delimiter) : 0;
        if (score > best_score) {
            best_score = score;
            *layout = (struct csv_layout){
                .delimiter = delimiter, .lines_above = line_count, .has_header = true};
        }
        struct span words = line;
        if (!is_line_end(line) && take_first_cell(&words).length > 0) {
            title = span_trim(line);
            if (++title_count > MOST_TITLE_LINES || !may_be_title(line))
                break;
        }
        line_count++;
    }
    return layout->has_header;
}
