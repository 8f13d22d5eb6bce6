/* What a healthy kernel does not send, and so the live tests cannot show. */
#include "unit.h"

#include <errno.h>
#include <linux/nexthop.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>

#include "formats/rtnetlink.h"

enum {
    SEQUENCE = 7,
    LINK = 2,
};

struct lab {
    struct router router;
    struct rtnetlink decoder;
    struct netlink_dump dump;
    struct error error;
    uint32_t buffer[256];
};

static int set_up(void **state)
{
    struct lab *const lab = calloc(1, sizeof *lab);
    *state = lab;
    if (!lab || !rtnetlink_init(&lab->decoder, &lab->router))
        return -1;
    lab->dump = (struct netlink_dump){
        .sequence = SEQUENCE, .take_message = rtnetlink_take_message, .context = &lab->decoder};
    return VECTOR_PUSH(&lab->router.inventory.links, (struct link){.name = "e0", .index = LINK})
               ? 0
               : -1;
}

static int tear_down(void **state)
{
    struct lab *const lab = *state;
    rtnetlink_free(&lab->decoder);
    router_free(&lab->router);
    free(lab);
    return 0;
}

static struct nlmsghdr *start(struct lab *lab, uint16_t type, const void *header, size_t size)
{
    struct nlmsghdr *const message = mnl_nlmsg_put_header(lab->buffer);
    message->nlmsg_type = type;
    message->nlmsg_seq = SEQUENCE;
    memcpy(mnl_nlmsg_put_extra_header(message, size), header, size);
    return message;
}

/* 10.N.0.0/16, so far without a next hop. */
static struct nlmsghdr *start_route(struct lab *lab, uint8_t second_byte)
{
    const struct rtmsg header = {.rtm_family = AF_INET, .rtm_dst_len = 16, .rtm_type = RTN_UNICAST};
    struct nlmsghdr *const message = start(lab, RTM_NEWROUTE, &header, sizeof header);
    mnl_attr_put_u32(message, RTA_TABLE, RT_TABLE_MAIN);
    mnl_attr_put(message, RTA_DST, 4, (const uint8_t[]){10, second_byte, 0, 0});
    return message;
}

/* The copy is exactly as long as it claims, so that the sanitizer sees any read past the end. */
static bool feed_bytes(struct lab *lab, size_t size)
{
    void *const copy = malloc(size);
    assert_non_null(copy);
    memcpy(copy, lab->buffer, size);
    const bool taken = netlink_decode_batch(&lab->dump, copy, size, &lab->error);
    free(copy);
    return taken;
}

static bool feed(struct lab *lab, const struct nlmsghdr *message)
{
    return feed_bytes(lab, message->nlmsg_len);
}

static const struct route *route_of_entry(const struct lab *lab, size_t index)
{
    const struct table *const table = lab->router.tables.items[0];
    return table_route(table, entry_list_route(&table->entries[FAMILY_IPV4], index));
}

static void an_error_inside_done_fails_the_dump(void **state)
{
    struct lab *const lab = *state;
    struct nlmsghdr *const message = start(lab, NLMSG_DONE, &(int32_t){-EMSGSIZE}, sizeof(int32_t));
    message->nlmsg_flags = NLM_F_MULTI | NLM_F_ACK_TLVS;
    mnl_attr_put_strz(message, NLMSGERR_ATTR_MSG, "too many hops");
    assert_false(feed(lab, message));
    assert_int_equal(lab->dump.kernel_error, EMSGSIZE);
    assert_non_null(strstr(lab->error.message, "(too many hops)"));
}

static void an_error_message_fails_the_dump(void **state)
{
    struct lab *const lab = *state;
    assert_false(feed(lab, start(lab, NLMSG_ERROR, &(struct nlmsgerr){.error = -EPERM},
                                 sizeof(struct nlmsgerr))));
    assert_int_equal(lab->dump.kernel_error, EPERM);
}

static void an_interruption_is_noticed(void **state)
{
    struct lab *const lab = *state;
    struct nlmsghdr *const message = start(lab, NLMSG_DONE, &(int32_t){0}, sizeof(int32_t));
    message->nlmsg_flags = NLM_F_DUMP_INTR;
    assert_true(feed(lab, message));
    assert_true(lab->dump.is_done && lab->dump.was_interrupted);
}

static void a_message_cut_anywhere_is_refused(void **state)
{
    struct lab *const lab = *state;
    struct nlmsghdr *const message = start_route(lab, 1);
    mnl_attr_put_u32(message, RTA_OIF, LINK);
    const uint32_t whole = message->nlmsg_len;
    for (uint32_t size = 1; size < whole; size++) {
        message->nlmsg_len = whole;
        assert_false(feed_bytes(lab, size));
        message->nlmsg_len = size;
        /* With nothing but its header, it is a route of table 0, which is nobody's. */
        if (size != sizeof *message + sizeof(struct rtmsg))
            assert_false(feed_bytes(lab, size));
    }
    assert_int_equal(lab->router.tables.count, 0);
}

static void an_unknown_attribute_is_refused(void **state)
{
    struct lab *const lab = *state;
    struct nlmsghdr *const message = start_route(lab, 1);
    mnl_attr_put_u32(message, RTA_OIF, LINK);
    mnl_attr_put_u32(message, 99, 1);
    assert_false(feed(lab, message));
    assert_non_null(strstr(lab->error.message, "attribute 99"));
}

static void a_dangling_nexthop_id_asks_for_a_retry(void **state)
{
    struct lab *const lab = *state;
    struct nlmsghdr *const message = start_route(lab, 1);
    mnl_attr_put_u32(message, RTA_NH_ID, 5);
    assert_false(feed(lab, message));
    assert_true(lab->decoder.is_outdated);
}

static void clones_and_repeats_are_left_out(void **state)
{
    struct lab *const lab = *state;
    for (uint8_t i = 0; i < 3; i++) {
        struct nlmsghdr *const message = start_route(lab, i / 2);
        mnl_attr_put_u32(message, RTA_OIF, LINK);
        if (i == 2)
            ((struct rtmsg *)mnl_nlmsg_get_payload(message))->rtm_flags = RTM_F_CLONED;
        assert_true(feed(lab, message));
    }
    assert_true(router_finish(&lab->router));
    assert_int_equal(table_entry_count(lab->router.tables.items[0]), 1);
}

static void the_high_byte_of_a_weight_counts_only_when_announced(void **state)
{
    struct lab *const lab = *state;
    const struct nhmsg header = {.nh_family = AF_INET};
    struct nlmsghdr *message = start(lab, RTM_NEWNEXTHOP, &header, sizeof header);
    mnl_attr_put_u32(message, NHA_ID, 1);
    mnl_attr_put_u32(message, NHA_OIF, LINK);
    assert_true(feed(lab, message));
    for (uint8_t announced = 0; announced < 2; announced++) {
        const struct {
            uint32_t id;
            uint8_t weight[4];
        } member = {1, {4, 1}};
        message = start(lab, RTM_NEWNEXTHOP, &header, sizeof header);
        mnl_attr_put_u32(message, NHA_ID, 10U + announced);
        mnl_attr_put(message, NHA_GROUP, sizeof member, &member);
        mnl_attr_put_u32(message, 14, announced ? UINT32_C(1) << 31 : 0);
        assert_true(feed(lab, message));
        rtnetlink_index(&lab->decoder);
        message = start_route(lab, announced);
        mnl_attr_put_u32(message, RTA_NH_ID, 10U + announced);
        assert_true(feed(lab, message));
    }
    assert_int_equal(route_of_entry(lab, 0)->hops[0].weight, 5);
    assert_int_equal(route_of_entry(lab, 1)->hops[0].weight, 261);
}

static void an_unknown_encapsulation_keeps_its_bytes(void **state)
{
    struct lab *const lab = *state;
    struct nlmsghdr *const message = start_route(lab, 1);
    mnl_attr_put_u32(message, RTA_OIF, LINK);
    mnl_attr_put_u16(message, RTA_ENCAP_TYPE, 77);
    mnl_attr_put(message, RTA_ENCAP, 3, "abc");
    assert_true(feed(lab, message));
    assert_string_equal(route_of_entry(lab, 0)->hops[0].encap, "type-77 bytes 616263");
}

#define LAB_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        LAB_TEST(an_error_inside_done_fails_the_dump),
        LAB_TEST(an_error_message_fails_the_dump),
        LAB_TEST(an_interruption_is_noticed),
        LAB_TEST(a_message_cut_anywhere_is_refused),
        LAB_TEST(an_unknown_attribute_is_refused),
        LAB_TEST(a_dangling_nexthop_id_asks_for_a_retry),
        LAB_TEST(clones_and_repeats_are_left_out),
        LAB_TEST(the_high_byte_of_a_weight_counts_only_when_announced),
        LAB_TEST(an_unknown_encapsulation_keeps_its_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
