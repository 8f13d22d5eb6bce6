#include "cli/watch_state.h"

#include "cli/settle.h"
#include "fib/clock.h"

static bool open_lookout(struct watch_state *state)
{
    const struct plan *const plan = &state->reading.plan;
    for (size_t i = 0; i < plan->sources.count; i++) {
        struct error error;
        if (!lookout_add(&state->lookout, &plan->sources.items[i].source, &error)) {
            notes_add(&state->reading.errors, "%s", error.message);
            return false;
        }
        if (source_is_daemon(&plan->sources.items[i].source)) {
            state->has_daemon = true;
            if (!lookout_add_daemon(&state->lookout, &plan->sites[i]))
                return false;
        }
    }
    return true;
}

bool watch_state_read(struct watch_state *state)
{
    struct reading *const reading = &state->reading;
    watch_state_drop(state);
    state->options = reading->invocation->compare;
    state->options.expects_changes = true;
    return reading_restart(reading) && open_lookout(state) && reading_run(reading) &&
           prepare_check(reading, &state->options, &state->check);
}

bool watch_state_follow(struct watch_state *state, struct tracker *tracker)
{
    state->routers = calloc(state->reading.count + 1, sizeof(struct router *));
    for (size_t i = 0; state->routers && i < state->reading.count; i++)
        state->routers[i] = reading_router(&state->reading, i);
    state->live = (struct live_check){.check = &state->check, .routers = state->routers};
    if (!state->routers || !tracker_open(tracker, &state->live))
        return false;
    const size_t updates = state->costs.updates;
    watch_state_catch_up(state);
    state->was_disturbed = state->costs.updates > updates || state->staleness;
    return !state->has_failed;
}

static void apply(void *context, const struct route_event *event)
{
    struct watch_state *const state = context;
    if (state->has_failed)
        return;
    const double started = clock_seconds();
    const enum event_result result = live_check_apply(&state->live, event);
    state->costs.updates++;
    state->costs.update_seconds += clock_seconds() - started;
    state->has_failed = result == EVENT_OUT_OF_ROOM;
    if (result == EVENT_NEEDS_DUMP && !state->staleness)
        state->staleness = "announcements were not enough";
}

bool watch_state_catch_up(struct watch_state *state)
{
    bool took_all = true;
    for (size_t i = 0; i < state->lookout.feeds.count; i++) {
        struct kernel_feed *const feed = state->lookout.feeds.items[i];
        took_all &= kernel_feed_drain(feed, apply, state);
        if (feed->staleness && !state->staleness)
            state->staleness = feed->staleness;
    }
    return took_all;
}

void watch_state_drop(struct watch_state *state)
{
    live_check_close(&state->live);
    check_free(&state->check);
    lookout_close(&state->lookout);
    free(state->routers);
    state->routers = NULL;
    state->staleness = NULL;
    state->was_disturbed = false;
}
