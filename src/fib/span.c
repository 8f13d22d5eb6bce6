#include "fib/span.h"

struct span span_trim(struct span span)
{
    span = span_skip_blanks(span);
    while (span.length > 0 && is_blank(span.text[span.length - 1]))
        span.length--;
    return span;
}

static bool take_up_to(struct span *rest, const char *stop, size_t separator_length,
                       struct span *part)
{
    if (stop) {
        *part = (struct span){rest->text, (size_t)(stop - rest->text)};
        *rest = span_after(*rest, part->length + separator_length);
    } else {
        *part = *rest;
        *rest = (struct span){NULL, 0};
    }
    return true;
}

bool span_take_field(struct span *rest, char separator, struct span *field)
{
    return rest->text && take_up_to(rest, memchr(rest->text, separator, rest->length), 1, field);
}

bool span_take_part(struct span *rest, const char *separator, struct span *part)
{
    const size_t length = strlen(separator);
    return rest->text &&
           take_up_to(rest, memmem(rest->text, rest->length, separator, length), length, part);
}

bool span_take_start(struct span *rest, const char *start)
{
    const struct span text = span_skip_blanks(*rest);
    if (!span_starts_with(text, start))
        return false;
    *rest = span_after(text, strlen(start));
    return true;
}

size_t span_find(struct span word, const char *const *words, size_t count)
{
    if (word.length == 0)
        return count;
    for (size_t i = 0; i < count; i++) {
        if (words[i] && words[i][0] == word.text[0] && span_is(word, words[i]))
            return i;
    }
    return count;
}

bool span_to_u64(struct span span, uint64_t *value)
{
    unsigned base = 10;
    if (span_starts_with(span, "0x") || span_starts_with(span, "0X")) {
        base = 16;
        span = span_after(span, 2);
    }
    uint64_t total = 0;
    for (size_t i = 0; i < span.length; i++) {
        const unsigned digit = (unsigned)hex_digit_value(span.text[i]);
        if (digit >= base || __builtin_mul_overflow(total, base, &total) ||
            __builtin_add_overflow(total, digit, &total))
            return false;
    }
    *value = total;
    return span.length > 0;
}

bool span_to_u32(struct span span, uint32_t *value)
{
    uint64_t wide;
    if (!span_to_u64(span, &wide) || wide > UINT32_MAX)
        return false;
    *value = (uint32_t)wide;
    return true;
}
