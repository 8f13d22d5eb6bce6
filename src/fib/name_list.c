#include "fib/name_list.h"

#include <stdio.h>

void name_list_add(struct name_list *list, const char *name)
{
    list->is_incomplete |= !intern_string(&list->names, span_of(name));
}

struct name_list_text name_list_text(const struct name_list *list, size_t most)
{
    struct name_list_text result = {""};
    const size_t room = sizeof result.text - sizeof " and 4294967295 more";
    size_t used = 0;
    uint32_t listed = 0;
    while (listed < name_list_count(list) && listed < most && used < room - 1) {
        snprintf(result.text + used, room - used, "%s%s", listed ? ", " : "",
                 (const char *)interner_get(&list->names, listed + 1));
        used = strlen(result.text);
        listed++;
    }
    if (listed < name_list_count(list))
        snprintf(result.text + used, sizeof result.text - used, " and %zu more",
                 name_list_count(list) - listed);
    return result;
}

void name_list_take_all(struct name_list *list, struct name_list *others)
{
    for (uint32_t number = 1; number <= name_list_count(others); number++)
        name_list_add(list, interner_get(&others->names, number));
    list->is_incomplete |= others->is_incomplete;
    name_list_free(others);
}

bool name_list_note(struct name_list *list, struct notes *notes, const char *before,
                    const char *after)
{
    const bool done =
        !list->is_incomplete &&
        (name_list_count(list) == 0 ||
         notes_add(notes, "%s%s%s", before, name_list_text(list, NAMES_IN_A_NOTE).text, after));
    name_list_free(list);
    return done;
}

void name_list_free(struct name_list *list)
{
    interner_free(&list->names);
    *list = (struct name_list){0};
}
