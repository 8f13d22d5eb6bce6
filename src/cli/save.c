#include "cli/saving.h"

static enum exit_status run_save(const struct invocation *invocation)
{
    struct reading reading;
    const bool done = read_for_saving(&reading, invocation) &&
                      write_snapshot(invocation, reading.operands[0].router);
    reading_close(&reading);
    return done ? EXIT_CONSISTENT : EXIT_UNKNOWN;
}

const struct command save_command = {
    .name = "save",
    .id = COMMAND_SAVE,
    .usage = "save SOURCE [-o FILE]",
    .summary = "write a snapshot",
    .fewest_sources = 1,
    .most_sources = 1,
    .run = run_save,
};
