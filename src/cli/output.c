#include "cli/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fib/escape.h"
#include "formats/gzip.h"

static int drain_to_descriptor(void *context, const char *bytes, size_t size)
{
    while (size > 0) {
        const ssize_t written = TEMP_FAILURE_RETRY(write(*(const int *)context, bytes, size));
        if (written < 0)
            return errno;
        bytes += written;
        size -= (size_t)written;
    }
    return 0;
}

void complain(const char *kind, const char *message)
{
    int fd = STDERR_FILENO;
    struct writer writer = {.drain = drain_to_descriptor, .context = &fd};
    write_format(&writer, "fibcheck: %s", kind);
    write_escaped(&writer, message, ESCAPE_TEXT);
    write_char(&writer, '\n');
    if (!writer_flush(&writer) && writer.failure == ENOMEM)
        fputs("fibcheck: out of memory\n", stderr);
    writer_free(&writer);
}

static mode_t mode_of_new_files(void)
{
    const mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

/* These leave the cause of a failure in errno. */

static bool open_temporary(struct output *output, const struct stat *old)
{
    /* Replace what a symbolic link points to, not the link. */
    output->target_path = old ? realpath(output->name, NULL) : strdup(output->name);
    char *pattern;
    if (!output->target_path || asprintf(&pattern, "%s.XXXXXX", output->target_path) < 0)
        return false;
    output->fd = mkostemp(pattern, O_CLOEXEC);
    if (output->fd < 0) {
        free(pattern);
        return false;
    }
    output->temporary_path = pattern;
    /* Only root may keep another user's file theirs. */
    if (old && fchown(output->fd, old->st_uid, old->st_gid) != 0 && errno != EPERM &&
        errno != EINVAL)
        return false;
    return fchmod(output->fd, old ? old->st_mode & 0777 : mode_of_new_files()) == 0;
}

static bool open_file(struct output *output)
{
    struct stat old;
    const bool exists = stat(output->name, &old) == 0;
    /* Devices and pipes cannot be replaced, nor can the file behind /dev/stdout. */
    const struct span name = span_of(output->name);
    if (exists && (!S_ISREG(old.st_mode) || span_starts_with(name, "/dev/std") ||
                   span_starts_with(name, "/dev/fd/") || span_starts_with(name, "/proc/"))) {
        output->fd = open(output->name, O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY);
        return output->fd >= 0;
    }
    if (exists && access(output->name, W_OK) != 0)
        return false;
    return open_temporary(output, exists ? &old : NULL);
}

static bool start_gzip(struct output *output)
{
    const size_t length = strlen(output->name);
    if (length < 3 || strcmp(output->name + length - 3, ".gz") != 0)
        return true;
    output->gzip = gzip_open(&output->to_file, &output->to_gzip);
    output->writer = &output->to_gzip;
    errno = ENOMEM;
    return output->gzip != NULL;
}

static void discard(struct output *output)
{
    if (output->fd >= 0 && output->name)
        close(output->fd);
    if (output->temporary_path)
        unlink(output->temporary_path);
    free(output->temporary_path);
    free(output->target_path);
    writer_free(&output->to_file);
    writer_free(&output->to_gzip);
}

static bool give_up(struct output *output, struct error *error)
{
    error_set_errno(error, errno);
    error_prepend(error, "cannot write %s", output->name ? output->name : "to standard output");
    discard(output);
    return false;
}

bool output_open(struct output *output, const char *path, struct error *error)
{
    *output = (struct output){.name = path, .fd = path ? -1 : STDOUT_FILENO};
    output->to_file = (struct writer){.drain = drain_to_descriptor, .context = &output->fd};
    output->writer = &output->to_file;
    if (path && !(open_file(output) && start_gzip(output)))
        return give_up(output, error);
    output->is_terminal = isatty(output->fd);
    return true;
}

static bool put_in_place(struct output *output)
{
    /* Without the fsync, a crash could leave the new name on a file with no contents. */
    if (fsync(output->fd) != 0 || rename(output->temporary_path, output->target_path) != 0)
        return false;
    free(output->temporary_path);
    output->temporary_path = NULL;
    return true;
}

bool output_close(struct output *output, struct error *error)
{
    if (output->gzip) {
        if (!writer_flush(&output->to_gzip))
            output->to_file.failure = output->to_gzip.failure;
        gzip_close(output->gzip);
    }
    if (!writer_flush(&output->to_file) || (output->temporary_path && !put_in_place(output)))
        return give_up(output, error);
    discard(output);
    return true;
}

bool output_append(const char *path, struct span text, struct error *error)
{
    struct output output = {.name = path, .fd = STDOUT_FILENO};
    if (path)
        output.fd = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NOCTTY, 0666);
    if (output.fd < 0 || drain_to_descriptor(&output.fd, text.text, text.length) != 0)
        return give_up(&output, error);
    discard(&output);
    return true;
}
