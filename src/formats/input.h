/* Buffers a stream, so that decoders can look ahead and take lines from it without copying. */
#ifndef FORMATS_INPUT_H
#define FORMATS_INPUT_H

#include <stdatomic.h>

#include "formats/stream.h"

enum {
    INPUT_MAX_LINE = 1 << 20,
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    /* Lets short inputs cross the ends of blocks. */
    INPUT_BLOCK = 1 << 10,
#else
    /* What is asked of the stream at a time: small enough to be still in the cache when parsed. */
    INPUT_BLOCK = 128 << 10,
#endif
};

struct input {
    struct stream stream;
    struct error *error;
    /* If set, it is kept near the line number, for another thread to show. */
    atomic_size_t *progress;
    /* The number of the line that was taken last. */
    size_t line_number;
    /* That line was the last and had no newline. */
    bool line_was_cut;
    /* A read failed or the text is unfit, and `error` says how. */
    bool failed;

    char *buffer;
    size_t capacity;
    /* The bytes that have been read but not taken. */
    const char *next;
    const char *end;
    /* Up to here, they are known to hold no NUL. */
    const char *checked;
    bool at_end;
};

/* Call input_close() even if this fails. */
bool input_open(struct input *input, struct stream stream, struct error *error);
void input_close(struct input *input);

/*
 * The bytes ahead, without taking them: at least `size`, which is at most INPUT_MAX_LINE, unless
 * the stream ends or fails first.
 */
struct span input_peek(struct input *input, size_t size);

/* Takes bytes that input_peek() has shown. */
void input_skip(struct input *input, size_t size);

/* The first lines ahead, to tell a format by. They do not depend on how the stream delivers them.
 */
struct span input_sample(struct input *input);

/* Takes bytes as a stream's read() does. Once the buffer is empty, they no longer pass through it.
 */
bool input_read(struct input *input, char *buffer, size_t *size);

static inline bool input_is_drained(const struct input *input)
{
    return input->at_end && input->next == input->end;
}

/* The bytes ahead that are known to be text, for a decoder that takes several lines at once. */
static inline struct span input_checked(const struct input *input)
{
    return (struct span){input->next, (size_t)(input->checked - input->next)};
}

/* Takes whole lines that input_checked() has shown. */
static inline void input_skip_lines(struct input *input, size_t size, size_t line_count)
{
    input->next += size;
    input->line_number += line_count;
}

bool input_line_slowly(struct input *input, struct span *line);

/*
 * Takes the next line, without its newline. It lasts until the next call. Returns false at the end
 * and on failure, so check `failed` afterwards.
 */
static inline bool input_line(struct input *input, struct span *line)
{
    const char *const newline = memchr(input->next, '\n', (size_t)(input->checked - input->next));
    if (!newline)
        return input_line_slowly(input, line);
    *line = (struct span){input->next, (size_t)(newline - input->next)};
    input->next = newline + 1;
    input->line_number++;
    return true;
}

#endif
