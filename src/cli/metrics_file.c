#include "cli/metrics_file.h"

#include <stdio.h>
#include <sys/stat.h>

#include "fib/clock.h"

enum {
    /* The time is among the first lines. */
    LINES_TO_SEARCH = 16
};

static double last_success_in(const char *path)
{
    struct stat status;
    FILE *const old =
        stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    double time = 0;
    char line[2048];
    for (unsigned i = 0; old && time == 0 && i < LINES_TO_SEARCH && fgets(line, sizeof line, old);
         i++)
        time = metrics_last_success_in(line);
    if (old)
        fclose(old);
    return time;
}

void metrics_file_start(struct metrics_file *file, const char *path)
{
    const char *const slash = path ? strrchr(path, '/') : NULL;
    snprintf(file->name, sizeof file->name, "%s", slash ? slash + 1 : path ? path : "fibcheck");
    char *const extension = strrchr(file->name, '.');
    if (extension && strcmp(extension, ".prom") == 0)
        *extension = '\0';
    file->metrics = (struct metrics){.check = file->name,
                                     .now = calendar_seconds(),
                                     .last_success = path ? last_success_in(path) : 0};
}
