/*
 * Builds text. With a drain, the text is handed on in large blocks; without one, it piles up in
 * memory. The first failure sticks and later writes do nothing, so callers check once, at the end.
 * A zeroed writer has no drain.
 */
#ifndef FIB_WRITER_H
#define FIB_WRITER_H

#include "fib/error.h"
#include "fib/span.h"

struct writer {
    /* Returns 0 or an errno value. */
    int (*drain)(void *context, const char *bytes, size_t size);
    void *context;
    char *buffer;
    size_t used;
    size_t capacity;
    /* The errno value of the first failure, or 0. */
    int failure;
};

/* For the inline functions: makes room for `size` more bytes. */
bool writer_make_room(struct writer *writer, size_t size);

static inline void write_span(struct writer *writer, struct span text)
{
    if (writer->capacity - writer->used <= text.length && !writer_make_room(writer, text.length))
        return;
    memcpy(writer->buffer + writer->used, text.text, text.length);
    writer->used += text.length;
}

/* Room for up to `size` bytes, or NULL. Pass the end of what was put there to writer_commit(). */
static inline char *writer_reserve(struct writer *writer, size_t size)
{
    return writer->capacity - writer->used > size || writer_make_room(writer, size)
               ? writer->buffer + writer->used
               : NULL;
}

static inline void writer_commit(struct writer *writer, const char *end)
{
    writer->used = (size_t)(end - writer->buffer);
}

static inline void write_string(struct writer *writer, const char *string)
{
    write_span(writer, span_of(string));
}

static inline void write_char(struct writer *writer, char character)
{
    write_span(writer, (struct span){&character, 1});
}

void write_number(struct writer *writer, uint64_t number);
void write_hex_bytes(struct writer *writer, const void *bytes, size_t size);
PRINTF_LIKE(2) void write_format(struct writer *writer, const char *format, ...);

/* What has piled up in a writer without a drain. It lasts until the next write. */
static inline struct span writer_text(const struct writer *writer)
{
    return (struct span){writer->buffer ? writer->buffer : "", writer->used};
}

/* Drains what is buffered. Returns false, with errno set, if any write has failed. */
bool writer_flush(struct writer *writer);

/* Does not flush. */
void writer_free(struct writer *writer);

#endif
