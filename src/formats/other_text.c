#include "formats/other_text.h"

#include "fib/vector.h"

enum {
    /* Far enough in, the same words are more likely to be a slip in a real listing. */
    TELLING_BYTES = 400
};

static const struct {
    const char *mark;
    const char *description;
} kinds[] = {
    {": <LOOPBACK", "the output of 'ip address' or 'ip link'"},
    {": <BROADCAST", "the output of 'ip address' or 'ip link'"},
    {"\"ifindex\"", "the output of 'ip address' or 'ip link'"},
    {" lladdr ", "the output of 'ip neighbour'"},
    {"from all lookup ", "the output of 'ip rule'"},
    {"frr defaults ", "FRR's configuration"},
    {"Building configuration", "FRR's configuration"},
    {"BGP router identifier ", "FRR's BGP summary"},
    {"BGP table version is ", "a BGP table of FRR's; use 'show ip route'"},
    {" RefCnt: ", "FRR's nexthop groups"},
    {"router id ", "BIRD's configuration"},
    {"Proto      Table ", "BIRD's list of protocols"},
    {"proto    table ", "BIRD's list of protocols"},
    {"TABLE_DUMP", "the output of bgpdump; give the MRT file itself"},
    {"\nInternet:", "the netstat of BSD or macOS"},
    {"Interface List", "the 'route print' of Windows"},
    {"<html", "a web page"},
    {"<!DOCTYPE ", "a web page"},
};

const char *other_text_describe(struct span sample)
{
    if (sample.length > TELLING_BYTES)
        sample.length = TELLING_BYTES;
    for (size_t i = 0; i < ARRAY_LENGTH(kinds); i++) {
        if (span_contains(sample, kinds[i].mark))
            return kinds[i].description;
    }
    return NULL;
}
