#include "fib/count.h"

#include <string.h>

struct count count_of(uint64_t value)
{
    struct count count = {{0}};
    count.word[COUNT_WORDS - 2] = (uint32_t)(value >> 32);
    count.word[COUNT_WORDS - 1] = (uint32_t)value;
    return count;
}

struct count count_of_range(const struct range *range, enum family family)
{
    const unsigned words = family_words(family);
    struct count count = {{0}};
    uint64_t borrow = 0;
    for (unsigned i = words; i-- > 0;) {
        const uint64_t difference = (uint64_t)range->last.word[i] - range->first.word[i] - borrow;
        count.word[COUNT_WORDS - words + i] = (uint32_t)difference;
        borrow = difference >> 63;
    }
    const struct count one = count_of(1);
    count_add(&count, &one);
    return count;
}

void count_add(struct count *sum, const struct count *term)
{
    uint64_t carry = 0;
    for (unsigned i = COUNT_WORDS; i-- > 0;) {
        carry += (uint64_t)sum->word[i] + term->word[i];
        sum->word[i] = (uint32_t)carry;
        carry >>= 32;
    }
}

int count_compare(const struct count *a, const struct count *b)
{
    return words_compare(a->word, b->word, COUNT_WORDS);
}

bool count_is(const struct count *count, uint64_t value)
{
    const struct count other = count_of(value);
    return count_compare(count, &other) == 0;
}

/* Divides by a billion in place and returns the remainder. `first` is the first word that is not 0.
 */
static uint32_t take_nine_digits(struct count *count, unsigned first)
{
    uint64_t remainder = 0;
    for (unsigned i = first; i < COUNT_WORDS; i++) {
        const uint64_t part = remainder << 32 | count->word[i];
        count->word[i] = (uint32_t)(part / 1000000000);
        remainder = part % 1000000000;
    }
    return (uint32_t)remainder;
}

static unsigned first_word_in_use(const struct count *count, unsigned from)
{
    while (from < COUNT_WORDS && count->word[from] == 0)
        from++;
    return from;
}

static inline struct count_text format(struct count count, bool grouped)
{
    struct count_text result;
    char *const end = result.text + sizeof result.text;
    char *at = end;
    *--at = '\0';
    unsigned first = first_word_in_use(&count, 0);
    do {
        uint32_t digits = take_nine_digits(&count, first);
        first = first_word_in_use(&count, first);
        for (unsigned i = 0; i == 0 || (i < 9 && (first < COUNT_WORDS || digits > 0)); i++) {
            if (grouped && i % 3 == 0 && *at)
                *--at = ',';
            *--at = (char)('0' + digits % 10);
            digits /= 10;
        }
    } while (first < COUNT_WORDS);
    memmove(result.text, at, (size_t)(end - at));
    return result;
}

struct count_text count_text(const struct count *count)
{
    return format(*count, false);
}

struct count_text count_grouped(const struct count *count)
{
    return format(*count, true);
}

struct count_text number_grouped(uint64_t value)
{
    return format(count_of(value), true);
}
