#include "formats/net_tools_row.h"

#include "fib/prefix_text.h"
#include "fib/vector.h"

enum {
    WORD_DIGITS = 8,
    IPV6_DIGITS = ADDRESS_WORDS * WORD_DIGITS,
    MAPPED_IPV4_MARK = 0xffff,
    PROC_MASK_COLUMN = 7,
};

static bool parse_hex(struct span text, uint32_t *value)
{
    *value = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (hex_digit_value(text.text[i]) < 0)
            return false;
        *value = *value << 4 | (uint32_t)hex_digit_value(text.text[i]);
    }
    return text.length > 0 && text.length <= WORD_DIGITS;
}

static bool is_hex(struct span text, size_t digits)
{
    for (size_t i = 0; i < text.length; i++) {
        if (hex_digit_value(text.text[i]) < 0)
            return false;
    }
    return text.length == digits;
}

static bool is_flags(struct span word)
{
    for (size_t i = 0; i < word.length; i++) {
        if (!strchr("U!GHRDMACacdefilmnopuw", word.text[i]))
            return false;
    }
    return span_has_any_of(word, "U!");
}

struct row_words row_split(struct span line)
{
    struct row_words row = {0};
    const struct span *const word = row.word;
    while (row.count < ROW_MOST_WORDS && span_peek_word(line).length > 0)
        row.word[row.count++] = span_take_word(&line);
    if (span_peek_word(line).length > 0)
        row.kind = ROW_NONE;
    else if (row.count == 11 && is_hex(word[1], WORD_DIGITS) && is_hex(word[2], WORD_DIGITS))
        row.kind = ROW_PROC_IPV4;
    else if ((row.count == 9 || row.count == 10) && is_hex(word[0], IPV6_DIGITS))
        row.kind = ROW_PROC_IPV6;
    else if ((row.count == 8 || row.count == 11) && looks_like_address(word[2]) &&
             is_flags(word[3]))
        row.kind = ROW_ROUTE_IPV4;
    else if (row.count == 7 && span_contains(word[0], "/") && is_flags(word[2]))
        row.kind = ROW_ROUTE_IPV6;
    return row;
}

static bool invalid(struct error *error, const char *column, struct span word)
{
    return fail(error, "'%.*s' is not a valid %s", SPAN_QUOTE(word), column);
}

/* Large metrics are printed as negative numbers. */
static bool parse_metric(struct span word, uint32_t *metric, struct error *error)
{
    struct span digits = word;
    const bool is_negative = span_take_start(&digits, "-");
    if (!span_to_u32(digits, metric))
        return invalid(error, "metric", word);
    *metric = is_negative ? -*metric : *metric;
    return true;
}

static uint32_t proc_address(struct span word, bool is_big_endian)
{
    uint32_t value;
    parse_hex(word, &value);
    return is_big_endian ? value : __builtin_bswap32(value);
}

bool rows_are_big_endian(struct span text)
{
    for (struct span line; span_take_field(&text, '\n', &line);) {
        const struct row_words row = row_split(line);
        uint16_t length;
        if (row.kind == ROW_PROC_IPV4 &&
            netmask_length(proc_address(row.word[PROC_MASK_COLUMN], true), &length) && length > 0 &&
            length < 32)
            return true;
    }
    return false;
}

/* Iface Destination Gateway Flags RefCnt Use Metric Mask MTU Window IRTT */
static bool parse_proc_ipv4(const struct span *word, bool is_big_endian, struct row *row,
                            struct error *error)
{
    const struct span mask = word[PROC_MASK_COLUMN];
    row->device = word[0];
    row->destination.address.word[0] = proc_address(word[1], is_big_endian);
    row->gateway = (struct prefix){{{proc_address(word[2], is_big_endian)}}, FAMILY_IPV4, 32};
    if (!is_hex(mask, WORD_DIGITS) ||
        !netmask_length(proc_address(mask, is_big_endian), &row->destination.length))
        return invalid(error, "netmask", mask);
    return (parse_hex(word[3], &row->flags) || invalid(error, "set of flags", word[3])) &&
           parse_metric(word[6], &row->metric, error);
}

static bool parse_proc_prefix(struct span digits, struct span length_digits, struct prefix *prefix,
                              struct error *error)
{
    uint32_t length;
    if (!is_hex(digits, IPV6_DIGITS))
        return invalid(error, "address", digits);
    if (!parse_hex(length_digits, &length) || length > ADDRESS_BITS)
        return invalid(error, "prefix length", length_digits);
    *prefix = (struct prefix){.family = FAMILY_IPV6, .length = (uint16_t)length};
    for (size_t i = 0; i < ADDRESS_WORDS; i++)
        parse_hex((struct span){digits.text + i * WORD_DIGITS, WORD_DIGITS},
                  &prefix->address.word[i]);
    return true;
}

/* Destination, length, source, length, gateway, metric, two counters, flags, device. */
static bool parse_proc_ipv6(const struct span *word, struct row *row, struct error *error)
{
    row->device = word[9];
    return parse_proc_prefix(word[0], word[1], &row->destination, error) &&
           parse_proc_prefix(word[2], word[3], &row->from, error) &&
           parse_proc_prefix(word[4], span_of("80"), &row->gateway, error) &&
           (parse_hex(word[5], &row->metric) || invalid(error, "metric", word[5])) &&
           (parse_hex(word[8], &row->flags) || invalid(error, "set of flags", word[8]));
}

static bool parse_printed_host(struct span word, enum family family, struct prefix *host,
                               struct error *error)
{
    static const char *const nothing[] = {"*", "-", "default", "[::]"};
    *host = (struct prefix){.family = (uint16_t)family};
    if (span_find(word, nothing, ARRAY_LENGTH(nothing)) < ARRAY_LENGTH(nothing))
        return true;
    if (!host_parse(word, host))
        return fail(error,
                    "'%.*s' is not an address; run route or netstat with -n, so that it prints no "
                    "host names",
                    SPAN_QUOTE(word));
    /* An IPv4-mapped address loses its "::ffff:". */
    if (family == FAMILY_IPV6 && host->family == FAMILY_IPV4)
        *host =
            (struct prefix){{{0, 0, MAPPED_IPV4_MARK, host->address.word[0]}}, FAMILY_IPV6, 128};
    return host->family == family || invalid(error, "IPv4 address", word);
}

static uint32_t printed_flags(struct span letters, enum family family)
{
    const uint32_t common = (span_contains(letters, "G") ? ROW_GATEWAY : 0) |
                            (span_contains(letters, "!") ? ROW_REJECT : 0);
    if (family == FAMILY_IPV4)
        return common;
    return common | (span_contains(letters, "A") ? ROW_FROM_ADVERTISEMENT : 0) |
           (span_contains(letters, "n") ? ROW_NO_NEXTHOP : 0) |
           (span_contains(letters, "C") ? ROW_CACHED : 0);
}

/* Destination Gateway Genmask Flags Metric Ref Use Iface */
static bool parse_route_ipv4(const struct span *word, bool lacks_metric, struct row *row,
                             struct error *error)
{
    row->flags = printed_flags(word[3], FAMILY_IPV4);
    row->device = word[7];
    return parse_printed_host(word[0], FAMILY_IPV4, &row->destination, error) &&
           parse_printed_host(word[1], FAMILY_IPV4, &row->gateway, error) &&
           (length_parse(word[2], FAMILY_IPV4, &row->destination.length) ||
            invalid(error, "netmask", word[2])) &&
           (lacks_metric || span_is(word[4], "-") || parse_metric(word[4], &row->metric, error));
}

/* Destination, Next Hop, Flag, Met, Ref, Use, If */
static bool parse_route_ipv6(const struct span *word, struct row *row, struct error *error)
{
    struct span length = word[0];
    struct span address;
    span_take_field(&length, '/', &address);
    row->flags = printed_flags(word[2], FAMILY_IPV6);
    row->device = word[6];
    return parse_printed_host(address, FAMILY_IPV6, &row->destination, error) &&
           parse_printed_host(word[1], FAMILY_IPV6, &row->gateway, error) &&
           (length_parse(length, FAMILY_IPV6, &row->destination.length) ||
            invalid(error, "prefix", word[0])) &&
           parse_metric(word[3], &row->metric, error);
}

bool row_parse(const struct row_words *words, const struct row_context *context, struct row *row,
               struct error *error)
{
    *row = (struct row){0};
    switch (words->kind) {
    case ROW_PROC_IPV4:
        return parse_proc_ipv4(words->word, context->is_big_endian, row, error);
    case ROW_PROC_IPV6:
        return parse_proc_ipv6(words->word, row, error);
    case ROW_ROUTE_IPV4:
        return parse_route_ipv4(words->word, context->lacks_metric, row, error);
    case ROW_ROUTE_IPV6:
        return parse_route_ipv6(words->word, row, error);
    default:
        return fail(error,
                    "this is not a row of route, netstat or /proc/net/route; is it cut short?");
    }
}
