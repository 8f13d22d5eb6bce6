/* Works out from a table's first lines how it is delimited, and where its rows start. */
#ifndef FORMATS_CSV_LAYOUT_H
#define FORMATS_CSV_LAYOUT_H

#include "formats/csv_cells.h"

struct csv_layout {
    char delimiter;
    /* The lines above the header, or above the first row if there is none. */
    size_t lines_above;
    /* The last of them that is no comment, or an empty span. */
    struct span title;
    bool has_header;
    /* Without a header: the destination's column, and whether the next holds its length. */
    size_t first_column;
    bool has_length_column;
    /* The text reads the same, or better, as a plain table. */
    bool is_plain;
};

/* Returns false if the sample has neither a header nor a row. */
bool csv_layout_find(struct span sample, struct csv_layout *layout);

/* A line with only blanks or a comment. A row may start with ';' if that is the delimiter. */
bool csv_is_comment(struct span line, char delimiter);

#endif
