#include "cli/settle.h"

#include <errno.h>
#include <time.h>

#include "fib/clock.h"
#include "sources/route_changes.h"
#include "verify/confirm.h"
#include "verify/findings.h"
#include "verify/intent.h"

#define SHORTEST_REST_SECONDS 0.1

enum {
    /* Each costs zebra a command. Beyond these, the text listing has to do. */
    MOST_SUSPECTS_EXAMINED = 256
};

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

static bool has_sure_pairs(const struct check *check, struct notes *errors)
{
    for (size_t i = 0; i < check->sets.count; i++) {
        struct error error;
        if (!set_is_comparable(&check->sets.items[i], &error)) {
            notes_add(errors, "%s", error.message);
            return false;
        }
    }
    return true;
}

bool prepare_check(struct reading *reading, const struct compare_options *options,
                   struct check *check)
{
    return check_prepare(check, reading->operands, reading->count, options) &&
           has_something_to_compare(check, &reading->errors) &&
           has_sure_pairs(check, &reading->errors);
}

static bool read_and_compare(struct reading *reading, struct check *check)
{
    check_free(check);
    return reading_run(reading) && prepare_check(reading, &reading->invocation->compare, check) &&
           check_run(check);
}

void pause_for(double seconds)
{
    struct timespec left = {(time_t)seconds, (long)(1e9 * (seconds - (double)(time_t)seconds))};
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}

bool wait_for_another_try(const struct reading *reading, double started, double try_started)
{
    const double now = clock_seconds();
    const double left = started + reading->invocation->wait_seconds - now;
    const double rest = SHORTEST_REST_SECONDS + reading_rest_seconds(reading, now - try_started);
    if (left > 0)
        pause_for(rest < left ? rest : left);
    return left > 0;
}

bool check_until_consistent(struct reading *reading, struct check *check)
{
    for (const double started = clock_seconds();;) {
        const double try_started = clock_seconds();
        check_free(check);
        const bool done = reading_restart(reading) && read_and_compare(reading, check);
        if ((done && check_findings(check) == 0) ||
            !wait_for_another_try(reading, started, try_started))
            return done;
    }
}

struct settling {
    struct route_changes *changes;
    struct confirmation confirmation;
    VECTOR(struct suspect_route) suspects;
    const struct table_set *set;
};

static enum finding_fate list_suspect(void *context, const struct finding *finding)
{
    struct settling *const settling = context;
    const struct suspect_route suspect = {settling->set->name, finding->prefix};
    return settling->suspects.count == MOST_SUSPECTS_EXAMINED ||
                   VECTOR_PUSH(&settling->suspects, suspect)
               ? FINDING_KEEP
               : FINDING_ABORT;
}

static bool list_suspects(struct settling *settling, const struct check *check,
                          struct read_options *options)
{
    settling->suspects.count = 0;
    for (size_t i = 0; i < check->comparisons.count; i++) {
        const struct comparison *const comparison = &check->comparisons.items[i];
        settling->set = comparison->judge->set;
        if (comparison->judge->has_daemon && !findings_visit(comparison, list_suspect, settling))
            return false;
    }
    options->suspects = settling->suspects.items;
    options->suspect_count = settling->suspects.count;
    return true;
}

static bool settle(struct settling *settling, struct reading *reading, struct check *check)
{
    struct confirmation *const confirmation = &settling->confirmation;
    for (bool wants_read = true; wants_read;) {
        route_changes_begin_read(settling->changes);
        if (!read_and_compare(reading, check) || !confirmation_add_read(confirmation, check) ||
            !confirmation_wants_read(confirmation, check, &wants_read))
            return false;
        if (!wants_read)
            break;
        pause_for(confirmation_pause(confirmation) * reading->invocation->settle_seconds);
        /* Routes that were in flight have landed by now, and may leave nothing to read again for.
         */
        if (!confirmation_wants_read(confirmation, check, &wants_read) ||
            !list_suspects(settling, check, &reading->options))
            return false;
    }
    return confirmation_apply(confirmation, check);
}

static void listen_in(void *changes, const char *netns)
{
    route_changes_listen(changes, netns);
}

static unsigned last_change(void *changes, const struct table_home *home,
                            const struct prefix *prefix, struct rivals rivals)
{
    return route_changes_last(changes, home, prefix, rivals);
}

static bool has_changes(void *changes)
{
    return route_changes_any(changes);
}

bool check_until_settled(struct reading *reading, struct check *check)
{
    if (reading->invocation->settle_seconds <= 0 || !reading_has_live_source(reading))
        return read_and_compare(reading, check);

    struct settling settling = {.changes = route_changes_new()};
    if (!settling.changes)
        return false;
    settling.confirmation.changes = (struct change_log){last_change, has_changes, settling.changes};
    for (size_t i = 0; i < reading->count; i++)
        source_for_each_netns(&reading->plan.sources.items[i].source, listen_in, settling.changes);
    const bool done = settle(&settling, reading, check);
    reading->options.suspect_count = 0;
    free(settling.suspects.items);
    confirmation_free(&settling.confirmation);
    route_changes_free(settling.changes);
    return done;
}
