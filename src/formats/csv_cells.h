/* Splits a row of a table into cells, as RFC 4180 does, but with any delimiter and with padding. */
#ifndef FORMATS_CSV_CELLS_H
#define FORMATS_CSV_CELLS_H

#include "fib/span.h"

enum {
    CSV_MOST_CELLS = 256
};

/* Delimiters for columns that are aligned with blanks: any run of them, or a run of two or more. */
#define CSV_BLANKS ' '
#define CSV_WIDE_BLANKS '_'

struct cells {
    /* Up to the last one that is not empty, and with the empty ones after it. */
    size_t count;
    size_t full_count;
    /* Without their padding and quotes. A quote that was doubled stays so. */
    struct span cell[CSV_MOST_CELLS];
};

enum split_result {
    SPLIT_DONE,
    /* The row goes on in the next line. */
    SPLIT_IN_QUOTES,
    SPLIT_TEXT_AFTER_QUOTE,
    SPLIT_TOO_MANY_CELLS,
};

enum split_result cells_split(struct span row, char delimiter, struct cells *cells);

static inline bool csv_is_aligned(char delimiter)
{
    return delimiter == CSV_BLANKS || delimiter == CSV_WIDE_BLANKS;
}

/* Empty for a cell that the row does not have. */
static inline struct span cells_at(const struct cells *cells, size_t index)
{
    return index < cells->count ? cells->cell[index] : span_of("");
}

#endif
