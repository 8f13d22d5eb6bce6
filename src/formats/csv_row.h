/* Turns the cells of one row into the decoder's route. */
#ifndef FORMATS_CSV_ROW_H
#define FORMATS_CSV_ROW_H

#include "formats/csv_cells.h"
#include "formats/csv_columns.h"
#include "formats/decoder.h"

/* Which cell holds what. */
struct csv_plan {
    /* For each kind of column, its place, or CSV_MOST_CELLS if the table has none. */
    size_t place[COLUMN_KIND_COUNT];
    /* The columns with next hops, of which there may be several. */
    bool has_hops[CSV_MOST_CELLS];
    /* There is no header, and the cells from this one on are hops, or a gateway and a device. */
    size_t first_unnamed;
};

static inline struct span csv_cell(const struct csv_plan *plan, const struct cells *cells,
                                   enum csv_column column)
{
    return cells_at(cells, plan->place[column]);
}

/* It adds FIELD_DEVICE to the router's fields if the row has a device. */
bool csv_row_parse(struct decoder *decoder, const struct csv_plan *plan, const struct cells *cells,
                   struct prefix *destination);

#endif
