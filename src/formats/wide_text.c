#include "formats/wide_text.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>

#include "fib/vector.h"

enum {
    LONGEST_CHARACTER = 4
};

struct encoding {
    const char *name;
    const char *byte_order_mark;
    size_t unit_size;
    size_t low_byte;
};

/* UTF-32's little-endian mark starts with UTF-16's. */
static const struct encoding encodings[] = {
    {"UTF-32LE", "\xff\xfe\0\0", 4, 0},
    {"UTF-32BE", "\0\0\xfe\xff", 4, 3},
    {"UTF-16LE", "\xff\xfe", 2, 0},
    {"UTF-16BE", "\xfe\xff", 2, 1},
};

struct converter {
    struct input *wide;
    const struct encoding *encoding;
    iconv_t iconv;
};

static bool starts_with_latin_text(struct span start, const struct encoding *encoding)
{
    for (size_t i = 0; i < WIDE_TEXT_MAGIC_BYTES; i++) {
        if (i >= start.length ||
            (start.text[i] != 0) != (i % encoding->unit_size == encoding->low_byte))
            return false;
    }
    return true;
}

static const struct encoding *encoding_of(struct span start)
{
    for (size_t i = 0; i < ARRAY_LENGTH(encodings); i++) {
        const struct encoding *const encoding = &encodings[i];
        if ((start.length >= encoding->unit_size &&
             memcmp(start.text, encoding->byte_order_mark, encoding->unit_size) == 0) ||
            starts_with_latin_text(start, encoding))
            return encoding;
    }
    return NULL;
}

bool wide_text_recognize(struct span start)
{
    return encoding_of(start) != NULL;
}

static bool read_converted(void *context, char *buffer, size_t *size, struct error *error)
{
    struct converter *const converter = context;
    const struct span bytes = input_peek(converter->wide, LONGEST_CHARACTER);
    if (converter->wide->failed)
        return false;
    char *next = span_without_const(bytes);
    size_t left = bytes.length;
    size_t room = *size;
    /* It stops before a character that is invalid or incomplete, which then comes first next time.
     */
    if (left > 0)
        iconv(converter->iconv, &next, &left, &buffer, &room);
    input_skip(converter->wide, bytes.length - left);
    *size -= room;
    return *size > 0 || left == 0 ||
           fail(error, "the %s text is damaged or cut short", converter->encoding->name);
}

static void close_converter(void *context)
{
    struct converter *const converter = context;
    iconv_close(converter->iconv);
    free(converter);
}

bool wide_text_open(struct input *wide, struct filter *filter)
{
    struct converter *const converter = malloc(sizeof *converter);
    if (!converter)
        return fail_errno(wide->error, ENOMEM);
    const struct encoding *const encoding = encoding_of(input_peek(wide, WIDE_TEXT_MAGIC_BYTES));
    *converter = (struct converter){wide, encoding, iconv_open("UTF-8", encoding->name)};
    if ((intptr_t)converter->iconv == -1) {
        error_set(wide->error, "cannot convert it from %s: %s", encoding->name, strerror(errno));
        free(converter);
        return false;
    }
    *filter = (struct filter){{read_converted, converter}, close_converter};
    return true;
}
