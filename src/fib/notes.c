#include "fib/notes.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool has_line(const struct notes *notes, const char *line)
{
    for (size_t i = 0; i < notes->lines.count; i++) {
        if (strcmp(notes->lines.items[i], line) == 0)
            return true;
    }
    return false;
}

bool notes_add(struct notes *notes, const char *format, ...)
{
    char *line;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&line, format, arguments);
    va_end(arguments);
    if (length < 0)
        return false;
    const bool repeated = has_line(notes, line);
    if (!repeated && VECTOR_PUSH(&notes->lines, line))
        return true;
    free(line);
    return repeated;
}

bool notes_add_all(struct notes *notes, const struct notes *others)
{
    for (size_t i = 0; i < others->lines.count; i++) {
        if (!notes_add(notes, "%s", others->lines.items[i]))
            return false;
    }
    return true;
}

void notes_free(struct notes *notes)
{
    for (size_t i = 0; i < notes->lines.count; i++)
        free(notes->lines.items[i]);
    free(notes->lines.items);
    *notes = (struct notes){0};
}
