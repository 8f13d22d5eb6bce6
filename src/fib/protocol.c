#include "fib/protocol.h"

#include <stdio.h>

static const char *const well_known[UINT8_MAX + 1] = {
    [0] = "unspec",      [1] = "redirect", [2] = "kernel",  [3] = "boot",    [4] = "static",
    [8] = "gated",       [9] = "ra",       [10] = "mrt",    [11] = "zebra",  [12] = "bird",
    [13] = "dnrouted",   [14] = "xorp",    [15] = "ntk",    [16] = "dhcp",   [17] = "mrouted",
    [18] = "keepalived", [42] = "babel",   [84] = "ovn",    [99] = "openr",  [186] = "bgp",
    [187] = "isis",      [188] = "ospf",   [189] = "rip",   [190] = "ripng", [191] = "nhrp",
    [192] = "eigrp",     [193] = "ldp",    [194] = "sharp", [195] = "pbr",   [197] = "openfabric",
    [198] = "srte",
};

/* FRR calls its number 196 "static" too. It stays a number so that it can be told from 4. */
static const char frr_static[] = "196";

const char *protocol_from_number(struct interner *strings, uint8_t number)
{
    if (well_known[number])
        return intern_string(strings, span_of(well_known[number]));
    char digits[sizeof "255"];
    snprintf(digits, sizeof digits, "%u", number);
    return intern_string(strings, span_of(digits));
}

const char *protocol_from_word(struct interner *strings, struct span word)
{
    uint32_t number;
    if (span_to_u32(word, &number) && number <= UINT8_MAX)
        return protocol_from_number(strings, (uint8_t)number);
    /* Old versions of iproute2 call protocol 0 "none". */
    return span_is(word, "none") ? protocol_from_number(strings, 0) : intern_string(strings, word);
}

const char *protocol_display_name(const char *protocol)
{
    return strcmp(protocol, frr_static) == 0 ? "static" : protocol;
}

bool protocol_number(const char *protocol, uint8_t *number)
{
    uint32_t found = (uint32_t)span_find(span_of(protocol), well_known, ARRAY_LENGTH(well_known));
    if (found > UINT8_MAX && (!span_to_u32(span_of(protocol), &found) || found > UINT8_MAX))
        return false;
    *number = (uint8_t)found;
    return true;
}
