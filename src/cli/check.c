#include "cli/reporting.h"
#include "cli/settle.h"
#include "fib/clock.h"
#include "verify/advice.h"

static enum exit_status run_check(const struct invocation *invocation)
{
    const double started = clock_seconds();
    struct reading reading;
    struct check check = {0};
    enum exit_status status;
    reading_init(&reading, invocation);
    const bool is_checked =
        invocation->wait_seconds > 0
            ? check_until_consistent(&reading, &check)
            : reading_restart(&reading) && check_until_settled(&reading, &check);
    if (is_checked && advise_on_check(&check, &reading.notes)) {
        const struct run_costs costs = costs_so_far(reading.seconds, started);
        const struct outcome outcome = {.check = &check,
                                        .was_live = reading_has_live_source(&reading),
                                        .notes = &reading.notes,
                                        .costs = invocation->stats ? &costs : NULL};
        status = deliver(invocation, &outcome,
                         check_findings(&check) ? EXIT_INCONSISTENT : EXIT_CONSISTENT);
    } else {
        status = deliver_unknown(invocation, &reading.errors);
    }
    check_free(&check);
    reading_close(&reading);
    return status;
}

const struct command check_command = {
    .name = "check",
    .id = COMMAND_CHECK,
    .usage = "[check] [OPTION]... SOURCE...",
    .summary = "compare; the first is the reference",
    .compares = true,
    .fewest_sources = 2,
    .most_sources = SIZE_MAX,
    .run = run_check,
};
