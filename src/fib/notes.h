/* Remarks for the report that do not change its verdict. A zeroed list is empty. */
#ifndef FIB_NOTES_H
#define FIB_NOTES_H

#include "fib/error.h"
#include "fib/vector.h"

/* Like errors, notes may quote raw input. */
struct notes {
    VECTOR(char *) lines;
};

/* Adds a note, unless the list has it already. Returns false when memory runs out. */
PRINTF_LIKE(2) bool notes_add(struct notes *notes, const char *format, ...);

bool notes_add_all(struct notes *notes, const struct notes *others);

void notes_free(struct notes *notes);

#endif
