#include "verify/options.h"

#include <fnmatch.h>
#include <stdlib.h>

#include "fib/protocol.h"

bool options_ignore_protocol(struct compare_options *options, struct span name_or_number)
{
    const char *const protocol = protocol_from_word(&options->strings, name_or_number);
    return protocol && VECTOR_PUSH(&options->ignored_protocols, protocol);
}

bool options_ignore_device(struct compare_options *options, struct span pattern)
{
    const char *const copy = intern_string(&options->strings, pattern);
    return copy && VECTOR_PUSH(&options->ignored_devices, copy);
}

bool options_add_synonym(struct compare_options *options, struct span one, struct span other)
{
    const struct synonym synonym = {intern_string(&options->strings, one),
                                    intern_string(&options->strings, other)};
    return synonym.one && synonym.other && VECTOR_PUSH(&options->synonyms, synonym);
}

bool options_ignores_protocol(const struct compare_options *options, const char *protocol)
{
    for (size_t i = 0; protocol && i < options->ignored_protocols.count; i++) {
        const char *const ignored = options->ignored_protocols.items[i];
        if (strcmp(ignored, protocol) == 0 || strcmp(ignored, protocol_display_name(protocol)) == 0)
            return true;
    }
    return false;
}

static bool ignores_device(const struct compare_options *options, const char *device)
{
    for (size_t i = 0; device && i < options->ignored_devices.count; i++) {
        if (fnmatch(options->ignored_devices.items[i], device, 0) == 0)
            return true;
    }
    return false;
}

bool options_hide_route(const struct compare_options *options, const struct route *route)
{
    if (route->flags & ROUTE_HOUSEKEEPING && !options->include_housekeeping)
        return true;
    if (options_ignores_protocol(options, route->protocol))
        return true;
    for (uint32_t i = 0; i < route->hop_count; i++) {
        if (!ignores_device(options, route->hops[i].device))
            return false;
    }
    return route->hop_count > 0;
}

bool options_use_hop(const struct compare_options *options, const struct hop *hop)
{
    return !(hop->flags & HOP_DEAD) && !ignores_device(options, hop->device);
}

void options_free(struct compare_options *options)
{
    free(options->only.items);
    free(options->ignored.items);
    free(options->ignored_protocols.items);
    free(options->ignored_devices.items);
    free(options->synonyms.items);
    interner_free(&options->strings);
    *options = (struct compare_options){0};
}
