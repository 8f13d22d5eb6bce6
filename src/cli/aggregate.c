#include "verify/aggregate.h"
#include "cli/output.h"
#include "cli/saving.h"

static void tell_ratio(const struct aggregation *sizes)
{
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        if (sizes->before[family] == 0)
            continue;
        struct error line;
        error_set(&line, "%s: %s route%s in place of %s (%.1f%%); verified to forward the same",
                  family_name(family), number_grouped(sizes->after[family]).text,
                  sizes->after[family] == 1 ? "" : "s", number_grouped(sizes->before[family]).text,
                  100.0 * (double)sizes->after[family] / (double)sizes->before[family]);
        complain("", line.message);
    }
}

static bool write_aggregate(const struct invocation *invocation, const struct router *source)
{
    struct router result;
    struct aggregation sizes;
    struct error error;
    bool done = aggregate_router(source, &invocation->compare, &result, &sizes, &error);
    if (done) {
        mention_all(invocation, &result.notes);
        struct router with_inventory = result;
        with_inventory.inventory = source->inventory;
        done = write_snapshot(invocation, &with_inventory);
    } else {
        complain("", error.message);
    }
    if (done && !invocation->quiet)
        tell_ratio(&sizes);
    router_free(&result);
    return done;
}

static enum exit_status run_aggregate(const struct invocation *invocation)
{
    struct reading reading;
    const bool done = read_for_saving(&reading, invocation) &&
                      write_aggregate(invocation, reading.operands[0].router);
    reading_close(&reading);
    return done ? EXIT_CONSISTENT : EXIT_UNKNOWN;
}

const struct command aggregate_command = {
    .name = "aggregate",
    .id = COMMAND_AGGREGATE,
    .usage = "aggregate SOURCE [-o FILE]",
    .summary = "write the smallest equivalent table",
    .fewest_sources = 1,
    .most_sources = 1,
    .run = run_aggregate,
};
