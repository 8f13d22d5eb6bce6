/*
 * How failures travel. Code that can only run out of room (fib/ and verify/) returns false or NULL
 * and sets errno to ENOMEM or EOVERFLOW. Code that can fail in ways worth explaining fills in a
 * struct error, and only cli/ prints it.
 */
#ifndef FIB_ERROR_H
#define FIB_ERROR_H

#include <stdbool.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* One line without a full stop. It may quote raw input, so escape it on output. */
struct error {
    char message[1024];
};

PRINTF_LIKE(2) void error_set(struct error *error, const char *format, ...);

/* Puts "CONTEXT: " before the message. */
PRINTF_LIKE(2) void error_prepend(struct error *error, const char *format, ...);

PRINTF_LIKE(2) void error_append(struct error *error, const char *format, ...);

/* Sets the message to the meaning of an errno value. */
void error_set_errno(struct error *error, int number);

static inline bool failure(void)
{
    return false;
}

/* For `return fail(...)`. They are macros so that static analysis sees the false. */
#define fail(error, ...) (error_set(error, __VA_ARGS__), failure())
#define fail_within(error, ...) (error_prepend(error, __VA_ARGS__), failure())
#define fail_errno(error, number) (error_set_errno(error, number), failure())

#endif
