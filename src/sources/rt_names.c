#include "sources/rt_names.h"

#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

static bool load_file(struct rt_names *names, const char *path)
{
    FILE *const file = fopen(path, "re");
    if (!file)
        return true;
    bool done = true;
    for (char line[1024]; done && fgets(line, sizeof line, file);) {
        struct span rest = {line, strcspn(line, "#\n")};
        struct rt_name entry;
        if (!span_to_u32(span_take_word(&rest), &entry.number) || span_peek_word(rest).length == 0)
            continue;
        entry.name = intern_string(&names->strings, span_take_word(&rest));
        done = entry.name && VECTOR_PUSH(&names->entries, entry);
    }
    fclose(file);
    return done;
}

static bool load_directory(struct rt_names *names, const char *directory, const char *database)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", directory, database);
    bool done = load_file(names, path);

    snprintf(path, sizeof path, "%s/%s.d/*.conf", directory, database);
    glob_t found;
    if (glob(path, 0, NULL, &found) != 0)
        return done;
    for (size_t i = 0; done && i < found.gl_pathc; i++)
        done = load_file(names, found.gl_pathv[i]);
    globfree(&found);
    return done;
}

bool rt_names_load(struct rt_names *names, const char *database)
{
    *names = (struct rt_names){0};
    /* iproute2 moved its own copy to /usr/lib in 6.5, and on to /usr/share in 6.7. */
    return load_directory(names, "/etc/iproute2", database) &&
           load_directory(names, "/usr/share/iproute2", database) &&
           load_directory(names, "/usr/lib/iproute2", database);
}

void rt_names_free(struct rt_names *names)
{
    free(names->entries.items);
    interner_free(&names->strings);
    *names = (struct rt_names){0};
}

bool rt_names_number(const struct rt_names *names, struct span name, uint32_t *number)
{
    for (size_t i = 0; i < names->entries.count; i++) {
        if (span_is(name, names->entries.items[i].name)) {
            *number = names->entries.items[i].number;
            return true;
        }
    }
    return false;
}

const char *rt_names_name(const struct rt_names *names, uint32_t number)
{
    for (size_t i = 0; i < names->entries.count; i++) {
        if (names->entries.items[i].number == number)
            return names->entries.items[i].name;
    }
    return NULL;
}
