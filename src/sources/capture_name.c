#include "sources/capture_name.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "fib/vector.h"

static const char *const part_endings[CAPTURE_NONE] = {".routes", ".addr", ".neigh"};

static bool take_ending(struct span *path, const char *ending)
{
    const size_t length = strlen(ending);
    const bool has_it = path->length > length && span_ends_with(*path, ending) &&
                        path->text[path->length - length - 1] != '/';
    path->length -= has_it ? length : 0;
    return has_it;
}

struct capture_name capture_name_of(const char *path)
{
    static const char *const endings[] = {".gz",  ".bz2", ".txt",  ".json",
                                          ".csv", ".fib", ".snap", ".snapshot"};
    struct capture_name name = {span_of(path), CAPTURE_ROUTES};
    for (size_t i = 0; i < ARRAY_LENGTH(endings); i++)
        take_ending(&name.stem, endings[i]);
    while (name.part < CAPTURE_NONE && !take_ending(&name.stem, part_endings[name.part]))
        name.part++;
    return name;
}

bool capture_find_part(struct span stem, enum capture_part part, char **path)
{
    /* JSON is not understood, but must not be passed over in silence. */
    static const char *const endings[] = {"",         ".gz",   ".bz2",     ".txt",     ".txt.gz",
                                          ".txt.bz2", ".json", ".json.gz", ".json.bz2"};
    for (size_t i = 0; i < ARRAY_LENGTH(endings); i++) {
        struct stat status;
        if (asprintf(path, "%.*s%s%s", (int)stem.length, stem.text, part_endings[part],
                     endings[i]) < 0)
            return false;
        if (lstat(*path, &status) == 0 || errno != ENOENT)
            return true;
        free(*path);
    }
    *path = NULL;
    return true;
}
