#include "cli/output.h"
#include "cli/reading.h"
#include "cli/reporting.h"
#include "formats/snapshot.h"

static bool write_snapshot(const struct invocation *invocation, const struct router *router)
{
    struct output output;
    struct error error;
    if (output_open(&output, invocation->output_path, &error)) {
        snapshot_write(output.writer, router, invocation->compare.skip_family);
        if (output_close(&output, &error))
            return true;
    }
    complain("", error.message);
    return false;
}

static enum exit_status run_save(const struct invocation *invocation)
{
    struct reading reading;
    bool done = reading_open(&reading, invocation);
    reading.options.is_for_saving = reading.options.with_route_settings = true;
    done = done && reading_run(&reading);
    if (!done)
        complain_of_all(&reading.errors);
    for (size_t i = 0; done && !invocation->quiet && i < reading.notes.lines.count; i++)
        complain("note: ", reading.notes.lines.items[i]);
    done = done && write_snapshot(invocation, reading.operands[0].router);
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
