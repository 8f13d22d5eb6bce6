/*
 * An encapsulation in the JSON of `ip route`, turned back into text. Newer versions of iproute2
 * give it an object of its own. Older ones let its keys follow "encap" among those of the route,
 * which then has "dst" or "table" twice.
 */
#ifndef FORMATS_IP_JSON_ENCAP_H
#define FORMATS_IP_JSON_ENCAP_H

#include "formats/encap.h"
#include "formats/json_events.h"

/* A zeroed one is ready for the first event. */
struct json_encap {
    const struct encap_type *type;
    /* The keys that have come, each after a space. */
    struct writer keys;
    /* The value of "dst", which MPLS wants first and without a keyword. */
    struct writer destination;
    struct writer fields;
    struct writer list;
    size_t list_length;
};

/* `key_depth` is that of the keys of the route, hop or nexthop object that has the "encap". */

/* Whether an event after the first still belongs to the encapsulation. */
bool json_encap_wants(const struct json_encap *encap, const struct json_event *event,
                      size_t key_depth);

bool json_encap_take(struct json_encap *encap, const struct json_event *event, size_t key_depth,
                     struct error *error);

/* Appends " encap ..." to the text, and gets ready for another. */
bool json_encap_finish(struct json_encap *encap, struct writer *text, struct error *error);

void json_encap_free(struct json_encap *encap);

#endif
