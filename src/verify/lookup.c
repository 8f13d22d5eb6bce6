#include "verify/lookup.h"

#include <stdlib.h>

#include "verify/view.h"

enum {
    /* The kernel compares only these bits of a packet's TOS byte with a route's. */
    ROUTED_TOS_BITS = 0x1c
};

static struct slice slice_of(const struct packet *packet)
{
    if (packet->destination.family == FAMILY_IPV6)
        return (struct slice){.kind = SLICE_SOURCE, .from = packet->source};
    return (struct slice){.kind = SLICE_TOS, .tos = packet->tos & ROUTED_TOS_BITS};
}

static bool look_up(struct lookup *lookup, const struct judge *judge, const struct prefix *host,
                    struct slice slice)
{
    *lookup = (struct lookup){
        .judge = judge,
        .row = calloc(judge_width(judge), sizeof *lookup->row),
        .matched = calloc(judge_width(judge), sizeof *lookup->matched),
    };
    if (!lookup->row || !lookup->matched)
        return false;
    for (size_t i = 0; i < judge_width(judge); i++) {
        const struct viewpoint viewpoint = {judge, i, host->family, &slice};
        lookup->row[i] = view_lookup(&viewpoint, host, &lookup->matched[i]);
    }
    if (!judge_agrees(judge, lookup->row))
        lookup->kind = judge_difference(judge, lookup->row);
    return true;
}

bool lookup_run(struct lookup *lookup, const struct judge *judge, const struct packet *packet)
{
    return look_up(lookup, judge, &packet->destination, slice_of(packet));
}

bool lookup_plainly(struct lookup *lookup, const struct judge *judge, const struct prefix *host)
{
    return look_up(lookup, judge, host, (struct slice){.kind = SLICE_PLAIN});
}

void lookup_free(struct lookup *lookup)
{
    free(lookup->row);
    free(lookup->matched);
    *lookup = (struct lookup){0};
}
