/* The properties of a route that a comparison can take into account, as a set of bits. */
#ifndef FIB_FIELDS_H
#define FIB_FIELDS_H

#include "fib/span.h"

enum field {
    FIELD_GATEWAY = 1 << 0,
    FIELD_DEVICE = 1 << 1,
    FIELD_WEIGHT = 1 << 2,
    FIELD_ENCAP = 1 << 3,
    FIELD_SRC = 1 << 4,
    FIELD_MTU = 1 << 5,
    FIELDS_DEFAULT = FIELD_GATEWAY | FIELD_DEVICE | FIELD_WEIGHT | FIELD_ENCAP,
    FIELDS_ALL = FIELDS_DEFAULT | FIELD_SRC | FIELD_MTU,
};

struct fields_text {
    char text[80];
};

/* The field that has this name, or 0. */
unsigned field_parse(struct span name);

/* The names of a set of fields, with a separator of at most 4 bytes between them. */
struct fields_text fields_text(unsigned fields, const char *separator);

#endif
