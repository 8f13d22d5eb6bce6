#include "cli/reporting.h"
#include "cli/routers.h"
#include "cli/settle.h"
#include "fib/clock.h"
#include "verify/behaviours.h"

/* One read of all routers, and what it shows. It may not be moved. */
struct attempt {
    struct routers routers;
    struct network_check check;
};

static void free_attempt(struct attempt *attempt)
{
    network_check_free(&attempt->check);
    routers_free(&attempt->routers);
}

static bool has_addresses(const struct compare_options *options, struct notes *errors)
{
    size_t ranges = 0;
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        struct space space;
        ranges += space_init(&space, family, options) ? space.ranges.count : 1;
        space_free(&space);
    }
    if (ranges == 0)
        notes_add(errors, "the filters leave no address to check");
    return ranges > 0;
}

static bool make_attempt(struct attempt *attempt, const struct invocation *invocation)
{
    struct routers *const routers = &attempt->routers;
    free_attempt(attempt);
    return routers_read(routers, invocation) &&
           has_addresses(&invocation->compare, &routers->reading.errors) &&
           network_find_behaviours(&routers->network, &routers->reading.notes) &&
           network_check_run(&attempt->check, &routers->network, &invocation->compare);
}

static bool try_until_healthy(struct attempt *attempt, const struct invocation *invocation)
{
    for (const double started = clock_seconds();;) {
        const double try_started = clock_seconds();
        const bool done = make_attempt(attempt, invocation);
        if ((done && attempt->check.findings.count == 0) ||
            !wait_for_another_try(&attempt->routers.reading, started, try_started))
            return done;
    }
}

/* Live routers are not read at one instant, and may have been converging. A pipe cannot be read
 * again. */
static bool is_worth_confirming(const struct attempt *attempt, const struct invocation *invocation)
{
    const struct router_list *const list = &attempt->routers.list;
    for (size_t i = 0; i < list->sources.count; i++) {
        if (list->sources.items[i].kind == SOURCE_FILE &&
            !source_is_regular_file(&list->sources.items[i]))
            return false;
    }
    return attempt->check.findings.count > 0 && invocation->settle_seconds > 0 &&
           invocation->wait_seconds == 0 && reading_has_live_source(&attempt->routers.reading);
}

static enum exit_status run_network(const struct invocation *invocation)
{
    const double started = clock_seconds();
    struct attempt attempts[2] = {0};
    struct attempt *last = &attempts[0];
    bool done = try_until_healthy(last, invocation);
    if (done && is_worth_confirming(last, invocation)) {
        pause_for(invocation->settle_seconds);
        last = &attempts[1];
        done = make_attempt(last, invocation) &&
               network_check_confirm(&last->check, &attempts[0].check);
    }
    struct reading *const reading = &last->routers.reading;
    const struct run_costs costs = costs_so_far(reading->seconds, started);
    const struct outcome outcome = {.network = &last->check,
                                    .notes = &reading->notes,
                                    .costs = invocation->stats ? &costs : NULL,
                                    .was_live = reading_has_live_source(reading)};
    const enum exit_status status =
        done ? deliver(invocation, &outcome,
                       last->check.findings.count ? EXIT_INCONSISTENT : EXIT_CONSISTENT)
             : deliver_unknown(invocation, &reading->errors);
    free_attempt(&attempts[0]);
    free_attempt(&attempts[1]);
    return status;
}

const struct command network_command = {
    .name = "network",
    .id = COMMAND_NETWORK,
    .usage = "network ROUTER...",
    .summary = "find loops and blackholes",
    .fewest_sources = 1,
    .most_sources = SIZE_MAX,
    .run = run_network,
};
