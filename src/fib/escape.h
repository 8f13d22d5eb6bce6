/*
 * Names come from outside and may hold any byte but NUL. Every output passes them through here, so
 * that they cannot steer a terminal or break a file. Printable UTF-8 stays as it is; any other byte
 * becomes \xNN.
 */
#ifndef FIB_ESCAPE_H
#define FIB_ESCAPE_H

#include "fib/interner.h"
#include "fib/writer.h"

enum escape_style {
    /* For people to read. */
    ESCAPE_TEXT,
    /* The inside of a JSON string that decodes to what ESCAPE_TEXT shows. */
    ESCAPE_JSON,
    /* Reversible: backslashes are escaped too. */
    ESCAPE_WORDS,
    /* Reversible and one word: so are spaces. */
    ESCAPE_WORD,
};

void write_escaped(struct writer *writer, const char *text, enum escape_style style);

/* The columns that ESCAPE_TEXT takes, counting one for each character. */
size_t escaped_width(const char *text);

/* Reverses ESCAPE_WORD or ESCAPE_WORDS and interns the result. NULL when memory runs out. */
const char *intern_unescaped(struct interner *strings, struct span text);

#endif
