/* The next hops that a BGP route's path attributes (RFC 4271, 4760, 6793) stand for. */
#ifndef FORMATS_BGP_PATH_H
#define FORMATS_BGP_PATH_H

#include "formats/decoder.h"
#include "formats/file_settings.h"

struct bgp_path {
    struct span attributes;
    /* 2 or 4: the bytes of an AS number in AS_PATH. */
    size_t as_size;
    enum family family;
    uint32_t peer_as;
};

/* Makes the decoder's route from the path. One with no address for a next hop is anonymous. */
bool bgp_path_route(struct decoder *decoder, const struct bgp_path *path, enum mrt_nexthop choice);

#endif
