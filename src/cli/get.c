#include <stdlib.h>

#include "cli/reading.h"
#include "cli/reporting.h"
#include "verify/advice.h"

static enum exit_status look_up(const struct invocation *invocation, const struct check *check,
                                struct reading *reading)
{
    struct lookup *const lookups = calloc(check->sets.count + 1, sizeof *lookups);
    struct lookup_results results = {&invocation->packet, lookups, check->sets.count, true};
    bool done = lookups != NULL;
    for (size_t i = 0; done && i < results.count; i++) {
        done = lookup_run(&lookups[i], &check->judges[i], &invocation->packet) &&
               advise_on_lookup(&lookups[i], &reading->notes);
        results.agree &= lookups[i].kind == FINDING_NONE;
    }
    const struct outcome outcome = {.lookups = &results, .notes = &reading->notes};
    const enum exit_status status =
        done ? deliver(invocation, &outcome, results.agree ? EXIT_CONSISTENT : EXIT_INCONSISTENT)
             : deliver_unknown(invocation, &reading->errors);
    for (size_t i = 0; lookups && i < results.count; i++)
        lookup_free(&lookups[i]);
    free(lookups);
    return status;
}

static enum exit_status run_get(const struct invocation *invocation)
{
    struct reading reading;
    struct check check = {0};
    const bool is_ready =
        reading_open(&reading, invocation) && reading_run(&reading) &&
        check_prepare(&check, reading.operands, reading.count, &invocation->compare);
    const enum exit_status status = is_ready ? look_up(invocation, &check, &reading)
                                             : deliver_unknown(invocation, &reading.errors);
    check_free(&check);
    reading_close(&reading);
    return status;
}

const struct command get_command = {
    .name = "get",
    .id = COMMAND_GET,
    .usage = "get ADDRESS SOURCE...",
    .summary = "look one address up in each table",
    .takes_address = true,
    .compares = true,
    .fewest_sources = 1,
    .most_sources = SIZE_MAX,
    .run = run_get,
};
