/*
 * What the forms of iproute2's text share: lines of routes and nexthop objects go in, and tables
 * come out as the kernel would hold them.
 */
#ifndef FORMATS_IP_LISTING_H
#define FORMATS_IP_LISTING_H

#include "formats/ip_nexthop.h"

struct ip_listing {
    struct decoder *decoder;
    struct route_syntax syntax;
    /* An object may interrupt a route, so it has a decoder of its own. */
    struct decoder object_decoder;
    struct route_syntax object_syntax;
    struct nexthop_objects objects;
    struct interner table_words;
    const char *boot_protocol;

    /* A route may go on over further lines, so it waits in the decoder. 0 if none does. */
    size_t pending_line;
    /* The first line whose route gives only a nexthop id, or 0. */
    size_t first_bare_id_line;
    /* The route that was stored last, and where. The number is 0 if it was left out. */
    struct table *last_table;
    uint32_t last_number;
    enum family last_family;
    /* Whether routes so far have had a hop with a device, and one without. */
    bool has_devices;
    bool lacks_devices;
};

/* The listing may not be moved. Call ip_listing_free() even if this fails. */
bool ip_listing_init(struct ip_listing *listing, struct decoder *decoder,
                     enum route_dialect dialect);
void ip_listing_free(struct ip_listing *listing);

/* Takes a line as `ip route` or `ip nexthop` prints it. */
bool ip_listing_take_line(struct ip_listing *listing, struct span line);

/* Adds the route that is waiting for further lines, if one is. */
bool ip_listing_flush(struct ip_listing *listing);

/* Completes the decoder's route, whose family must be settled, and stores it without its prefix. */
bool ip_listing_store(struct ip_listing *listing);

/* Call it after the last line. */
bool ip_listing_finish(struct ip_listing *listing);

#endif
