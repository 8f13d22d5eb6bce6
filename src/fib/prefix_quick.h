/*
 * Reads a prefix as tools print nearly all of them, without a branch that depends on the text. How
 * many digits a number has is too random to predict, and wrong guesses are most of what
 * prefix_scan() costs.
 *
 * It needs SSE2, which every x86-64 has. Elsewhere it takes nothing, and leaves all to
 * prefix_scan().
 */
#ifndef FIB_PREFIX_QUICK_H
#define FIB_PREFIX_QUICK_H

#include <string.h>

#include "fib/prefix.h"
#include "fib/specialize.h"

enum {
    /* How many bytes must be readable, whatever the text's length. */
    QUICK_SCAN_BYTES = 48
};

#ifdef __SSE2__
#include <emmintrin.h>

/* A bit for each of the first 32 bytes that is one of the `count` characters from `first` on. */
static SPECIALIZED uint32_t bytes_among(const char *text, char first, int count)
{
    uint32_t mask = 0;
    for (unsigned half = 0; half < 2; half++) {
        const __m128i bytes = _mm_loadu_si128((const void *)(text + 16 * half));
        const __m128i found =
            count == 1 ? _mm_cmpeq_epi8(bytes, _mm_set1_epi8(first))
                       : _mm_cmplt_epi8(_mm_add_epi8(bytes, _mm_set1_epi8((char)(0x80 - first))),
                                        _mm_set1_epi8((char)(count - 0x80)));
        mask |= (uint32_t)_mm_movemask_epi8(found) << 16 * half;
    }
    return mask;
}

/* The place of the lowest bit, which it then clears. 32 once there is none. */
static SPECIALIZED unsigned take_lowest_bit(uint32_t *mask)
{
    const unsigned place = (unsigned)__builtin_ctzll(*mask | UINT64_C(1) << 32);
    *mask &= *mask - 1;
    return place;
}

static SPECIALIZED uint32_t four_bytes_at(const char *text)
{
    uint32_t bytes;
    memcpy(&bytes, text, sizeof bytes);
    return bytes;
}

/* Shifts the first `count` of four digits to the end. Any count above 4 gives nonsense. */
static SPECIALIZED uint32_t align_digits(uint32_t digits, unsigned count)
{
    return (uint32_t)((uint64_t)digits << (8 * (4 - count) & 63));
}

static SPECIALIZED uint32_t quick_decimal(const char *text, unsigned count)
{
    const uint32_t digits = align_digits(four_bytes_at(text) & 0x0f0f0f0f, count);
    const uint32_t pairs = digits * (10 << 8 | 1) >> 8 & 0x00ff00ff;
    return pairs * (100 << 16 | 1) >> 16;
}

/* The starts of numbers that are empty, longer than three digits, or have a leading zero. */
static SPECIALIZED uint32_t bad_numbers(const char *text, uint32_t digits, uint32_t starts)
{
    const uint32_t pairs = digits & digits >> 1;
    return starts & (~digits | (pairs & (pairs >> 2 | bytes_among(text, '0', 1))));
}

static SPECIALIZED uint32_t quick_hexadecimal(const char *text, unsigned count)
{
    const uint32_t bytes = four_bytes_at(text);
    const uint32_t digits =
        align_digits((bytes & 0x0f0f0f0f) + 9 * (bytes >> 6 & 0x01010101), count);
    const uint32_t pairs = (digits << 4 | digits >> 8) & 0x00ff00ff;
    return (pairs << 8 | pairs >> 16) & 0xffff;
}

/* "192.0.2.0/24" */
static SPECIALIZED size_t quick_ipv4(const char *text, uint32_t digits, struct prefix *prefix)
{
    uint32_t others = ~digits;
    uint32_t marks = 0;
    uint32_t address = 0;
    uint32_t any_octet = 0;
    unsigned start = 0;
#pragma GCC unroll 4
    for (unsigned i = 0; i < 4; i++) {
        const unsigned end = take_lowest_bit(&others);
        const uint32_t octet = quick_decimal(text + start, end - start);
        marks = marks << 8 | (uint8_t)text[end];
        any_octet |= octet;
        address = address << 8 | octet;
        start = end + 1;
    }
    const uint32_t starts = (~digits ^ others) << 1 | 1;
    const unsigned end = take_lowest_bit(&others);
    const uint32_t length = quick_decimal(text + start, end - start);
    *prefix = (struct prefix){{{address}}, FAMILY_IPV4, (uint16_t)length};
    const uint32_t faults = (marks ^ ('.' << 24 | '.' << 16 | '.' << 8 | '/')) | any_octet >> 8 |
                            bad_numbers(text, digits, starts);
    return faults || length > 32 ? 0 : end;
}

/* "2001:db8:1::/48", with one to four groups. */
static SPECIALIZED size_t quick_ipv6(const char *text, uint32_t digits, struct prefix *prefix)
{
    uint32_t colons = bytes_among(text, ':', 1);
    uint32_t others = ~(digits | colons | bytes_among(text, 'a', 6));
    const unsigned slash = take_lowest_bit(&others);
    if (slash < 3 || slash > 21)
        return 0;
    bool is_bad = text[slash] != '/' || (colons >> (slash - 2) & 3) != 3;
    colons &= (1U << (slash - 1)) - 1;
    uint64_t high = 0;
    unsigned start = 0;
#pragma GCC unroll 4
    for (unsigned i = 0; i < 4; i++) {
        const bool is_written = colons != 0;
        const unsigned end = take_lowest_bit(&colons);
        is_bad |= is_written & (end - start - 1 > 3);
        high = high << 16 | quick_hexadecimal(text + start, (end - start) & -(unsigned)is_written);
        start = end + 1;
    }
    uint32_t after = ~digits >> (slash + 1);
    const unsigned count = take_lowest_bit(&after);
    const uint32_t length = quick_decimal(text + slash + 1, count);
    is_bad |= bad_numbers(text, digits, 2U << slash) != 0;
    *prefix =
        (struct prefix){{{(uint32_t)(high >> 32), (uint32_t)high}}, FAMILY_IPV6, (uint16_t)length};
    return is_bad || colons != 0 || length > ADDRESS_BITS ? 0 : slash + 1 + count;
}

/* Returns what prefix_scan() would, or 0. */
static SPECIALIZED size_t prefix_scan_quickly(const char *text, struct prefix *prefix)
{
    const uint32_t digits = bytes_among(text, '0', 10);
    return text[__builtin_ctz(~digits | 8)] == '.' ? quick_ipv4(text, digits, prefix)
                                                   : quick_ipv6(text, digits, prefix);
}

/* The place of the first newline in the first 32 bytes, or 32. */
static SPECIALIZED unsigned find_newline_quickly(const char *text)
{
    uint32_t newlines = bytes_among(text, '\n', 1);
    return take_lowest_bit(&newlines);
}

#else

static inline size_t prefix_scan_quickly(const char *text, struct prefix *prefix)
{
    (void)text;
    *prefix = (struct prefix){0};
    return 0;
}

static inline unsigned find_newline_quickly(const char *text)
{
    const char *const newline = memchr(text, '\n', 32);
    return newline ? (unsigned)(newline - text) : 32;
}

#endif
#endif
