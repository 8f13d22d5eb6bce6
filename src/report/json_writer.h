/*
 * Streams JSON. It places the commas, and keeps strings valid whatever bytes they hold. A library's
 * generator is no help here: those refuse or pass on bytes that are not UTF-8.
 */
#ifndef REPORT_JSON_WRITER_H
#define REPORT_JSON_WRITER_H

#include "fib/escape.h"
#include "fib/specialize.h"

struct json {
    struct writer *writer;
    /* The next value follows another in the same array or object. */
    bool needs_comma;
    /* The next value starts a line with this many spaces, 8 at most, if that is not 0. */
    unsigned pending_indent;
};

/* Starts a value. `key` is a literal that needs no escapes, or NULL inside an array. */
static SPECIALIZED void json_begin(struct json *json, const char *key)
{
    if (json->pending_indent) {
        static const char line_break[] = ",\n        ";
        const size_t skipped = json->needs_comma ? 0 : 1;
        write_span(json->writer,
                   (struct span){line_break + skipped, 2 - skipped + json->pending_indent});
        json->pending_indent = 0;
    } else if (json->needs_comma) {
        write_string(json->writer, ", ");
    }
    if (key) {
        write_char(json->writer, '"');
        write_string(json->writer, key);
        write_string(json->writer, "\": ");
    }
    json->needs_comma = true;
}

/* `bracket` is one of {}[]. */
static SPECIALIZED void json_open(struct json *json, const char *key, char bracket)
{
    json_begin(json, key);
    write_char(json->writer, bracket);
    json->needs_comma = false;
}

static inline void json_close(struct json *json, char bracket)
{
    write_char(json->writer, bracket);
    json->needs_comma = true;
    json->pending_indent = 0;
}

static inline void json_break_line(struct json *json, unsigned indent)
{
    json->pending_indent = indent;
}

/* NULL gives null. */
static inline void json_string(struct json *json, const char *key, const char *text)
{
    json_begin(json, key);
    if (!text) {
        write_string(json->writer, "null");
        return;
    }
    write_char(json->writer, '"');
    write_escaped(json->writer, text, ESCAPE_JSON);
    write_char(json->writer, '"');
}

/* For our own words, which need no escapes. */
static SPECIALIZED void json_word(struct json *json, const char *key, const char *word)
{
    json_begin(json, key);
    write_char(json->writer, '"');
    write_string(json->writer, word);
    write_char(json->writer, '"');
}

/* Leaves the key out if there is no text. */
static inline void json_optional(struct json *json, const char *key, const char *text)
{
    if (text)
        json_string(json, key, text);
}

static inline void json_number(struct json *json, const char *key, uint64_t number)
{
    json_begin(json, key);
    write_number(json->writer, number);
}

static inline void json_seconds(struct json *json, const char *key, double seconds)
{
    json_begin(json, key);
    write_format(json->writer, "%.6f", seconds);
}

static inline void json_bool(struct json *json, const char *key, bool value)
{
    json_begin(json, key);
    write_string(json->writer, value ? "true" : "false");
}

#endif
