#include "formats/csv.h"

#include <stdlib.h>

#include "fib/name_list.h"
#include "fib/prefix_text.h"
#include "fib/writer.h"
#include "formats/csv_layout.h"
#include "formats/csv_row.h"

struct sheet {
    struct decoder *decoder;
    char delimiter;
    struct csv_plan plan;
    /* The header's text, which a long listing may repeat, and how many cells it has. */
    const char *header;
    size_t header_cells;
    /* A row must reach this cell, or it was cut. */
    size_t fewest_cells;
    const char *router_name;
    /* The header's columns that say nothing of a route, as far as their names tell. */
    bool is_ignored[CSV_MOST_CELLS];
    struct interner table_words;
    /* The row being read, which lasts until the next line is taken. */
    struct span row;
    struct cells cells;
    struct writer joined;
};

bool csv_recognize(struct span sample)
{
    struct csv_layout layout;
    return csv_layout_find(sample, &layout) && !layout.is_plain;
}

static bool has_odd_quotes(struct span text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.length; i++)
        count += text.text[i] == '"';
    return count % 2 == 1;
}

/* Takes lines until the quote that `line` leaves open is closed. */
static bool join_lines(struct sheet *sheet, struct span line)
{
    struct decoder *const decoder = sheet->decoder;
    struct writer *const joined = &sheet->joined;
    if (line.text != joined->buffer) {
        decoder->blamed_line = decoder->input->line_number;
        joined->used = 0;
        write_span(joined, line);
    }
    do {
        if (!input_line(decoder->input, &line) || joined->used > INPUT_MAX_LINE)
            return !decoder->input->failed && fail(decoder->error, "a quote is never closed");
        write_char(joined, '\n');
        write_span(joined, line);
    } while (!has_odd_quotes(line));
    sheet->row = writer_text(joined);
    return writer_flush(joined) || decoder_out_of_room(decoder);
}

static bool split_row(struct sheet *sheet, struct span line)
{
    struct error *const error = sheet->decoder->error;
    sheet->decoder->blamed_line = 0;
    sheet->row = line;
    enum split_result result;
    while ((result = cells_split(sheet->row, sheet->delimiter, &sheet->cells)) == SPLIT_IN_QUOTES) {
        if (!join_lines(sheet, sheet->row))
            return false;
    }
    if (result == SPLIT_TOO_MANY_CELLS)
        return fail(error, "the row has more than %d cells", CSV_MOST_CELLS);
    return result == SPLIT_DONE || fail(error, "text follows a closing quote");
}

static bool has_column(const struct csv_plan *plan, enum csv_column column)
{
    return plan->place[column] < CSV_MOST_CELLS;
}

static bool place_column(struct sheet *sheet, size_t place, struct name_list *unknown)
{
    struct csv_plan *const plan = &sheet->plan;
    const struct span name = sheet->cells.cell[place];
    bool is_numbered;
    enum csv_column column = csv_column_named(name, &is_numbered);
    if (cell_is(name, "router") && has_column(plan, COLUMN_GATEWAY))
        column = COLUMN_ROUTER;
    sheet->is_ignored[place] = column <= COLUMN_REMARK;
    const char *stored;
    if (!decoder_store(sheet->decoder, name, &stored))
        return false;
    /* "Next hop" beside "Origin AS" is clear; two columns for the same thing are not. */
    const bool is_spare_label = column == COLUMN_LABEL && has_column(plan, COLUMN_GATEWAY);
    if (column == COLUMN_UNKNOWN || is_spare_label)
        name_list_add(unknown, stored);
    else if (column != COLUMN_REMARK && has_column(plan, column) && !is_numbered &&
             plan->place[column] != place)
        return fail(sheet->decoder->error, "the columns '%.*s' and '%s' mean the same; rename one",
                    SPAN_QUOTE(sheet->cells.cell[plan->place[column]]), stored);
    else if (!has_column(plan, column))
        plan->place[column] = place;
    plan->has_hops[place] = column == COLUMN_GATEWAY || (column == COLUMN_LABEL && !is_spare_label);
    return true;
}

static bool settle_columns(struct sheet *sheet, const struct name_list *unknown)
{
    struct decoder *const decoder = sheet->decoder;
    size_t *const place = sheet->plan.place;
    if (!has_column(&sheet->plan, COLUMN_DESTINATION))
        place[COLUMN_DESTINATION] = place[COLUMN_PREFIX];
    else if (!has_column(&sheet->plan, COLUMN_LENGTH))
        place[COLUMN_LENGTH] = place[COLUMN_PREFIX];
    const size_t hop_place =
        place[has_column(&sheet->plan, COLUMN_GATEWAY) ? COLUMN_GATEWAY : COLUMN_LABEL];
    if (has_column(&sheet->plan, COLUMN_WEIGHT))
        decoder->router->stated_fields |= FIELD_WEIGHT;
    sheet->fewest_cells = csv_is_aligned(sheet->delimiter) ? sheet->header_cells
                          : hop_place < CSV_MOST_CELLS     ? hop_place + 1
                                                           : 1;
    if (hop_place == CSV_MOST_CELLS && !has_column(&sheet->plan, COLUMN_DEVICE) &&
        !notes_add(&decoder->router->notes,
                   "no column of %s is called 'next hop' or 'gateway', so "
                   "all its routes have the same hop",
                   decoder->name))
        return decoder_out_of_room(decoder);
    if (name_list_count(unknown) == 0)
        return !unknown->is_incomplete || decoder_out_of_room(decoder);
    if (hop_place == CSV_MOST_CELLS)
        return fail(
            decoder->error,
            "no column is called 'next hop' or 'gateway'; if one of these is it, rename it: %s",
            name_list_text(unknown, NAMES_IN_AN_ERROR).text);
    return notes_add(&decoder->router->notes, "these columns of %s were not compared: %s",
                     decoder->name, name_list_text(unknown, NAMES_IN_A_NOTE).text) ||
           decoder_out_of_room(decoder);
}

static bool take_header(struct sheet *sheet)
{
    struct span line;
    if (!input_line(sheet->decoder->input, &line) || !split_row(sheet, line) ||
        !decoder_store(sheet->decoder, span_trim(sheet->row), &sheet->header))
        return false;
    sheet->header_cells = sheet->cells.count;
    for (size_t i = sheet->cells.count; i-- > 0;) {
        bool is_numbered;
        if (csv_column_named(sheet->cells.cell[i], &is_numbered) == COLUMN_GATEWAY)
            sheet->plan.place[COLUMN_GATEWAY] = i;
    }
    struct name_list unknown = {0};
    bool done = true;
    for (size_t i = 0; done && i < sheet->cells.count; i++)
        done = place_column(sheet, i, &unknown);
    done = done && settle_columns(sheet, &unknown);
    name_list_free(&unknown);
    return done;
}

static bool plan_columns(struct sheet *sheet)
{
    struct decoder *const decoder = sheet->decoder;
    struct csv_layout layout;
    if (!csv_layout_find(input_sample(decoder->input), &layout))
        return !decoder->input->failed &&
               fail(decoder->error, "no column is called 'prefix', and no row starts with one");
    sheet->delimiter = layout.delimiter;
    for (enum csv_column column = 0; column < COLUMN_KIND_COUNT; column++)
        sheet->plan.place[column] = CSV_MOST_CELLS;
    if (layout.title.length > 0 &&
        !notes_add(&decoder->router->notes,
                   "%s: '%.*s' was taken for a title, and the columns for prefix and next hop",
                   decoder->name, SPAN_QUOTE(layout.title)))
        return decoder_out_of_room(decoder);
    for (struct span line; layout.lines_above > 0; layout.lines_above--) {
        if (!input_line(decoder->input, &line))
            return false;
    }
    if (layout.has_header)
        return take_header(sheet);
    sheet->plan.place[COLUMN_DESTINATION] = layout.first_column;
    if (layout.has_length_column)
        sheet->plan.place[COLUMN_LENGTH] = layout.first_column + 1;
    sheet->plan.first_unnamed = layout.first_column + (layout.has_length_column ? 2 : 1);
    return true;
}

/* The line under a header: "---|---" or "====== ===". */
static bool is_rule(struct span row)
{
    for (size_t i = 0; i < row.length; i++) {
        if (!strchr("-=+:| \t\r,;", row.text[i]))
            return false;
    }
    return span_contains(row, "--") || span_contains(row, "==");
}

/* Reading networks as host routes would hide every difference in their lengths. */
static bool check_ignored_cells(const struct sheet *sheet)
{
    const size_t place = sheet->plan.place[COLUMN_DESTINATION];
    struct prefix host;
    if (has_column(&sheet->plan, COLUMN_LENGTH) ||
        !host_parse(cells_at(&sheet->cells, place), &host))
        return true;
    for (size_t i = 0; i < sheet->cells.count; i++) {
        const struct span cell = sheet->cells.cell[i];
        if (sheet->is_ignored[i] && (i == place + 1 || span_starts_with(cell, "255.")) &&
            length_parse(cell, host.family, &host.length))
            return fail(
                sheet->decoder->error,
                "'%.*s' looks like a length or a netmask; if it is, call its column 'length'",
                SPAN_QUOTE(cell));
    }
    return true;
}

/* A first cell such as "#1 uplink" looks just like a row that was commented out. */
static bool check_comment(struct sheet *sheet, struct span line)
{
    const size_t place = sheet->plan.place[COLUMN_DESTINATION];
    struct prefix prefix;
    if (!sheet->header || place == 0 || csv_is_aligned(sheet->delimiter) ||
        cells_split(line, sheet->delimiter, &sheet->cells) != SPLIT_DONE ||
        !prefix_parse_loosely(cells_at(&sheet->cells, place), &prefix))
        return true;
    sheet->decoder->blamed_line = 0;
    return fail(sheet->decoder->error,
                "this may be a comment or a row; remove it, or put its first cell in quotes");
}

static bool check_cells(struct sheet *sheet)
{
    struct decoder *const decoder = sheet->decoder;
    const struct cells *const cells = &sheet->cells;
    if (sheet->header &&
        (cells->count > sheet->header_cells || cells->full_count < sheet->fewest_cells))
        return fail(decoder->error, "the row has %zu cells, but the header has %zu", cells->count,
                    sheet->header_cells);
    for (size_t i = 0; !sheet->header && i < sheet->plan.place[COLUMN_DESTINATION]; i++) {
        if (cells_at(cells, i).length > 0)
            return fail(decoder->error, "the row does not start in the same column as the first");
    }
    if (!has_column(&sheet->plan, COLUMN_ROUTER))
        return true;
    const char *const previous = sheet->router_name;
    return decoder_store(decoder, csv_cell(&sheet->plan, cells, COLUMN_ROUTER),
                         &sheet->router_name) &&
           (!previous || previous == sheet->router_name ||
            fail(decoder->error, "the rows are of several routers, '%s' and '%s'; give each a file",
                 previous, sheet->router_name));
}

static bool decode_row(struct sheet *sheet, struct span line)
{
    struct decoder *const decoder = sheet->decoder;
    if (csv_is_comment(line, sheet->delimiter))
        return check_comment(sheet, line);
    if (!split_row(sheet, line))
        return false;
    if (sheet->cells.count == 0 || is_rule(sheet->row) ||
        (sheet->header && span_is(span_trim(sheet->row), sheet->header)))
        return true;
    struct prefix destination;
    if (!check_cells(sheet) || !check_ignored_cells(sheet) ||
        !csv_row_parse(decoder, &sheet->plan, &sheet->cells, &destination))
        return false;
    const struct span word = csv_cell(&sheet->plan, &sheet->cells, COLUMN_TABLE);
    const char *name = NULL;
    if (word.length > 0 && !cell_is(word, "default") && !cell_is(word, "global") &&
        !decoder_store(decoder, word, &name))
        return false;
    struct table *const table = decoder_table_named(decoder, &sheet->table_words, name);
    return (table && table_add(table, &destination, decoder->route)) ||
           decoder_out_of_room(decoder);
}

bool csv_decode(struct decoder *decoder)
{
    struct router *const router = decoder->router;
    router->origin = ORIGIN_PLAIN;
    router->stated_fields = FIELD_GATEWAY;
    struct sheet sheet = {.decoder = decoder};
    bool done = plan_columns(&sheet);
    for (struct span line; done && input_line(decoder->input, &line);)
        done = decode_row(&sheet, line);
    interner_free(&sheet.table_words);
    writer_free(&sheet.joined);
    done = done && !decoder->input->failed;
    decoder_finish_named_tables(decoder);
    for (size_t i = 0; done && i < router->tables.count; i++)
        done = decoder_join_equal_costs(decoder, router->tables.items[i]);
    return done;
}
