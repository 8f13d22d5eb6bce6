#include "formats/ip_save.h"

#include <linux/rtnetlink.h>

#include "formats/ipv6_ecmp.h"
#include "formats/rtnetlink.h"

#define SAVE_MAGIC UINT32_C(0x45311224)

enum {
    /* An attribute is at most 64 KiB, and only the list of next hops comes near that. */
    LONGEST_MESSAGE = 128 << 10
};

static uint32_t first_word(struct span bytes)
{
    uint32_t word = 0;
    if (bytes.length >= sizeof word)
        memcpy(&word, bytes.text, sizeof word);
    return word;
}

bool ip_save_recognize(struct span start)
{
    return first_word(start) == SAVE_MAGIC || first_word(start) == __builtin_bswap32(SAVE_MAGIC);
}

/* `message` has room for the longest, and is aligned as the input's buffer need not be. */
static bool take_message(struct decoder *decoder, struct rtnetlink *routes,
                         struct nlmsghdr *message)
{
    struct input *const input = decoder->input;
    struct span bytes = input_peek(input, sizeof *message);
    const uint32_t size = first_word(bytes);
    if (bytes.length >= sizeof *message &&
        (size < sizeof *message + sizeof(struct rtmsg) || size > LONGEST_MESSAGE))
        return fail(decoder->error, "its length is impossible");
    if (bytes.length < sizeof *message || (bytes = input_peek(input, size)).length < size)
        return !input->failed && fail(decoder->error, "it is cut short");
    memcpy(message, bytes.text, size);
    input_skip(input, size);

    const struct rtmsg *const header = netlink_header(message, sizeof *header);
    if (message->nlmsg_type != RTM_NEWROUTE)
        return fail(decoder->error, "it is not a route");
    /* `table all` also gives multicast and MPLS routes, which no source of ours compares. */
    return !family_from_af(header->rtm_family, &routes->only_family) ||
           rtnetlink_route(routes, message, decoder->error);
}

static bool take_messages(struct decoder *decoder, struct rtnetlink *routes,
                          struct nlmsghdr *buffer)
{
    struct input *const input = decoder->input;
    size_t count = 0;
    for (struct span bytes; (bytes = input_peek(input, sizeof(uint32_t))).length > 0;) {
        /* Each family may have been saved on its own, and the two files joined. */
        if (first_word(bytes) == SAVE_MAGIC)
            input_skip(input, sizeof(uint32_t));
        else if (count++, !take_message(decoder, routes, buffer))
            return fail_within(decoder->error, "route %zu", count);
    }
    return !input->failed;
}

static bool finish_tables(struct decoder *decoder, struct rtnetlink *routes)
{
    struct router *const router = decoder->router;
    router->origin = ORIGIN_IPROUTE;
    if (router_table_by_id(router, TABLE_LOCAL) && !rtnetlink_table(routes, TABLE_MAIN))
        return decoder_out_of_room(decoder);
    router->is_whole = router->tables.count > 1;
    for (size_t i = 0; i < router->tables.count; i++) {
        if (!ipv6_join_ecmp(decoder, router->tables.items[i]))
            return false;
    }
    return true;
}

bool ip_save_decode(struct decoder *decoder)
{
    const struct span start = input_peek(decoder->input, sizeof(uint32_t));
    if (first_word(start) != SAVE_MAGIC)
        return !decoder->input->failed &&
               fail(decoder->error, "%s",
                    ip_save_recognize(start)
                        ? "it was saved on a machine of the other byte order; use 'ip route' there"
                        : "this is not the output of 'ip route save'");
    struct rtnetlink routes;
    struct nlmsghdr *const buffer = malloc(LONGEST_MESSAGE);
    decoder->router->has_link_indexes = true;
    const bool done =
        ((rtnetlink_init(&routes, decoder->router) && buffer) || decoder_out_of_room(decoder)) &&
        take_messages(decoder, &routes, buffer) && finish_tables(decoder, &routes);
    rtnetlink_free(&routes);
    free(buffer);
    return done;
}
