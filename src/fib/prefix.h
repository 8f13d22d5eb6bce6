/*
 * Addresses and prefixes of both families.
 *
 * An address is four host-order words, most significant first. IPv4 uses only the first and keeps
 * the others zero, so bit N is in the same place in both families and one trie serves both.
 */
#ifndef FIB_PREFIX_H
#define FIB_PREFIX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum family {
    FAMILY_IPV4,
    FAMILY_IPV6,
    FAMILY_COUNT,
};

enum {
    ADDRESS_WORDS = 4,
    ADDRESS_BITS = 128,
    /* /0 to /128 is one more level than there are bits. */
    PREFIX_LENGTHS = ADDRESS_BITS + 1,
};

struct address {
    uint32_t word[ADDRESS_WORDS];
};

/*
 * A host address, such as a gateway, is a prefix of full length. Where one is optional, length 0
 * means that there is none. The struct has no padding and may be hashed and compared as bytes.
 */
struct prefix {
    struct address address;
    uint16_t family;
    uint16_t length;
};

/* Both ends belong to the range. */
struct range {
    struct address first;
    struct address last;
};

static inline unsigned family_words(enum family family)
{
    return family == FAMILY_IPV4 ? 1 : ADDRESS_WORDS;
}

static inline unsigned family_bits(enum family family)
{
    return 32 * family_words(family);
}

/* "IPv4" or "IPv6". */
const char *family_name(enum family family);

/* "ipv4" or "ipv6", as JSON and snapshots spell them. */
const char *family_key(enum family family);

/* Compares the first `count` words of two addresses, like memcmp(). */
static inline int words_compare(const uint32_t *a, const uint32_t *b, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    }
    return 0;
}

static inline int address_compare(const struct address *a, const struct address *b)
{
    return words_compare(a->word, b->word, ADDRESS_WORDS);
}

/* The following and the preceding address. They wrap around at the ends of the family. */
struct address address_next(struct address address, enum family family);
struct address address_previous(struct address address, enum family family);

static inline bool prefix_is_set(const struct prefix *prefix)
{
    return prefix->length != 0;
}

/* The bits of word `index` that lie within the first `length` bits of an address. */
static inline uint32_t network_mask(unsigned length, unsigned index)
{
    const unsigned from_here = length > 32 * index ? length - 32 * index : 0;
    return (uint32_t)(UINT64_C(0xffffffff00000000) >> (from_here < 32 ? from_here : 32));
}

/* Clears the bits beyond the prefix's length. Returns whether any was set. */
static inline bool prefix_clear_host_bits(struct prefix *prefix)
{
    uint32_t host_bits = 0;
    for (unsigned i = 0; i < family_words(prefix->family); i++) {
        const uint32_t mask = network_mask(prefix->length, i);
        host_bits |= prefix->address.word[i] & ~mask;
        prefix->address.word[i] &= mask;
    }
    return host_bits != 0;
}

/* A host address from the 4 or 16 bytes that it has on the wire. */
static inline struct prefix prefix_from_bytes(enum family family, const void *bytes)
{
    struct prefix prefix = {.family = (uint16_t)family, .length = (uint16_t)family_bits(family)};
    const uint8_t *byte = bytes;
    for (unsigned i = 0; i < family_words(family); i++, byte += 4) {
        prefix.address.word[i] =
            (uint32_t)byte[0] << 24 | (uint32_t)byte[1] << 16 | (uint32_t)byte[2] << 8 | byte[3];
    }
    return prefix;
}

/* Orders by family, then address, then length, which puts a prefix before all that it contains. */
int prefix_compare(const struct prefix *a, const struct prefix *b);

bool prefix_contains(const struct prefix *outer, const struct prefix *inner);

struct range prefix_range(const struct prefix *prefix);

/* Within fe80::/10 or 169.254.0.0/16, where an address means nothing without its device. */
bool prefix_is_link_local(const struct prefix *prefix);

#endif
