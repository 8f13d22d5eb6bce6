/*
 * The lines of a snapshot that are not routes: a kind, then `KEYWORD VALUE` for each member of a
 * struct that is not zero. One table for each kind drives both writing and reading, so that the
 * two cannot drift apart.
 */
#ifndef FORMATS_RECORD_H
#define FORMATS_RECORD_H

#include "fib/router.h"
#include "fib/writer.h"

/* What a snapshot says of the source as a whole. */
struct source_record {
    const char *origin;
    bool is_whole;
    const char *stated_fields;
    const char *netns_name;
    bool omits_family[FAMILY_COUNT];
    bool has_link_indexes;
    bool has_paired_drop_types;
    bool has_no_drop_types;
};

struct trailer_record {
    uint32_t routes;
};

enum record_kind {
    /* Each is followed by the struct that it fills. */
    RECORD_SOURCE,    /* struct source_record */
    RECORD_LINK,      /* struct link */
    RECORD_ADDRESS,   /* struct link_address */
    RECORD_NEIGHBOUR, /* struct neighbour */
    RECORD_RULE,      /* struct rule */
    RECORD_TABLE,     /* struct table_name */
    RECORD_TRAILER,   /* struct trailer_record */
    RECORD_KIND_COUNT,
};

union record {
    struct source_record source;
    struct link link;
    struct link_address address;
    struct neighbour neighbour;
    struct rule rule;
    struct table_name table;
    struct trailer_record trailer;
};

/* The kind that a line with this first word has, or RECORD_KIND_COUNT. */
enum record_kind record_kind_of(struct span word);

/* Writes one line. `record` points to the kind's struct. */
void record_write(struct writer *writer, enum record_kind kind, const void *record);

/* Parses what follows a line's first word. */
bool record_parse(struct span rest, enum record_kind kind, struct interner *strings,
                  union record *record, struct error *error);

#endif
