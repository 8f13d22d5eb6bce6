/* Reads big-endian fields off a span. A read past the end gives zeros, and the failure sticks. */
#ifndef FORMATS_WIRE_H
#define FORMATS_WIRE_H

#include "fib/span.h"

struct wire {
    struct span rest;
    bool is_overrun;
};

static inline struct span wire_bytes(struct wire *wire, size_t size)
{
    if (size > wire->rest.length) {
        wire->is_overrun = true;
        wire->rest.length = size = 0;
    }
    const struct span bytes = {wire->rest.text, size};
    wire->rest = span_after(wire->rest, size);
    return bytes;
}

/* `size` is at most 4. */
static inline uint32_t wire_number(struct wire *wire, size_t size)
{
    const struct span bytes = wire_bytes(wire, size);
    uint32_t number = 0;
    for (size_t i = 0; i < bytes.length; i++)
        number = number << 8 | (uint8_t)bytes.text[i];
    return number;
}

#endif
