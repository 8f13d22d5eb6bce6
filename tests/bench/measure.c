/*
 * Runs a command and prints "SECONDS PEAK_BYTES EXIT_STATUS" on standard error. A process inherits
 * its parent's peak memory, so the benchmark's large driver cannot be the parent itself.
 *
 * Usage: measure COMMAND [ARGUMENT]...
 */
#include <spawn.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "fib/clock.h"

int main(int argc, char **argv)
{
    const double started = clock_seconds();
    pid_t child;
    int status;
    struct rusage usage;
    if (argc < 2 || posix_spawnp(&child, argv[1], NULL, NULL, argv + 1, environ) != 0 ||
        wait4(child, &status, 0, &usage) != child)
        return 2;
    fprintf(stderr, "%.6f %ld %d\n", clock_seconds() - started, usage.ru_maxrss * 1024,
            WIFEXITED(status) ? WEXITSTATUS(status) : -1);
    return 0;
}
