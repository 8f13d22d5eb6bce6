#include "formats/mrt_peers.h"

#include <inttypes.h>
#include <stdlib.h>

#include "fib/count.h"
#include "fib/prefix_text.h"

enum {
    MOST_LISTED = 1000
};

static bool is_named_by(const struct mrt_peer *peer, struct span words)
{
    for (struct span word; span_take_field(&words, ',', &word);) {
        struct prefix address;
        uint32_t as;
        if (host_parse(word, &address)) {
            if (prefix_compare(&address, &peer->address) != 0)
                return false;
            continue;
        }
        if (!span_take_start(&word, "AS"))
            span_take_start(&word, "as");
        if (!span_to_u32(word, &as) || as != peer->as)
            return false;
    }
    return true;
}

uint32_t mrt_peers_number(struct mrt_peers *peers, const struct prefix *address, uint32_t as)
{
    struct mrt_peer peer = {.address = *address, .as = as};
    const uint32_t number = intern(&peers->numbers, &peer, offsetof(struct mrt_peer, is_wanted));
    if (number <= peers->list.count)
        return number;
    peer.is_wanted = !peers->wanted || is_named_by(&peer, span_of(peers->wanted));
    return VECTOR_PUSH(&peers->list, peer) ? number : 0;
}

static size_t route_count(const struct mrt_peer *peer)
{
    return peer->route_counts[FAMILY_IPV4] + peer->route_counts[FAMILY_IPV6];
}

static int compare_largest_first(const void *left, const void *right)
{
    const struct mrt_peer *const a = left;
    const struct mrt_peer *const b = right;
    if (route_count(a) != route_count(b))
        return route_count(a) > route_count(b) ? -1 : 1;
    const int order = prefix_compare(&a->address, &b->address);
    return order != 0 ? order : (a->as > b->as) - (a->as < b->as);
}

static bool list_peers(const struct mrt_peers *peers, size_t count, struct notes *lines)
{
    size_t width = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t length = strlen(host_text(&peers->list.items[i].address).text);
        width = length > width ? length : width;
    }
    for (size_t i = 0; i < count && i < MOST_LISTED; i++) {
        const struct mrt_peer *const peer = &peers->list.items[i];
        if (!notes_add(lines, "  %-*s  AS%-10" PRIu32 " %9s route%s", (int)width,
                       host_text(&peer->address).text, peer->as,
                       number_grouped(route_count(peer)).text, route_count(peer) == 1 ? "" : "s"))
            return false;
    }
    return count <= MOST_LISTED || notes_add(lines, "  and %zu more", count - MOST_LISTED);
}

bool mrt_peers_check_choice(struct mrt_peers *peers, struct decoder *decoder)
{
    VECTOR_SORT(&peers->list, compare_largest_first);
    size_t with_routes = 0;
    size_t wanted = 0;
    for (; with_routes < peers->list.count && route_count(&peers->list.items[with_routes]) > 0;
         with_routes++)
        wanted += peers->list.items[with_routes].is_wanted;
    if (wanted == 1 || with_routes == 0)
        return true;
    if (!list_peers(peers, with_routes, &decoder->router->error_details))
        return decoder_out_of_room(decoder);
    if (!peers->wanted)
        return fail(decoder->error,
                    "it has the routes of %zu peers; pick one by address or AS, as in '%s#%s'",
                    with_routes, strcmp(decoder->name, "stdin") == 0 ? "-" : decoder->name,
                    host_text(&peers->list.items[0].address).text);
    if (wanted == 0)
        return fail(decoder->error, "it has no routes from a peer '%s', only from these",
                    peers->wanted);
    return fail(decoder->error, "'%s' fits %zu peers; pick one as ADDRESS or ADDRESS,AS",
                peers->wanted, wanted);
}

void mrt_peers_free(struct mrt_peers *peers)
{
    free(peers->list.items);
    interner_free(&peers->numbers);
}
