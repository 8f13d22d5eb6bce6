/*
 * FRR's `show ip route` and `show ipv6 route`, as text and as JSON, from version 7.5 on.
 *
 * Only what zebra intends is kept: for each prefix the route that it chose for the FIB, with the
 * hops that it would send to the kernel. What it believes to be installed plays no part. A chosen
 * route that is the kernel's own has the protocol "kernel" or "connected".
 */
#ifndef FORMATS_FRR_H
#define FORMATS_FRR_H

#include "formats/decoder.h"

/* Whether a line is one that only FRR's text starts with. */
bool frr_text_recognize(struct span line);

/* Marks a router as FRR's, and as a whole one if it has several tables. */
void frr_describe(struct router *router);

/* For saved listings. */
bool frr_text_decode_file(struct decoder *decoder);
bool frr_json_decode_file(struct decoder *decoder);

/* The decoder's context for replies from a running zebra. */
struct frr_request {
    /* The VRF that was asked about, or NULL for the default one, whatever its name. */
    const char *vrf;
    /* Each VRF is a namespace, with tables of its own. */
    bool vrfs_are_namespaces;
};

/* Adds a text listing to the router's tables. */
bool frr_text_decode_reply(struct decoder *decoder);

/* Corrects routes in the finished tables with what only JSON tells. */
bool frr_json_amend(struct decoder *decoder);

#endif
