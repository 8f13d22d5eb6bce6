/* Numbers of addresses. All of IPv6 is 2^128, and sums over many tables go beyond that. */
#ifndef FIB_COUNT_H
#define FIB_COUNT_H

#include "fib/prefix.h"

enum {
    COUNT_WORDS = ADDRESS_WORDS + 1
};

/* Most significant word first. */
struct count {
    uint32_t word[COUNT_WORDS];
};

struct count_text {
    /* 2^160 has 49 digits, with 16 commas between them. */
    char text[49 + 16 + 1];
};

struct count count_of(uint64_t value);
struct count count_of_range(const struct range *range, enum family family);
void count_add(struct count *sum, const struct count *term);
int count_compare(const struct count *a, const struct count *b);
bool count_is(const struct count *count, uint64_t value);

/* In decimal: "16777216". */
struct count_text count_text(const struct count *count);

/* For people: "16,777,216". */
struct count_text count_grouped(const struct count *count);
struct count_text number_grouped(uint64_t value);

#endif
