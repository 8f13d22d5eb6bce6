#include "formats/ip_inventory.h"

#include <stdlib.h>

#include "fib/prefix_text.h"

#define HOW_TO_CAPTURE "use 'ip -d address', without -o, -br or -j"

/* A link names others that may come later. */
struct references {
    const char *master;
    const char *lower;
};

struct address_listing {
    struct decoder *decoder;
    struct inventory *inventory;
    /* One for each link. */
    VECTOR(struct references) references;
    /* The last line was one of a link's details, which old versions break in the middle. */
    bool is_in_details;
};

/* The word after a keyword, or an empty one. */
static struct span value_of(struct span line, const char *keyword)
{
    for (struct span word; (word = span_take_word(&line)).length > 0;) {
        if (span_is(word, keyword))
            return span_take_word(&line);
    }
    return span_of("");
}

static bool store_if_given(struct decoder *decoder, struct span word, const char **stored)
{
    return word.length == 0 || decoder_store(decoder, word, stored);
}

/* Netlink's are in lower case, and one of zeros is none. */
static bool store_mac(struct decoder *decoder, struct span word, const char **stored)
{
    char lower[64];
    bool is_zero = true;
    for (size_t i = 0; i < word.length && i < sizeof lower; i++) {
        lower[i] = (char)(word.text[i] >= 'A' && word.text[i] <= 'F' ? word.text[i] - 'A' + 'a'
                                                                     : word.text[i]);
        is_zero &= strchr("0:.", lower[i]) != NULL;
    }
    return is_zero || word.length > sizeof lower ||
           decoder_store(decoder, (struct span){lower, word.length}, stored);
}

static bool take_index(struct span *line, uint32_t *index)
{
    const struct span word = span_take_word(line);
    return word.length > 1 && word.text[word.length - 1] == ':' &&
           span_to_u32((struct span){word.text, word.length - 1}, index) && *index;
}

/* "eth1@if7: <BROADCAST,UP,LOWER_UP> mtu 1500 master red" */
static bool take_link(struct address_listing *listing, uint32_t index, struct span line)
{
    struct decoder *const decoder = listing->decoder;
    struct span lower = span_take_word(&line);
    struct span flags = span_take_word(&line);
    if (lower.length < 2 || lower.text[--lower.length] != ':' || *lower.text == '@' ||
        !span_take_start(&flags, "<") || !span_contains(flags, ">"))
        return fail(decoder->error, "expected 'INDEX: NAME: <FLAGS>'; " HOW_TO_CAPTURE);
    struct link link = {.index = index};
    struct references references = {0};
    struct span name;
    span_take_field(&lower, '@', &name);
    flags.length--;
    bool lacks_carrier = false;
    for (struct span flag; span_take_field(&flags, ',', &flag);) {
        link.up |= span_is(flag, "UP");
        lacks_carrier |= span_is(flag, "NO-CARRIER");
    }
    link.carrier = link.up && !lacks_carrier;
    span_to_u32(value_of(line, "mtu"), &link.mtu);
    return decoder_store(decoder, name, &link.name) &&
           store_if_given(decoder, value_of(line, "master"), &references.master) &&
           (!lower.text || store_if_given(decoder, lower, &references.lower)) &&
           ((VECTOR_PUSH(&listing->inventory->links, link) &&
             VECTOR_PUSH(&listing->references, references)) ||
            decoder_out_of_room(decoder));
}

/* "192.0.2.1/24 scope global e0" or "192.0.2.1 peer 192.0.2.2/32 ..." */
static bool take_address(struct address_listing *listing, const struct link *link, struct span line)
{
    struct link_address address = {.device = link->name,
                                   .has_no_route = span_contains(line, "noprefixroute"),
                                   .is_duplicate = span_contains(line, " dadfailed")};
    const struct span local = span_take_word(&line);
    const bool has_peer = span_take_if(&line, "peer");
    if (!prefix_parse(local, &address.local) ||
        (has_peer && !prefix_parse(span_take_word(&line), &address.peer)))
        return fail(listing->decoder->error, "'%.*s' is not an address", SPAN_QUOTE(local));
    address.subnet_length = has_peer ? address.peer.length : address.local.length;
    address.local.length = (uint16_t)family_bits(address.local.family);
    address.peer.length = (uint16_t)(has_peer ? family_bits(address.peer.family) : 0);
    return VECTOR_PUSH(&listing->inventory->addresses, address) ||
           decoder_out_of_room(listing->decoder);
}

/* The first line after the link layer's that is not about a master names the link's kind. */
static bool take_detail(struct decoder *decoder, struct link *link, struct span word,
                        struct span rest)
{
    static const char *const others[] = {"valid_lft", "altname", "alias",   "vf",
                                         "RX:",       "TX:",     "prog/xdp"};
    if (link->kind || span_contains(word, "_slave") || strchr("0123456789", *word.text) ||
        span_find(word, others, ARRAY_LENGTH(others)) < ARRAY_LENGTH(others))
        return true;
    if (span_is(word, "vrf") && !span_to_u32(value_of(rest, "table"), &link->vrf_table))
        return fail(decoder->error, "the VRF has no table");
    if (span_is(word, "vlan"))
        span_to_u32(value_of(rest, "id"), &link->vlan);
    return decoder_store(decoder, word, &link->kind);
}

static bool take_address_line(struct address_listing *listing, struct span line)
{
    struct decoder *const decoder = listing->decoder;
    struct span rest = line;
    uint32_t index;
    const bool was_in_details = listing->is_in_details;
    listing->is_in_details = false;
    if (is_line_end(line))
        return true;
    if (take_index(&rest, &index))
        return take_link(listing, index, rest);
    rest = line;
    const struct span word = span_take_word(&rest);
    struct link *const link =
        listing->references.count
            ? &listing->inventory->links.items[listing->inventory->links.count - 1]
            : NULL;
    if (link && (span_is(word, "inet") || span_is(word, "inet6")))
        return take_address(listing, link, rest);
    if (link && span_starts_with(word, "link/")) {
        const struct span netns =
            value_of(rest, span_contains(rest, "link-netnsid") ? "link-netnsid" : "link-netns");
        return store_if_given(decoder, netns, &link->peer_netnsid) &&
               (!span_is(word, "link/ether") ||
                store_mac(decoder, span_take_word(&rest), &link->mac));
    }
    if (!link || (!is_blank(*line.text) && !(was_in_details && span_contains(word, "_"))))
        return fail(decoder->error, "this is not the output of 'ip address'; " HOW_TO_CAPTURE);
    listing->is_in_details = true;
    return !is_blank(*line.text) || take_detail(decoder, link, word, rest);
}

static void resolve_references(const struct address_listing *listing)
{
    const struct inventory *const inventory = listing->inventory;
    for (size_t i = 0; i < listing->references.count; i++) {
        struct link *const link = &inventory->links.items[i];
        const struct references *const named = &listing->references.items[i];
        const struct link *const master =
            named->master ? inventory_link_named(inventory, named->master) : NULL;
        const struct link *const lower = named->lower && !link->peer_netnsid
                                             ? inventory_link_named(inventory, named->lower)
                                             : NULL;
        struct span index = span_of(named->lower ? named->lower : "");
        link->master = master ? master->index : 0;
        link->peer = lower ? lower->index : 0;
        if (!lower && span_take_start(&index, "if"))
            span_to_u32(index, &link->peer);
    }
}

bool ip_address_decode(struct decoder *decoder)
{
    struct address_listing listing = {.decoder = decoder, .inventory = &decoder->router->inventory};
    bool done = listing.inventory->links.count == 0 ||
                fail(decoder->error, "the router's links are known already");
    for (struct span line; done && input_line(decoder->input, &line);)
        done = take_address_line(&listing, line);
    done = done && !decoder->input->failed &&
           (listing.references.count > 0 || fail(decoder->error, "no links in it"));
    if (done)
        resolve_references(&listing);
    free(listing.references.items);
    return done;
}

/* "192.0.2.2 dev e0 lladdr 02:00:00:00:02:00 router REACHABLE" */
static bool take_neighbour(struct decoder *decoder, struct span line)
{
    struct neighbour neighbour = {.permanent = span_contains(line, " PERMANENT")};
    if (is_line_end(line))
        return true;
    if (!host_parse(span_take_word(&line), &neighbour.host) || !span_take_if(&line, "dev") ||
        span_peek_word(line).length == 0)
        return fail(decoder->error, "expected 'ADDRESS dev DEVICE ...', as from 'ip neighbour'");
    return decoder_store(decoder, span_take_word(&line), &neighbour.device) &&
           store_mac(decoder, value_of(line, "lladdr"), &neighbour.mac) &&
           (!neighbour.mac || VECTOR_PUSH(&decoder->router->inventory.neighbours, neighbour) ||
            decoder_out_of_room(decoder));
}

bool ip_neighbour_decode(struct decoder *decoder)
{
    bool done = true;
    for (struct span line; done && input_line(decoder->input, &line);)
        done = take_neighbour(decoder, line);
    return done && !decoder->input->failed;
}
