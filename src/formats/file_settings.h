/* What the user can say about how a file is to be read. */
#ifndef FORMATS_FILE_SETTINGS_H
#define FORMATS_FILE_SETTINGS_H

#include <stdint.h>

/* What counts as the next hop of a BGP route. */
enum mrt_nexthop {
    MRT_NEXTHOP_IP,
    MRT_NEXTHOP_NEIGHBOR_AS,
    MRT_NEXTHOP_ORIGIN_AS,
};

/* About 40 Internet tables, and 10 of them as FRR's JSON. */
#define DEFAULT_MAX_ROUTES UINT64_C(50000000)
#define DEFAULT_MAX_BYTES (UINT64_C(16) << 30)

struct file_settings {
    enum mrt_nexthop mrt_nexthop;
    uint64_t max_routes;
    /* After decompression. */
    uint64_t max_bytes;
};

#define DEFAULT_FILE_SETTINGS \
    ((struct file_settings){.max_routes = DEFAULT_MAX_ROUTES, .max_bytes = DEFAULT_MAX_BYTES})

#endif
