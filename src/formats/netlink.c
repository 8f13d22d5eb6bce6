#include "formats/netlink.h"

#include <errno.h>
#include <string.h>

static void append_kernel_words(const struct nlmsghdr *message, size_t header_size,
                                struct error *error)
{
    if (!(message->nlmsg_flags & NLM_F_ACK_TLVS) || !netlink_header(message, header_size))
        return;
    struct attributes run = message_attributes(message, header_size);
    for (const struct nlattr *attribute; (attribute = attributes_next(&run));) {
        if (attribute_type(attribute) == NLMSGERR_ATTR_MSG &&
            mnl_attr_validate(attribute, MNL_TYPE_NUL_STRING) == 0)
            error_append(error, " (%s)", mnl_attr_get_str(attribute));
    }
}

/* NLMSG_DONE and NLMSG_ERROR both start with a negated errno value. */
static bool take_ending(struct netlink_dump *dump, const struct nlmsghdr *message,
                        struct error *error)
{
    const int32_t *const status = netlink_header(message, sizeof *status);
    if (!status)
        return fail(error, "the end of the dump has no status");
    dump->is_done = true;
    if (*status == 0 && message->nlmsg_type == NLMSG_DONE)
        return true;
    dump->kernel_error = *status < 0 && *status > INT32_MIN ? -*status : EPROTO;
    error_set(error, "%s", strerror(dump->kernel_error));
    if (message->nlmsg_type == NLMSG_DONE)
        append_kernel_words(message, sizeof *status, error);
    else if (message->nlmsg_flags & NLM_F_CAPPED)
        append_kernel_words(message, sizeof(struct nlmsgerr), error);
    return false;
}

static bool take(struct netlink_dump *dump, const struct nlmsghdr *message, struct error *error)
{
    if (message->nlmsg_seq != dump->sequence || message->nlmsg_type == NLMSG_NOOP)
        return true;
    if (dump->is_done)
        return fail(error, "a message follows the end of the dump");
    if (message->nlmsg_flags & NLM_F_DUMP_INTR)
        dump->was_interrupted = true;
    if (message->nlmsg_type == NLMSG_DONE || message->nlmsg_type == NLMSG_ERROR)
        return take_ending(dump, message, error);
    if (message->nlmsg_type < NLMSG_MIN_TYPE)
        return fail(error, "the kernel lost part of the dump");
    dump->message_count++;
    return dump->take_message(dump->context, message, error);
}

bool netlink_decode_batch(struct netlink_dump *dump, const void *bytes, size_t size,
                          struct error *error)
{
    for (size_t offset = 0; offset < size;) {
        const struct nlmsghdr *const message = (const void *)((const char *)bytes + offset);
        if (size - offset < sizeof *message || message->nlmsg_len < sizeof *message ||
            message->nlmsg_len > size - offset)
            return fail(error, "a netlink message is cut short");
        if (!take(dump, message, error))
            return false;
        offset += netlink_padded(message->nlmsg_len);
    }
    return true;
}

bool attributes_collect(struct attributes run, const uint8_t *policy, size_t policy_length,
                        const struct nlattr **found, struct error *error)
{
    for (const struct nlattr *attribute; (attribute = attributes_next(&run));) {
        const uint16_t type = attribute_type(attribute);
        if (type >= policy_length || policy[type] == ATTRIBUTE_UNKNOWN)
            return fail(error, "attribute %u is unknown to this version of fibcheck", type);
        if (policy[type] < ATTRIBUTE_PADDING && policy[type] != attribute_size(attribute))
            return fail(error, "attribute %u has the wrong size", type);
        if (found[type] && policy[type] != ATTRIBUTE_PADDING)
            return fail(error, "attribute %u comes twice", type);
        found[type] = attribute;
    }
    return run.size == 0 || fail(error, "an attribute is cut short");
}
