#include "formats/input.h"

#include <errno.h>
#include <stdlib.h>

enum {
    /* Small enough to be still in the cache when it is parsed. */
    READ_BLOCK = 128 << 10,
    BUFFER_SIZE = INPUT_MAX_LINE + READ_BLOCK,
};

bool input_open(struct input *input, struct stream stream, struct error *error)
{
    char *const buffer = malloc(BUFFER_SIZE);
    *input = (struct input){.stream = stream, .error = error, .buffer = buffer};
    input->next = input->end = input->checked = buffer;
    return buffer || fail_errno(error, ENOMEM);
}

void input_close(struct input *input)
{
    free(input->buffer);
    input->buffer = NULL;
}

static size_t buffered(const struct input *input)
{
    return (size_t)(input->end - input->next);
}

/* There is room for a block as long as no more than INPUT_MAX_LINE bytes are buffered. */
static void read_block(struct input *input)
{
    const size_t kept = buffered(input);
    memmove(input->buffer, input->next, kept);
    input->checked = input->buffer + (input->checked - input->next);
    input->next = input->buffer;

    size_t size = READ_BLOCK;
    input->failed =
        !input->stream.read(input->stream.context, input->buffer + kept, &size, input->error);
    input->at_end = input->failed || size == 0;
    input->end = input->buffer + kept + (input->failed ? 0 : size);
    if (input->progress)
        atomic_store_explicit(input->progress, input->line_number, memory_order_relaxed);
}

struct span input_peek(struct input *input, size_t size)
{
    while (buffered(input) < size && !input->at_end)
        read_block(input);
    return (struct span){input->next, buffered(input)};
}

void input_skip(struct input *input, size_t size)
{
    input->next += size;
    if (input->checked < input->next)
        input->checked = input->next;
}

static bool refuse_line(struct input *input, const char *cause)
{
    input->line_number++;
    input->failed = true;
    return fail(input->error, "%s", cause);
}

bool input_line_slowly(struct input *input, struct span *line)
{
    while (!input->failed) {
        const char *const unchecked = input->checked;
        const char *const nul = memchr(unchecked, '\0', (size_t)(input->end - unchecked));
        input->checked = nul ? nul : input->end;
        const char *const newline = memchr(unchecked, '\n', (size_t)(input->checked - unchecked));
        *line =
            (struct span){input->next, (size_t)((newline ? newline : input->end) - input->next)};

        if (nul && !newline)
            return refuse_line(input, "this is not text: it holds a NUL byte");
        if (line->length > INPUT_MAX_LINE)
            return refuse_line(input, "the line is longer than 1 MiB");
        if (newline || (input->at_end && line->length > 0)) {
            input->line_was_cut = !newline;
            input->line_number++;
            input_skip(input, line->length + (newline ? 1 : 0));
            return true;
        }
        if (input->at_end)
            break;
        read_block(input);
    }
    return false;
}
