#include "fib/prefix_text.h"

enum {
    IPV6_GROUPS = 8
};

/* The scanners return where they stopped, or NULL. */

static inline unsigned digit_at(const char *at, const char *end)
{
    return at < end ? (unsigned)(*at - '0') : 10;
}

/* Up to three digits. A leading zero is refused, since other tools read it as octal. */
static inline const char *scan_small_number(const char *at, const char *end, unsigned *value)
{
    unsigned total = digit_at(at, end);
    if (total > 9)
        return NULL;
    unsigned digit = digit_at(++at, end);
    if (digit <= 9) {
        if (total == 0)
            return NULL;
        total = total * 10 + digit;
        digit = digit_at(++at, end);
        if (digit <= 9) {
            total = total * 10 + digit;
            at++;
        }
    }
    *value = total;
    return at;
}

static inline const char *scan_ipv4(const char *at, const char *end, uint32_t *address)
{
    uint32_t total = 0;
#pragma GCC unroll 4
    for (unsigned i = 0; i < 4; i++) {
        if (i > 0 && (at == end || *at++ != '.'))
            return NULL;
        unsigned octet;
        at = scan_small_number(at, end, &octet);
        if (!at || octet > 255)
            return NULL;
        total = total << 8 | octet;
    }
    *address = total;
    return at;
}

static inline bool hex_digit_at(const char *at, const char *end)
{
    return at < end && hex_digit_value(*at) >= 0;
}

/* Places the groups that were written, with zeros in place of the "::" before group `gap`. */
static bool place_groups(const uint32_t *groups, unsigned count, unsigned gap, bool has_gap,
                         struct address *address)
{
    if (has_gap ? count >= IPV6_GROUPS : count != IPV6_GROUPS)
        return false;
    *address = (struct address){{0}};
    for (unsigned i = 0; i < count; i++) {
        const unsigned place = i < gap ? i : i + IPV6_GROUPS - count;
        address->word[place / 2] |= groups[i] << (place % 2 ? 0 : 16);
    }
    return true;
}

static const char *scan_ipv6(const char *at, const char *end, struct address *address)
{
    uint32_t groups[IPV6_GROUPS];
    unsigned count = 0;
    unsigned gap = 0;
    bool has_gap = end - at >= 2 && at[0] == ':' && at[1] == ':';
    if (has_gap)
        at += 2;

    while (count < IPV6_GROUPS && hex_digit_at(at, end)) {
        const char *const start = at;
        uint32_t group = 0;
        do {
            group = group << 4 | (uint32_t)hex_digit_value(*at++);
        } while (at - start < 4 && hex_digit_at(at, end));

        if (at < end && *at == '.') {
            at = count + 2 <= IPV6_GROUPS ? scan_ipv4(start, end, &group) : NULL;
            if (!at)
                return NULL;
            groups[count++] = group >> 16;
            groups[count++] = group & 0xffff;
            break;
        }
        groups[count++] = group;
        if (end - at < 2 || *at != ':')
            break;
        if (at[1] == ':' && !has_gap) {
            has_gap = true;
            gap = count;
            at += 2;
        } else if (count < IPV6_GROUPS && hex_digit_at(at + 1, end)) {
            at++;
        } else {
            return NULL;
        }
    }
    return place_groups(groups, count, gap, has_gap, address) ? at : NULL;
}

size_t prefix_scan(struct span text, struct prefix *prefix)
{
    const char *const end = text.text + text.length;
    *prefix = (struct prefix){.family = FAMILY_IPV4};
    const char *at = scan_ipv4(text.text, end, &prefix->address.word[0]);
    if (!at) {
        prefix->family = FAMILY_IPV6;
        at = scan_ipv6(text.text, end, &prefix->address);
        if (!at)
            return 0;
    }
    unsigned length = family_bits(prefix->family);
    if (at < end && *at == '/') {
        at = scan_small_number(at + 1, end, &length);
        if (!at || length > family_bits(prefix->family))
            return 0;
    }
    prefix->length = (uint16_t)length;
    return (size_t)(at - text.text);
}

bool prefix_parse(struct span text, struct prefix *prefix)
{
    const size_t taken = prefix_scan(text, prefix);
    return taken > 0 && taken == text.length;
}

bool host_parse(struct span text, struct prefix *host)
{
    return prefix_parse(text, host) && !memchr(text.text, '/', text.length);
}

bool netmask_length(uint32_t mask, uint16_t *length)
{
    *length = (uint16_t)__builtin_popcount(mask);
    return mask == network_mask(*length, 0);
}

bool length_parse(struct span text, enum family family, uint16_t *length)
{
    span_take_start(&text, "/");
    text = span_skip_blanks(text);
    const char *const end = text.text + text.length;
    unsigned number;
    uint32_t mask;
    if (scan_small_number(text.text, end, &number) == end && text.length > 0) {
        *length = (uint16_t)number;
        return number <= family_bits(family);
    }
    return family == FAMILY_IPV4 && text.length > 0 && scan_ipv4(text.text, end, &mask) == end &&
           netmask_length(mask, length);
}

/* "10.1" is 10.1.0.0. */
static bool parse_short_ipv4(struct span text, struct prefix *host)
{
    *host = (struct prefix){.family = FAMILY_IPV4};
    unsigned shift = 32;
    for (struct span part; span_take_field(&text, '.', &part);) {
        unsigned octet;
        if (shift == 0 || part.length == 0 ||
            scan_small_number(part.text, part.text + part.length, &octet) !=
                part.text + part.length ||
            octet > 255)
            return false;
        shift -= 8;
        host->address.word[0] |= octet << shift;
    }
    return shift < 32;
}

bool prefix_parse_loosely(struct span text, struct prefix *prefix)
{
    if (prefix_parse(text, prefix))
        return true;
    struct span address = {text.text, 0};
    while (address.length < text.length && !strchr("/ ", text.text[address.length]))
        address.length++;
    const struct span length = span_after(text, address.length);
    return (host_parse(address, prefix) ||
            (span_starts_with(length, "/") && parse_short_ipv4(address, prefix))) &&
           length_parse(length, prefix->family, &prefix->length);
}

bool looks_like_address(struct span word)
{
    size_t separators = 0;
    size_t i = 0;
    for (; i < word.length && word.text[i] != '/'; i++) {
        if (word.text[i] == '.' || word.text[i] == ':')
            separators++;
        else if (hex_digit_value(word.text[i]) < 0)
            break;
    }
    const bool has_length = i < word.length && word.text[i] == '/';
    return i > separators ? separators >= (has_length ? 1U : 2U) : span_starts_with(word, "::");
}

/* The writers return the end of what they wrote. */

/* The number of digits is too random for branches. */
static inline char *write_small_number(char *at, unsigned value)
{
    *at = (char)('0' + value / 100);
    at += value >= 100;
    *at = (char)('0' + value / 10 % 10);
    at += value >= 10;
    *at = (char)('0' + value % 10);
    return at + 1;
}

static char *write_ipv4(char *at, uint32_t address)
{
#pragma GCC unroll 4
    for (int shift = 24; shift >= 0; shift -= 8) {
        at = write_small_number(at, address >> shift & 0xff);
        if (shift > 0)
            *at++ = '.';
    }
    return at;
}

static unsigned group_at(const struct address *address, unsigned index)
{
    return address->word[index / 2] >> (index % 2 ? 0 : 16) & 0xffff;
}

static char *write_group(char *at, unsigned group)
{
#pragma GCC unroll 4
    for (int shift = 12; shift >= 0; shift -= 4) {
        *at = "0123456789abcdef"[group >> shift & 0xf];
        at += group >> shift || shift == 0;
    }
    return at;
}

static char *write_ipv6(char *at, const struct address *address)
{
    if (address->word[0] == 0 && address->word[1] == 0 && address->word[2] == 0xffff)
        return write_ipv4(stpcpy(at, "::ffff:"), address->word[3]);

    unsigned gap = IPV6_GROUPS;
    unsigned gap_length = 1;
    for (unsigned i = 0, zeros = 0; i < IPV6_GROUPS; i++) {
        zeros = group_at(address, i) == 0 ? zeros + 1 : 0;
        if (zeros > gap_length) {
            gap_length = zeros;
            gap = i + 1 - zeros;
        }
    }
    for (unsigned i = 0; i < IPV6_GROUPS; i++) {
        if (i == gap) {
            at = stpcpy(at, "::");
            i += gap_length - 1;
            continue;
        }
        if (i > 0 && i != gap + gap_length)
            *at++ = ':';
        at = write_group(at, group_at(address, i));
    }
    return at;
}

char *address_put(char *at, const struct address *address, enum family family)
{
    return family == FAMILY_IPV4 ? write_ipv4(at, address->word[0]) : write_ipv6(at, address);
}

struct prefix_text address_text(const struct address *address, enum family family)
{
    struct prefix_text result;
    *address_put(result.text, address, family) = '\0';
    return result;
}

struct prefix_text host_text(const struct prefix *host)
{
    return address_text(&host->address, host->family);
}

char *prefix_put(char *at, const struct prefix *prefix)
{
    at = address_put(at, &prefix->address, prefix->family);
    *at = '/';
    return write_small_number(at + 1, prefix->length);
}

struct prefix_text prefix_text(const struct prefix *prefix)
{
    struct prefix_text result;
    *prefix_put(result.text, prefix) = '\0';
    return result;
}
