/* Buffers a stream, so that decoders can look ahead and take lines from it without copying. */
#ifndef FORMATS_INPUT_H
#define FORMATS_INPUT_H

#include <stdatomic.h>

#include "formats/stream.h"

enum {
    INPUT_MAX_LINE = 1 << 20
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
