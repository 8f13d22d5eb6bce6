/* Streams JSON through YAJL, as one kind of event, with the path to each value kept for us. */
#ifndef FORMATS_JSON_EVENTS_H
#define FORMATS_JSON_EVENTS_H

#include "formats/input.h"

enum {
    JSON_MAX_DEPTH = 32,
    JSON_KEY_SIZE = 128,
};

enum json_event_kind {
    JSON_OBJECT_BEGIN,
    JSON_OBJECT_END,
    JSON_ARRAY_BEGIN,
    JSON_ARRAY_END,
    JSON_STRING,
    JSON_NUMBER,
    JSON_TRUE,
    /* Also null. */
    JSON_FALSE,
};

struct json_event {
    enum json_event_kind kind;
    /* The text of a string or a number. */
    struct span text;
    /* How many containers are around the value. A container's two events have the same depth. */
    size_t depth;
    /* keys[i] names the value within container i, and is "" in an array. Long keys are cut. */
    char keys[JSON_MAX_DEPTH][JSON_KEY_SIZE];
};

/*
 * Reads all of the input, which may be several documents in a row. `handle` returns false, with the
 * input's error set, to stop. After a failure, the input's line number is that of the fault.
 */
bool json_stream(struct input *input, bool (*handle)(void *context, const struct json_event *event),
                 void *context);

#endif
