#include <sys/resource.h>

#include "cli/reading.h"
#include "cli/reporting.h"
#include "fib/clock.h"
#include "verify/advice.h"

static size_t peak_memory_bytes(void)
{
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? (size_t)usage.ru_maxrss * 1024 : 0;
}

/* Comparing nothing would always be "consistent". */
static bool has_something_to_compare(const struct check *check, struct notes *errors)
{
    if (check->spaces[FAMILY_IPV4].ranges.count + check->spaces[FAMILY_IPV6].ranges.count == 0)
        notes_add(errors, "the filters leave no address to compare");
    else if (check->sets.count == 0)
        notes_add(errors, "the sources have no table to compare");
    else
        return true;
    return false;
}

static enum exit_status run_check(const struct invocation *invocation)
{
    const double started = clock_seconds();
    struct reading reading;
    struct check check = {0};
    enum exit_status status;
    if (reading_run(&reading, invocation, false) &&
        check_prepare(&check, reading.operands, reading.count, &invocation->compare) &&
        has_something_to_compare(&check, &reading.errors) && check_run(&check) &&
        advise_on_check(&check, &reading.notes)) {
        const struct run_costs costs = {reading.seconds, clock_seconds() - started,
                                        peak_memory_bytes()};
        const struct outcome outcome = {
            .check = &check, .notes = &reading.notes, .costs = invocation->stats ? &costs : NULL};
        status = deliver(invocation, &outcome,
                         check_findings(&check) ? EXIT_INCONSISTENT : EXIT_CONSISTENT);
    } else {
        status = deliver_unknown(invocation, &reading.errors);
    }
    check_free(&check);
    reading_free(&reading);
    return status;
}

const struct command check_command = {
    .name = "check",
    .id = COMMAND_CHECK,
    .usage = "[check] [OPTION]... SOURCE...",
    .summary = "compare; the first is the reference",
    .fewest_sources = 2,
    .most_sources = SIZE_MAX,
    .run = run_check,
};
