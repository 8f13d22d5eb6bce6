/* What the columns of a table mean, by their names. */
#ifndef FORMATS_CSV_COLUMNS_H
#define FORMATS_CSV_COLUMNS_H

#include "fib/span.h"

enum csv_column {
    COLUMN_UNKNOWN,
    /* A comment, an age and the like. */
    COLUMN_REMARK,
    COLUMN_DESTINATION,
    /* "Prefix" or "CIDR": the destination, or only its length if another column is that. */
    COLUMN_PREFIX,
    COLUMN_LENGTH,
    COLUMN_GATEWAY,
    /* An AS number or a label, which stands for the next hop if no column has a gateway. */
    COLUMN_LABEL,
    COLUMN_DEVICE,
    COLUMN_WEIGHT,
    COLUMN_TYPE,
    COLUMN_METRIC,
    COLUMN_DISTANCE,
    COLUMN_PROTOCOL,
    COLUMN_TABLE,
    COLUMN_ROUTER,
    COLUMN_KIND_COUNT,
};

/*
 * Case, spaces, punctuation and a remark in brackets do not count. `is_numbered` is set for a name
 * such as "Next hop 2".
 */
enum csv_column csv_column_named(struct span name, bool *is_numbered);

/* Compares with a word in lower case, without regard to case. */
bool cell_is(struct span cell, const char *word);

#endif
