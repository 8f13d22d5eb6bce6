#include "fib/writer.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    DRAIN_BLOCK = 128 << 10,
    USUAL_FORMAT_SIZE = 128,
};

bool writer_make_room(struct writer *writer, size_t size)
{
    if (!writer_flush(writer))
        return false;
    if (writer->capacity - writer->used > size)
        return true;
    const size_t capacity = 2 * writer->used + size + (writer->drain ? DRAIN_BLOCK : 64);
    char *const buffer = realloc(writer->buffer, capacity);
    if (!buffer) {
        writer->failure = ENOMEM;
        return false;
    }
    writer->buffer = buffer;
    writer->capacity = capacity;
    return true;
}

void write_number(struct writer *writer, uint64_t number)
{
    char digits[20];
    size_t start = sizeof digits;
    do {
        digits[--start] = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    write_span(writer, (struct span){digits + start, sizeof digits - start});
}

void write_hex_bytes(struct writer *writer, const void *bytes, size_t size)
{
    for (const uint8_t *byte = bytes; size-- > 0; byte++) {
        write_char(writer, "0123456789abcdef"[*byte >> 4]);
        write_char(writer, "0123456789abcdef"[*byte & 0xf]);
    }
}

void write_format(struct writer *writer, const char *format, ...)
{
    for (size_t size = USUAL_FORMAT_SIZE;;) {
        if (writer->capacity - writer->used <= size && !writer_make_room(writer, size))
            return;
        const size_t room = writer->capacity - writer->used;
        va_list arguments;
        va_start(arguments, format);
        const int length = vsnprintf(writer->buffer + writer->used, room, format, arguments);
        va_end(arguments);
        if (length < 0) {
            writer->failure = EOVERFLOW;
            return;
        }
        size = (size_t)length;
        if (size < room) {
            writer->used += size;
            return;
        }
    }
}

bool writer_flush(struct writer *writer)
{
    if (writer->drain && writer->used > 0 && !writer->failure) {
        writer->failure = writer->drain(writer->context, writer->buffer, writer->used);
        writer->used = 0;
    }
    if (writer->failure)
        errno = writer->failure;
    return !writer->failure;
}

void writer_free(struct writer *writer)
{
    free(writer->buffer);
    *writer = (struct writer){0};
}
