#include "fib/prefix.h"

const char *family_name(enum family family)
{
    return family == FAMILY_IPV4 ? "IPv4" : "IPv6";
}

const char *family_key(enum family family)
{
    return family == FAMILY_IPV4 ? "ipv4" : "ipv6";
}

struct address address_next(struct address address, enum family family)
{
    for (unsigned i = family_words(family); i-- > 0;) {
        if (++address.word[i] != 0)
            break;
    }
    return address;
}

struct address address_previous(struct address address, enum family family)
{
    for (unsigned i = family_words(family); i-- > 0;) {
        if (address.word[i]-- != 0)
            break;
    }
    return address;
}

int prefix_compare(const struct prefix *a, const struct prefix *b)
{
    if (a->family != b->family)
        return a->family - b->family;
    const int order = address_compare(&a->address, &b->address);
    return order != 0 ? order : a->length - b->length;
}

bool prefix_contains(const struct prefix *outer, const struct prefix *inner)
{
    if (outer->family != inner->family || outer->length > inner->length)
        return false;
    for (unsigned i = 0; i < ADDRESS_WORDS; i++) {
        if ((outer->address.word[i] ^ inner->address.word[i]) & network_mask(outer->length, i))
            return false;
    }
    return true;
}

struct range prefix_range(const struct prefix *prefix)
{
    struct range range = {prefix->address, prefix->address};
    for (unsigned i = 0; i < family_words(prefix->family); i++)
        range.last.word[i] |= ~network_mask(prefix->length, i);
    return range;
}

bool prefix_is_link_local(const struct prefix *prefix)
{
    static const struct prefix link_local[FAMILY_COUNT] = {
        {{{0xa9fe0000}}, FAMILY_IPV4, 16},
        {{{0xfe800000}}, FAMILY_IPV6, 10},
    };
    return prefix_contains(&link_local[prefix->family], prefix);
}
