#include "formats/input.h"

#include <errno.h>
#include <stdlib.h>

enum {
    FIRST_CAPACITY = 2 * INPUT_BLOCK,
    SAMPLE_SIZE = 64 << 10,
};

bool input_open(struct input *input, struct stream stream, struct error *error)
{
    char *const buffer = malloc(FIRST_CAPACITY);
    *input = (struct input){
        .stream = stream, .error = error, .buffer = buffer, .capacity = FIRST_CAPACITY};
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

static bool make_room_for_block(struct input *input, size_t kept)
{
    if (input->capacity - kept >= INPUT_BLOCK)
        return true;
    char *const buffer = realloc(input->buffer, 2 * input->capacity);
    if (!buffer)
        return fail_errno(input->error, ENOMEM);
    input->buffer = buffer;
    input->capacity *= 2;
    return true;
}

static void read_block(struct input *input)
{
    const size_t kept = buffered(input);
    const size_t checked = (size_t)(input->checked - input->next);
    memmove(input->buffer, input->next, kept);
    size_t size = INPUT_BLOCK;
    input->failed =
        !make_room_for_block(input, kept) ||
        !input->stream.read(input->stream.context, input->buffer + kept, &size, input->error);
    input->next = input->buffer;
    input->checked = input->buffer + checked;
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

struct span input_sample(struct input *input)
{
    struct span sample = input_peek(input, SAMPLE_SIZE + 1);
    if (sample.length <= SAMPLE_SIZE)
        return sample;
    const char *const newline = memrchr(sample.text, '\n', SAMPLE_SIZE);
    /* One line of JSON may be all that follows a prompt. */
    const size_t whole = newline ? (size_t)(newline - sample.text) : 0;
    sample.length = whole > SAMPLE_SIZE / 2 ? whole : SAMPLE_SIZE;
    return sample;
}

bool input_read(struct input *input, char *buffer, size_t *size)
{
    if (buffered(input) > 0 || input->at_end) {
        *size = *size < buffered(input) ? *size : buffered(input);
        memcpy(buffer, input->next, *size);
        input_skip(input, *size);
    } else {
        input->failed = !input->stream.read(input->stream.context, buffer, size, input->error);
        input->at_end = input->failed || *size == 0;
    }
    return !input->failed;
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
