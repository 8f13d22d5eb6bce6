#include "sources/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "fib/name_list.h"
#include "formats/decode.h"
#include "sources/netns.h"

static bool read_descriptor(void *context, char *buffer, size_t *size, struct error *error)
{
    const ssize_t count = TEMP_FAILURE_RETRY(read(*(const int *)context, buffer, *size));
    if (count < 0)
        return fail_errno(error, errno);
    *size = (size_t)count;
    return true;
}

bool file_is_stdin(const char *argument)
{
    return argument[0] == '-' && (argument[1] == '\0' || argument[1] == '#');
}

static bool read_path(const char *path, const struct read_options *options, struct router *router,
                      struct error *error)
{
    const bool is_stdin = strcmp(path, "-") == 0;
    int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0) {
        error_set(error, "%s: %s", path, strerror(errno));
        if (netns_exists(path))
            error_append(error, "; for the namespace, write --netns %s or --kernel=%s", path, path);
        return false;
    }
    const bool done = decode_file((struct stream){read_descriptor, &fd}, is_stdin ? "stdin" : path,
                                  options->progress, router, error);
    if (!is_stdin)
        close(fd);
    for (enum family family = 0; done && family < FAMILY_COUNT; family++) {
        if (router->omits_family[family] && !options->skip_family[family] &&
            !options->is_for_saving)
            return fail(
                error, "%s was saved without its %s routes; only %s can be compared, with %s", path,
                family_name(family), family_name(!family), family == FAMILY_IPV4 ? "-6" : "-4");
    }
    return done;
}

static bool pick_table(struct router *router, const char *path, const char *word,
                       struct error *error)
{
    struct table *const table = router_table_by_word(router, word);
    if (table) {
        router_keep_only(router, table);
        return true;
    }
    struct name_list tables = {0};
    for (size_t i = 0; i < router->tables.count; i++)
        name_list_add(&tables, table_title(&router->tables.items[i]->name).text);
    error_set(error, "%s has no table '%s'; it has: %s", path, word,
              name_list_text(&tables, NAMES_IN_AN_ERROR).text);
    name_list_free(&tables);
    return false;
}

bool file_read(const char *argument, const struct read_options *options, struct router *router,
               struct error *error)
{
    /* A file may have '#' in its name. */
    const char *const mark = strrchr(argument, '#');
    if (!mark || mark == argument || access(argument, F_OK) == 0)
        return read_path(argument, options, router, error);

    char *const path = strndup(argument, (size_t)(mark - argument));
    if (!path)
        return fail_errno(error, ENOMEM);
    const bool done =
        read_path(path, options, router, error) && pick_table(router, path, mark + 1, error);
    free(path);
    return done;
}
