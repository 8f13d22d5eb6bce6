/* Distinct names for one message, which lists the first few. A zeroed list is empty. */
#ifndef FIB_NAME_LIST_H
#define FIB_NAME_LIST_H

#include "fib/interner.h"
#include "fib/notes.h"

enum {
    NAMES_IN_A_NOTE = 4,
    NAMES_IN_AN_ERROR = 30,
};

struct name_list {
    struct interner names;
    /* A name was lost because memory ran out. */
    bool is_incomplete;
};

struct name_list_text {
    char text[800];
};

void name_list_add(struct name_list *list, const char *name);

static inline size_t name_list_count(const struct name_list *list)
{
    return interner_count(&list->names);
}

/* "a, b and 3 more", with at most `most` names. */
struct name_list_text name_list_text(const struct name_list *list, size_t most);

/* Adds all names of `others`, and frees that. */
void name_list_take_all(struct name_list *list, struct name_list *others);

/*
 * Adds the note "BEFORE a, b and 3 more AFTER", unless the list is empty, and frees the list. Thus
 * a router with a hundred VRFs does not get a hundred notes. Returns false when memory runs out.
 */
bool name_list_note(struct name_list *list, struct notes *notes, const char *before,
                    const char *after);

void name_list_free(struct name_list *list);

#endif
