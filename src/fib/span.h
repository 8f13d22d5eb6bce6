/* A stretch of text that is not NUL-terminated, so that readers can parse their buffers in place.
 */
#ifndef FIB_SPAN_H
#define FIB_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct span {
    const char *text;
    size_t length;
};

/* The arguments for a "%.*s" that quotes a span, cut so that a message stays one short line. */
#define SPAN_QUOTE(span) (int)((span).length < 60 ? (span).length : 60), (span).text

static inline struct span span_of(const char *string)
{
    return (struct span){string, strlen(string)};
}

static inline bool span_is(struct span span, const char *string)
{
    return span.length == strlen(string) && memcmp(span.text, string, span.length) == 0;
}

static inline bool span_starts_with(struct span span, const char *start)
{
    return span.length >= strlen(start) && memcmp(span.text, start, strlen(start)) == 0;
}

static inline bool span_ends_with(struct span span, const char *end)
{
    return span.length >= strlen(end) &&
           memcmp(span.text + span.length - strlen(end), end, strlen(end)) == 0;
}

/* All but the first `count` bytes, which the span must have. */
static inline struct span span_after(struct span span, size_t count)
{
    return (struct span){span.text + count, span.length - count};
}

static inline bool is_blank(char character)
{
    return character == ' ' || character == '\t' || character == '\r';
}

static inline struct span span_skip_blanks(struct span span)
{
    while (span.length > 0 && is_blank(*span.text))
        span = span_after(span, 1);
    return span;
}

struct span span_trim(struct span span);

/* Takes the next blank-separated word off `rest`. The word is empty when there is none. */
static inline struct span span_take_word(struct span *rest)
{
    const struct span start = span_skip_blanks(*rest);
    size_t length = 0;
    while (length < start.length && !is_blank(start.text[length]))
        length++;
    *rest = span_after(start, length);
    return (struct span){start.text, length};
}

/* The word that span_take_word() would take. */
static inline struct span span_peek_word(struct span rest)
{
    return span_take_word(&rest);
}

/* Takes the next word off `rest` only if it is `word`. */
static inline bool span_take_if(struct span *rest, const char *word)
{
    struct span after = *rest;
    if (!span_is(span_take_word(&after), word))
        return false;
    *rest = after;
    return true;
}

/*
 * Takes the text up to `separator` off `rest`, and the separator too. Returns false once the last
 * field, which may be empty, has been taken.
 */
bool span_take_field(struct span *rest, char separator, struct span *field);

/* As span_take_field(), with a separator of several bytes. */
bool span_take_part(struct span *rest, const char *separator, struct span *part);

/* Takes `start`, after any blanks, off `rest` if that is how it begins. */
bool span_take_start(struct span *rest, const char *start);

static inline bool span_contains(struct span span, const char *text)
{
    return memmem(span.text, span.length, text, strlen(text)) != NULL;
}

static inline bool span_has_any_of(struct span span, const char *characters)
{
    for (; *characters; characters++) {
        if (memchr(span.text, *characters, span.length))
            return true;
    }
    return false;
}

/* For libraries that only read their input, but do not declare it const. */
static inline char *span_without_const(struct span span)
{
    char *text;
    memcpy(&text, &span.text, sizeof text);
    return text;
}

/* Finds `word` in `words`, where NULL entries match nothing. Returns `count` if it is absent. */
size_t span_find(struct span word, const char *const *words, size_t count);

/* The value of a hexadecimal digit, or -1. */
static inline int hex_digit_value(char character)
{
    const unsigned digit = (unsigned)(character - '0');
    const unsigned letter = (unsigned)((character | 0x20) - 'a');
    return digit < 10 ? (int)digit : letter < 6 ? (int)letter + 10 : -1;
}

/* Parse the whole span as a decimal or 0x-prefixed number. They fail on overflow. */
bool span_to_u64(struct span span, uint64_t *value);
bool span_to_u32(struct span span, uint32_t *value);

#endif
