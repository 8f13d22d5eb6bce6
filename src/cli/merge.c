#include "verify/merge.h"
#include "cli/reporting.h"
#include "cli/saving.h"

static bool write_union(struct reading *reading)
{
    const struct invocation *const invocation = reading->invocation;
    struct check check;
    struct router result = {0};
    bool done = check_pair(&check, reading->operands, reading->count, &invocation->compare) &&
                merge_tables(&check, &result);
    if (done && result.tables.count == 0) {
        notes_add(&reading->errors, "the sources have no table to merge");
        done = false;
    }
    if (!done)
        complain_of_all(&reading->errors);
    done = done && write_snapshot(invocation, &result);
    router_free(&result);
    check_free(&check);
    return done;
}

static enum exit_status run_merge(const struct invocation *invocation)
{
    struct reading reading;
    const bool done = read_for_saving(&reading, invocation) && write_union(&reading);
    reading_close(&reading);
    return done ? EXIT_CONSISTENT : EXIT_UNKNOWN;
}

const struct command merge_command = {
    .name = "merge",
    .id = COMMAND_MERGE,
    .usage = "merge SOURCE... [-o FILE]",
    .summary = "write the union; the first wins",
    .fewest_sources = 1,
    .most_sources = SIZE_MAX,
    .run = run_merge,
};
