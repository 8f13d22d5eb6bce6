/*
 * Netlink's framing: the messages of a dump, and the attributes of a message. libmnl's own loops
 * stop quietly at a malformed tail and ignore the error inside NLMSG_DONE, which would make a
 * failed dump look like a short table, so these check both.
 */
#ifndef FORMATS_NETLINK_H
#define FORMATS_NETLINK_H

#include <libmnl/libmnl.h>

#include "fib/error.h"
#include "fib/prefix.h"

struct netlink_dump {
    /* Messages with another sequence number are left over from an abandoned dump. */
    uint32_t sequence;
    bool (*take_message)(void *context, const struct nlmsghdr *message, struct error *error);
    void *context;

    size_t message_count;
    bool is_done;
    /* The kernel says that things changed while it was dumping them. */
    bool was_interrupted;
    /* The errno value with which the kernel ended the dump, or 0. */
    int kernel_error;
};

/* Decodes one datagram, which must be aligned to 4 bytes. Fails if the kernel's dump did. */
bool netlink_decode_batch(struct netlink_dump *dump, const void *bytes, size_t size,
                          struct error *error);

static inline size_t netlink_padded(size_t size)
{
    return (size + 3) / 4 * 4;
}

/* A message's fixed header, or NULL if the message is too short to have one of this size. */
static inline const void *netlink_header(const struct nlmsghdr *message, size_t size)
{
    return message->nlmsg_len >= sizeof *message + netlink_padded(size) ? message + 1 : NULL;
}

/* What is left of a run of attributes. */
struct attributes {
    const char *next;
    size_t size;
};

/* Those after a fixed header that netlink_header() has accepted. */
static inline struct attributes message_attributes(const struct nlmsghdr *message,
                                                   size_t header_size)
{
    const size_t offset = sizeof *message + netlink_padded(header_size);
    return (struct attributes){(const char *)message + offset, message->nlmsg_len - offset};
}

/*
 * The accessors for the hot path are inline, as libmnl's are calls into a shared library. Check an
 * attribute's size before reading its value.
 */

/* Returns NULL at the end. The run was malformed if its size is not 0 then. */
static inline const struct nlattr *attributes_next(struct attributes *run)
{
    const struct nlattr *const attribute = (const void *)run->next;
    if (run->size < sizeof *attribute || attribute->nla_len < sizeof *attribute ||
        attribute->nla_len > run->size)
        return NULL;
    const size_t padded = netlink_padded(attribute->nla_len);
    const size_t step = padded < run->size ? padded : run->size;
    run->next += step;
    run->size -= step;
    return attribute;
}

static inline uint16_t attribute_type(const struct nlattr *attribute)
{
    return (uint16_t)(attribute->nla_type & NLA_TYPE_MASK);
}

static inline size_t attribute_size(const struct nlattr *attribute)
{
    return attribute->nla_len - sizeof *attribute;
}

static inline const void *attribute_value(const struct nlattr *attribute)
{
    return attribute + 1;
}

static inline struct attributes nested_attributes(const struct nlattr *attribute)
{
    return (struct attributes){attribute_value(attribute), attribute_size(attribute)};
}

/* 0 for an attribute that is absent. */
static inline uint32_t attribute_u32(const struct nlattr *attribute)
{
    return attribute ? *(const uint32_t *)attribute_value(attribute) : 0;
}

/* In a policy: the size that an attribute's value must have, or one of these. */
enum {
    ATTRIBUTE_UNKNOWN = 0,
    ATTRIBUTE_PADDING = 0xfe,
    ATTRIBUTE_ANY_SIZE = 0xff,
};

/*
 * Files attributes under their types in `found`, which must be zeroed and as long as the policy.
 * An unknown one is an error, since it might decide forwarding.
 */
bool attributes_collect(struct attributes run, const uint8_t *policy, size_t policy_length,
                        const struct nlattr **found, struct error *error);

/* Reads an attribute that holds an address of the family. Returns false if the size is wrong. */
static inline bool attribute_host(const struct nlattr *attribute, enum family family,
                                  struct prefix *host)
{
    if (attribute_size(attribute) != family_bits(family) / 8)
        return false;
    *host = prefix_from_bytes(family, attribute_value(attribute));
    return true;
}

/* From AF_INET or AF_INET6. Returns false for any other. */
static inline bool family_from_af(unsigned af, enum family *family)
{
    *family = af == AF_INET ? FAMILY_IPV4 : FAMILY_IPV6;
    return af == AF_INET || af == AF_INET6;
}

#endif
