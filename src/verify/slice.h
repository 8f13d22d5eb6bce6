/*
 * A slice is a class of packets that all see a table the same way. Most tables have only the plain
 * slice; each TOS value and each source prefix in their routes adds one.
 */
#ifndef VERIFY_SLICE_H
#define VERIFY_SLICE_H

#include "verify/judge.h"

enum slice_kind {
    /* Only the ordinary routes. */
    SLICE_PLAIN,
    /* IPv4 packets with the TOS value `tos`. */
    SLICE_TOS,
    /*
     * IPv6 packets whose source is in `from` and in no more specific source prefix. With a `from`
     * of length 0, that is the packets that match no source prefix at all.
     */
    SLICE_SOURCE,
};

struct slice {
    enum slice_kind kind;
    uint8_t tos;
    struct prefix from;
};

typedef VECTOR(struct slice) slice_list;

static inline bool slice_has_family(const struct slice *slice, enum family family)
{
    return slice->kind == SLICE_PLAIN || (slice->kind == SLICE_TOS) == (family == FAMILY_IPV4);
}

/* Fills an empty list with the slices of the judge's tables, the plain one first. */
bool list_slices(const struct judge *judge, slice_list *slices);

#endif
