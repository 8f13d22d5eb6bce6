#include "formats/json_events.h"

#include <errno.h>
#include <setjmp.h>
#include <stdlib.h>
#include <yajl/yajl_parse.h>

struct streamer {
    struct json_event event;
    bool (*handle)(void *context, const struct json_event *event);
    void *context;
    struct error *error;
    /* Bytes since the last event. YAJL would buffer a token of any size. */
    size_t silent_bytes;
    /* YAJL does not check its allocations, so one that fails must not return to it. */
    jmp_buf out_of_memory;
};

static void *reallocate(void *context, void *old, size_t size)
{
    void *const memory = realloc(old, size);
    if (!memory)
        longjmp(((struct streamer *)context)->out_of_memory, 1);
    return memory;
}

static void *allocate(void *context, size_t size)
{
    return reallocate(context, NULL, size);
}

static void release(void *context, void *memory)
{
    (void)context;
    free(memory);
}

static int emit(void *context, enum json_event_kind kind, const void *text, size_t length)
{
    struct streamer *const streamer = context;
    streamer->event.kind = kind;
    streamer->event.text = (struct span){text, length};
    streamer->silent_bytes = 0;
    return streamer->handle(streamer->context, &streamer->event);
}

static int enter(void *context, enum json_event_kind kind)
{
    struct streamer *const streamer = context;
    if (streamer->event.depth == JSON_MAX_DEPTH)
        return fail(streamer->error, "the JSON is nested more than %d deep", JSON_MAX_DEPTH);
    const int result = emit(context, kind, "", 0);
    streamer->event.keys[streamer->event.depth++][0] = '\0';
    return result;
}

static int leave(void *context, enum json_event_kind kind)
{
    ((struct streamer *)context)->event.depth--;
    return emit(context, kind, "", 0);
}

static int on_null(void *context)
{
    return emit(context, JSON_FALSE, "", 0);
}

static int on_boolean(void *context, int value)
{
    return emit(context, value ? JSON_TRUE : JSON_FALSE, "", 0);
}

static int on_number(void *context, const char *text, size_t length)
{
    return emit(context, JSON_NUMBER, text, length);
}

static int on_string(void *context, const unsigned char *text, size_t length)
{
    if (memchr(text, '\0', length))
        return fail(((struct streamer *)context)->error, "a string holds a NUL");
    return emit(context, JSON_STRING, text, length);
}

static int on_key(void *context, const unsigned char *text, size_t length)
{
    struct json_event *const event = &((struct streamer *)context)->event;
    char *const key = event->keys[event->depth - 1];
    const size_t kept = length < JSON_KEY_SIZE ? length : JSON_KEY_SIZE - 1;
    memcpy(key, text, kept);
    key[kept] = '\0';
    return true;
}

static int on_object_begin(void *context)
{
    return enter(context, JSON_OBJECT_BEGIN);
}

static int on_object_end(void *context)
{
    return leave(context, JSON_OBJECT_END);
}

static int on_array_begin(void *context)
{
    return enter(context, JSON_ARRAY_BEGIN);
}

static int on_array_end(void *context)
{
    return leave(context, JSON_ARRAY_END);
}

static bool explain(yajl_handle parser, yajl_status status, struct error *error)
{
    if (status != yajl_status_error)
        return status == yajl_status_ok;
    unsigned char *const message = yajl_get_error(parser, 0, NULL, 0);
    const char *const text = message ? (const char *)message : "";
    error_set(error, "the JSON is malformed or cut short (%.*s)", (int)strcspn(text, "\n"), text);
    yajl_free_error(parser, message);
    return false;
}

/* Feeds a line at a time, so that the input's line number is that of each event. */
static bool feed(yajl_handle parser, struct streamer *streamer, struct input *input)
{
    input->line_number++;
    for (struct span bytes; (bytes = input_peek(input, 1)).length > 0;) {
        const char *const newline = memchr(bytes.text, '\n', bytes.length);
        if (newline)
            bytes.length = (size_t)(newline + 1 - bytes.text);
        streamer->silent_bytes += bytes.length;
        if (!explain(parser, yajl_parse(parser, (const unsigned char *)bytes.text, bytes.length),
                     input->error))
            return false;
        if (streamer->silent_bytes > INPUT_MAX_LINE)
            return fail(input->error, "a JSON value is longer than 1 MiB");
        input_skip(input, bytes.length);
        input->line_number += newline != NULL;
    }
    return !input->failed && explain(parser, yajl_complete_parse(parser), input->error);
}

bool json_stream(struct input *input, bool (*handle)(void *context, const struct json_event *event),
                 void *context)
{
    static const yajl_callbacks callbacks = {
        .yajl_null = on_null,
        .yajl_boolean = on_boolean,
        .yajl_number = on_number,
        .yajl_string = on_string,
        .yajl_start_map = on_object_begin,
        .yajl_map_key = on_key,
        .yajl_end_map = on_object_end,
        .yajl_start_array = on_array_begin,
        .yajl_end_array = on_array_end,
    };
    struct streamer streamer = {.handle = handle, .context = context, .error = input->error};
    yajl_alloc_funcs memory = {allocate, reallocate, release, &streamer};
    /* The parser may be half made then, so it is not freed. The run is about to end. */
    if (setjmp(streamer.out_of_memory))
        return fail_errno(input->error, ENOMEM);
    yajl_handle parser = yajl_alloc(&callbacks, &memory, &streamer);
    yajl_config(parser, yajl_allow_multiple_values, 1);
    /* Device names need not be UTF-8. */
    yajl_config(parser, yajl_dont_validate_strings, 1);
    const bool done = feed(parser, &streamer, input);
    yajl_free(parser);
    return done;
}
