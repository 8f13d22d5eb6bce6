/*
 * Fuzzes the decoder of the format that FIBCHECK_FUZZ_FORMAT names. Without it, the target is the
 * detection of formats, and the decompression and cleaning before it.
 */
#include <stdlib.h>

#include "fib/completion.h"
#include "formats/decode.h"
#include "round_trip.h"

enum {
    /* A few bytes of bzip2 can unpack to more than is worth the time. */
    MOST_BYTES = 1 << 20
};

static const struct format *format_named(const char *name)
{
    if (!name)
        return NULL;
    return strcmp(name, ip_address_format.name) == 0     ? &ip_address_format
           : strcmp(name, ip_neighbour_format.name) == 0 ? &ip_neighbour_format
                                                         : format_by_name(name);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *const name = getenv("FIBCHECK_FUZZ_FORMAT");
    struct file_request request = {
        .name = "input", .format = format_named(name), .settings = DEFAULT_FILE_SETTINGS};
    request.settings.max_bytes = MOST_BYTES;
    request.settings.mrt_nexthop = (enum mrt_nexthop)(size % (MRT_NEXTHOP_ORIGIN_AS + 1));
    if (request.format && request.format->picks_its_part && size % 2 == 0)
        request.part = "AS64501";

    struct span text = {(const char *)bytes, size};
    struct router router = {0};
    struct error error;
    bool is_read = decode_file(memory_stream(&text), &request, &router, &error);
    if (is_read && request.format && request.format->is_companion) {
        router.is_whole = true;
        router.stated_fields = FIELDS_ALL;
        is_read = router_complete(&router);
    }
    if (is_read)
        demand_round_trip(&router);
    router_free(&router);
    return 0;
}
