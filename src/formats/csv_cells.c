#include "formats/csv_cells.h"

static struct span skip_padding(struct span text, char delimiter)
{
    while (text.length > 0 && is_blank(*text.text) && (*text.text != '\t' || delimiter != '\t'))
        text = span_after(text, 1);
    return text;
}

static bool starts_with_delimiter(struct span text, char delimiter)
{
    if (delimiter == CSV_WIDE_BLANKS)
        return *text.text == '\t' || span_starts_with(text, "  ") || span_starts_with(text, " \t");
    return delimiter == CSV_BLANKS ? is_blank(*text.text) : *text.text == delimiter;
}

static struct span take_bare_cell(struct span *rest, char delimiter)
{
    struct span cell = {rest->text, 0};
    while (cell.length < rest->length &&
           !starts_with_delimiter(span_after(*rest, cell.length), delimiter))
        cell.length++;
    *rest = span_after(*rest, cell.length);
    return cell;
}

static bool take_quoted_cell(struct span *rest, struct span *cell)
{
    for (size_t i = 1; i < rest->length; i++) {
        if (rest->text[i] != '"')
            continue;
        if (i + 1 == rest->length || rest->text[i + 1] != '"') {
            *cell = (struct span){rest->text + 1, i - 1};
            *rest = span_after(*rest, i + 1);
            return true;
        }
        i++;
    }
    return false;
}

enum split_result cells_split(struct span row, char delimiter, struct cells *cells)
{
    const bool is_aligned = csv_is_aligned(delimiter);
    cells->count = cells->full_count = 0;
    for (row = skip_padding(row, delimiter); !is_aligned || (row.length > 0 && *row.text != '#');) {
        struct span cell;
        if (!span_starts_with(row, "\""))
            cell = take_bare_cell(&row, delimiter);
        else if (!take_quoted_cell(&row, &cell))
            return SPLIT_IN_QUOTES;
        cell = span_trim(cell);
        /* A spreadsheet may pad its rows with any number of empty cells. */
        if (cells->full_count < CSV_MOST_CELLS)
            cells->cell[cells->full_count++] = cell;
        else if (cell.length > 0)
            return SPLIT_TOO_MANY_CELLS;
        if (cell.length > 0)
            cells->count = cells->full_count;

        row = skip_padding(row, delimiter);
        if (row.length == 0)
            break;
        if (!is_aligned && *row.text != delimiter)
            return SPLIT_TEXT_AFTER_QUOTE;
        row = skip_padding(span_after(row, is_aligned ? 0 : 1), delimiter);
    }
    return SPLIT_DONE;
}
