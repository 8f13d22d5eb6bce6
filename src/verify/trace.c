#include "verify/trace.h"

#include <errno.h>

#include "fib/name_list.h"

enum visit {
    NOT_VISITED,
    ON_THE_PATH,
    VISITED,
};

struct tracer {
    struct trace *trace;
    /* By place. */
    uint8_t *visits;
};

static bool add_step(const struct tracer *tracer, struct trace_step step)
{
    struct trace_step *const steps = tracer->trace->steps.items;
    tracer->trace->outcomes[step.outcome]++;
    step.is_on_cycle = step.outcome == OUTCOME_LOOP;
    for (size_t i = step.parent; step.is_on_cycle && steps[i].place != step.place;
         i = steps[i].parent)
        steps[i].is_on_cycle = true;
    return VECTOR_PUSH(&tracer->trace->steps, step);
}

static bool enter(const struct tracer *tracer, struct trace_step step);

static bool take_hop(const struct tracer *tracer, struct trace_step step, size_t router,
                     const struct route *route)
{
    static const enum trace_outcome outcomes[] = {[WAY_ON_LINK] = OUTCOME_DELIVERED,
                                                  [WAY_OUT] = OUTCOME_LEAVES,
                                                  [WAY_INTO_DEAD_LINK] = OUTCOME_DROPPED,
                                                  [WAY_ENCAPSULATED] = OUTCOME_ENCAPSULATED};
    struct hop_end end = {.way = WAY_ON_LINK};
    bool done = route->flags & ROUTE_CONNECTED ||
                network_follow_hop(tracer->trace->network, router, step.hop, &end);
    step.certainty = end.owners.certainty;
    step.outcome = outcomes[end.way];
    if (end.way == WAY_ON_LINK && tracer->trace->steps.items[step.parent].decision.length == 0)
        step.outcome = OUTCOME_LEAVES;
    done = done && (end.way == WAY_TO_PLACES || add_step(tracer, step));
    for (size_t i = end.places.count; done && i-- > 0;) {
        step.place = end.places.items[i];
        done = enter(tracer, step);
    }
    hop_end_free(&end);
    return done;
}

static bool enter(const struct tracer *tracer, struct trace_step step)
{
    static const enum trace_outcome outcomes[] = {[FATE_NO_ROUTE] = OUTCOME_NO_ROUTE,
                                                  [FATE_DROPPED] = OUTCOME_DROPPED,
                                                  [FATE_DELIVERED] = OUTCOME_DELIVERED,
                                                  [FATE_SENT] = OUTCOME_FORWARDED};
    struct trace *const trace = tracer->trace;
    const struct place *const place = &trace->network->places.items[step.place];
    const struct policy *const policy = &trace->network->policies[place->router];
    if (tracer->visits[step.place] != NOT_VISITED) {
        step.outcome = tracer->visits[step.place] == ON_THE_PATH ? OUTCOME_LOOP : OUTCOME_AS_ABOVE;
        return add_step(tracer, step);
    }
    if (!policy_look_up(policy, place->ingress, &trace->address, &step.decision))
        return false;
    step.outcome = outcomes[decision_fate(&step.decision)];
    const size_t index = trace->steps.count;
    bool done = add_step(tracer, step);
    tracer->visits[step.place] = ON_THE_PATH;
    const struct route *const route = decision_route(policy, &step.decision);
    for (uint32_t i = 0; done && step.outcome == OUTCOME_FORWARDED && i < route->hop_count; i++) {
        const struct trace_step next = {.depth = step.depth + 1,
                                        .parent = index,
                                        .hop = &route->hops[i],
                                        .place = TRACE_NO_PLACE};
        done = !options_use_hop(&policy->options, next.hop) ||
               take_hop(tracer, next, place->router, route);
    }
    /* A path's end is as short to show again as to point at. */
    tracer->visits[step.place] = step.outcome == OUTCOME_FORWARDED ? VISITED : NOT_VISITED;
    return done;
}

/* A packet that a router sends itself comes from lo, as far as its rules are concerned. */
static bool find_start(const struct network *network, const char *from, uint32_t *start,
                       struct error *error)
{
    struct name_list names = {0};
    const struct span whole = span_of(from);
    const size_t suffix = strlen("/default");
    const bool names_default = whole.length > suffix && span_ends_with(whole, "/default");
    *start = TRACE_NO_PLACE;
    for (uint32_t i = 0; i < network->places.count; i++) {
        const struct place *const place = &network->places.items[i];
        const bool matches =
            span_is(whole, place->name) ||
            (names_default && span_is((struct span){from, whole.length - suffix}, place->name));
        if (matches && (*start == TRACE_NO_PLACE || place->ingress->vrf ||
                        optional_string_compare(place->ingress->device, "lo") == 0))
            *start = i;
        name_list_add(&names, place->name);
    }
    if (*start == TRACE_NO_PLACE)
        error_set(error, "there is no router or VRF '%s'; there are: %s", from,
                  name_list_text(&names, NAMES_IN_AN_ERROR).text);
    name_list_free(&names);
    return *start != TRACE_NO_PLACE;
}

bool trace_run(struct trace *trace, const struct network *network, const struct prefix *address,
               const char *from, struct error *error)
{
    *trace = (struct trace){.network = network, .address = *address};
    struct trace_step first = {0};
    if (!find_start(network, from, &first.place, error))
        return false;
    const struct tracer tracer = {trace, calloc(network->places.count + 1, sizeof *tracer.visits)};
    const bool done = tracer.visits && enter(&tracer, first);
    free(tracer.visits);
    return done || fail_errno(error, ENOMEM);
}

void trace_free(struct trace *trace)
{
    free(trace->steps.items);
}

const char *trace_outcome_name(enum trace_outcome outcome)
{
    static const char *const names[OUTCOME_COUNT] = {
        [OUTCOME_FORWARDED] = "forwarded", [OUTCOME_DELIVERED] = "delivered",
        [OUTCOME_LEAVES] = "leaves",       [OUTCOME_ENCAPSULATED] = "encapsulated",
        [OUTCOME_AS_ABOVE] = "as-above",   [OUTCOME_NO_ROUTE] = "no-route",
        [OUTCOME_DROPPED] = "dropped",     [OUTCOME_LOOP] = "loop",
    };
    return names[outcome];
}
