#include "sources/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "fib/completion.h"
#include "formats/decode.h"
#include "sources/capture_name.h"
#include "sources/netns.h"

static bool read_descriptor(void *context, char *buffer, size_t *size, struct error *error)
{
    const ssize_t count = TEMP_FAILURE_RETRY(read(*(const int *)context, buffer, *size));
    if (count < 0)
        return fail_errno(error, errno);
    *size = (size_t)count;
    return true;
}

struct stream descriptor_stream(int *fd)
{
    return (struct stream){read_descriptor, fd};
}

bool file_is_stdin(const char *argument)
{
    return argument[0] == '-' && (argument[1] == '\0' || argument[1] == '#');
}

static bool read_path(const char *path, const char *part, const struct format *format,
                      const struct read_options *options, struct router *router,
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
    const struct file_request request = {.name = is_stdin ? "stdin" : path,
                                         .format = format,
                                         .part = part,
                                         .keeps_all_tables = options->keeps_all_tables,
                                         .settings = options->files,
                                         .progress = options->progress};
    const bool done = decode_file(descriptor_stream(&fd), &request, router, error);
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

static bool read_companion(struct span stem, enum capture_part part,
                           const struct read_options *options, struct router *router,
                           struct error *error)
{
    char *path;
    if (!capture_find_part(stem, part, &path))
        return fail_errno(error, ENOMEM);
    const struct format *const format =
        part == CAPTURE_ADDRESSES ? &ip_address_format : &ip_neighbour_format;
    const bool done = !path || read_path(path, NULL, format, options, router, error);
    free(path);
    return done;
}

/* The path in "PATH#PART", which is a copy to be freed, and the part or NULL. */
static char *split_argument(const char *argument, const char **part)
{
    /* A file may have '#' in its name. */
    const char *const mark = strrchr(argument, '#');
    const bool has_part = mark && mark != argument && access(argument, F_OK) != 0;
    *part = has_part ? mark + 1 : NULL;
    return has_part ? strndup(argument, (size_t)(mark - argument)) : strdup(argument);
}

char *file_path(const char *argument)
{
    const char *part;
    return split_argument(argument, &part);
}

bool file_status(const char *argument, struct stat *status)
{
    char *const path = file_is_stdin(argument) ? NULL : file_path(argument);
    const bool exists = path && stat(path, status) == 0;
    free(path);
    return exists;
}

bool file_read(const struct source *source, const struct read_options *options,
               struct router *router, struct error *error)
{
    const char *part;
    char *const path = split_argument(source->argument, &part);
    if (!path)
        return fail_errno(error, ENOMEM);
    bool done = read_path(path, part, source->format, options, router, error);
    const struct capture_name name = capture_name_of(path);
    if (done && options->with_inventory && name.part == CAPTURE_ROUTES)
        done = read_companion(name.stem, CAPTURE_ADDRESSES, options, router, error) &&
               read_companion(name.stem, CAPTURE_NEIGHBOURS, options, router, error) &&
               (router_finish(router) || fail_errno(error, errno));
    if (done && options->with_inventory && !options->is_for_saving)
        done = router_complete(router) || fail_errno(error, errno);
    free(path);
    return done;
}
