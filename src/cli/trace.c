#include "cli/reporting.h"
#include "cli/routers.h"
#include "verify/policy_notes.h"

static bool note_routers_on_the_way(const struct trace *trace, struct notes *notes)
{
    const struct network *const network = trace->network;
    struct policy_notes gathered = {0};
    for (size_t i = 0; i < trace->steps.count; i++) {
        const uint32_t place = trace->steps.items[i].place;
        const uint32_t router = place == TRACE_NO_PLACE ? 0 : network->places.items[place].router;
        if (place != TRACE_NO_PLACE)
            policy_notes_add(&gathered, &network->policies[router], network->routers[router].label);
    }
    return policy_notes_finish(&gathered, notes);
}

static enum exit_status run_trace(const struct invocation *invocation)
{
    struct routers routers;
    struct reading *const reading = &routers.reading;
    struct trace trace = {0};
    struct error error;
    bool done = routers_read(&routers, invocation);
    if (done && !trace_run(&trace, &routers.network, &invocation->packet.destination,
                           invocation->from, &error)) {
        notes_add(&reading->errors, "%s", error.message);
        done = false;
    }
    const struct outcome outcome = {.trace = &trace, .notes = &reading->notes};
    const enum exit_status status =
        done && note_routers_on_the_way(&trace, &reading->notes)
            ? deliver(invocation, &outcome,
                      trace_has_fault(&trace) ? EXIT_INCONSISTENT : EXIT_CONSISTENT)
            : deliver_unknown(invocation, &reading->errors);
    trace_free(&trace);
    routers_free(&routers);
    return status;
}

const struct command trace_command = {
    .name = "trace",
    .id = COMMAND_TRACE,
    .usage = "trace ADDRESS ROUTER...",
    .summary = "show every path --from a router",
    .takes_address = true,
    .fewest_sources = 1,
    .most_sources = SIZE_MAX,
    .run = run_trace,
};
