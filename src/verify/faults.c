#include "verify/faults.h"

enum {
    MOST_NAMES = UINT16_MAX / 2
};

/* Scratch is not cleared between rows. What has an old stamp counts as blank. */
struct node {
    struct behaviour behaviour;
    uint32_t stamp;
    /* The place that sent to it, or the one before it on a cycle. */
    uint32_t origin;
    bool is_uncertain;
    /* For Tarjan's algorithm. The component is known by the place that it was found from. */
    uint32_t order;
    uint32_t lowest;
    uint32_t component;
    bool can_end;
    bool is_avoidable;
};

struct inspector {
    const struct network *network;
    fault_visitor *visit;
    void *context;
    size_t count;
    struct node *nodes;
    uint32_t *set_stamps;
    /* By region. */
    struct delivery {
        uint32_t stamp;
        uint32_t place;
    } * deliveries;
    uint32_t stamp;
    uint32_t *queue;
    size_t queued;
    uint32_t next_order;
    struct fault *fault;
};

#define NO_PLACE UINT32_MAX

struct inspector *inspector_new(const struct network *network, fault_visitor *visit, void *context)
{
    const size_t count = network->places.count;
    struct inspector *const inspector = malloc(sizeof *inspector);
    if (!inspector)
        return NULL;
    *inspector = (struct inspector){
        .network = network,
        .visit = visit,
        .context = context,
        .count = count,
        .nodes = calloc(count, sizeof *inspector->nodes),
        .set_stamps = calloc(interner_count(&network->target_sets) + 1, sizeof(uint32_t)),
        .deliveries = calloc(count, sizeof *inspector->deliveries),
        .queue = calloc(2 * count + 1, sizeof *inspector->queue),
        .fault = malloc(sizeof(struct fault) + (count + 1) * sizeof(char *))};
    if (inspector->nodes && inspector->set_stamps && inspector->deliveries && inspector->queue &&
        inspector->fault)
        return inspector;
    inspector_free(inspector);
    return NULL;
}

void inspector_free(struct inspector *inspector)
{
    if (!inspector)
        return;
    free(inspector->nodes);
    free(inspector->set_stamps);
    free(inspector->deliveries);
    free(inspector->queue);
    free(inspector->fault);
    free(inspector);
}

/* A count, then that many places. */
static const uint32_t *targets_of(const struct inspector *inspector, uint32_t place)
{
    static const uint32_t none[] = {0};
    const uint32_t set = inspector->nodes[place].behaviour.targets;
    return set ? network_targets(inspector->network, set) : none;
}

static const char *name_of(const struct inspector *inspector, uint32_t place)
{
    return inspector->network->places.items[place].name;
}

/* Many places have the same targets, so this quick test goes by sets. It uses two stamps. */
static bool leads_into_cycle(struct inspector *inspector, uint32_t set)
{
    uint32_t *const stamp = &inspector->set_stamps[set];
    if (*stamp == inspector->stamp - 1)
        return true;
    *stamp = inspector->stamp - 1;
    const uint32_t *const targets = network_targets(inspector->network, set);
    for (uint32_t i = 1; i <= targets[0]; i++) {
        const uint32_t next = inspector->nodes[targets[i]].behaviour.targets;
        if (next && inspector->set_stamps[next] != inspector->stamp &&
            leads_into_cycle(inspector, next))
            return true;
    }
    *stamp = inspector->stamp;
    return false;
}

static bool has_cycle(struct inspector *inspector)
{
    inspector->stamp += 2;
    for (uint32_t place = 0; place < inspector->count; place++) {
        const uint32_t set = inspector->nodes[place].behaviour.targets;
        if (set && inspector->set_stamps[set] != inspector->stamp &&
            leads_into_cycle(inspector, set))
            return true;
    }
    return false;
}

static void find_components(struct inspector *inspector, uint32_t place)
{
    struct node *const nodes = inspector->nodes;
    struct node *const node = &nodes[place];
    const size_t below = inspector->queued;
    *node = (struct node){.behaviour = node->behaviour,
                          .stamp = inspector->stamp,
                          .order = inspector->next_order,
                          .lowest = inspector->next_order,
                          .component = NO_PLACE,
                          .can_end = node->behaviour.ending != ENDING_NONE};
    inspector->next_order++;
    inspector->queue[inspector->queued++] = place;
    const uint32_t *const targets = targets_of(inspector, place);
    for (uint32_t i = 1; i <= targets[0]; i++) {
        const struct node *const next = &nodes[targets[i]];
        if (next->stamp != inspector->stamp)
            find_components(inspector, targets[i]);
        if (next->component == NO_PLACE && next->lowest < node->lowest)
            node->lowest = next->lowest;
        node->can_end |= next->can_end;
    }
    while (node->lowest == node->order && inspector->queued > below) {
        struct node *const member = &nodes[inspector->queue[--inspector->queued]];
        member->component = place;
        member->can_end = node->can_end;
    }
}

static void mark_avoidable(struct inspector *inspector, uint32_t place)
{
    inspector->nodes[place].is_avoidable = true;
    const uint32_t *const targets = targets_of(inspector, place);
    for (uint32_t i = 1; i <= targets[0]; i++) {
        if (!inspector->nodes[targets[i]].is_avoidable)
            mark_avoidable(inspector, targets[i]);
    }
}

/* Stamps a whole component, and returns the last place of a shortest cycle through `start`, or
 * NO_PLACE. */
static uint32_t search_component(struct inspector *inspector, uint32_t start)
{
    struct node *const nodes = inspector->nodes;
    uint32_t last = NO_PLACE;
    nodes[start].stamp = inspector->stamp;
    inspector->queue[0] = start;
    inspector->queued = 1;
    for (size_t next = 0; next < inspector->queued; next++) {
        const uint32_t place = inspector->queue[next];
        const uint32_t *const targets = targets_of(inspector, place);
        for (uint32_t i = 1; i <= targets[0]; i++) {
            struct node *const target = &nodes[targets[i]];
            last = targets[i] == start && last == NO_PLACE ? place : last;
            if (target->component == nodes[start].component && target->stamp != inspector->stamp) {
                target->stamp = inspector->stamp;
                target->origin = place;
                inspector->queue[inspector->queued++] = targets[i];
            }
        }
    }
    return last;
}

static bool report_loop(struct inspector *inspector, uint32_t start, uint32_t last)
{
    struct node *const nodes = inspector->nodes;
    struct fault *const fault = inspector->fault;
    size_t length = 1;
    for (uint32_t place = last; place != start; place = nodes[place].origin)
        length++;
    *fault =
        (struct fault){.kind = FAULT_LOOP,
                       .manner = nodes[start].is_avoidable ? LOOP_ON_SOME_PATHS : LOOP_ON_ALL_PATHS,
                       .family = fault->family,
                       .count = (uint16_t)(length < MOST_NAMES ? length : MOST_NAMES)};
    for (uint32_t place = last; length > 0; place = nodes[place].origin) {
        fault->names[--length] = name_of(inspector, place);
        fault->is_uncertain |= nodes[place].behaviour.is_uncertain;
        nodes[place].component = NO_PLACE;
    }
    for (size_t i = 0; i < inspector->queued && fault->other_count < MOST_NAMES; i++) {
        if (nodes[inspector->queue[i]].component != NO_PLACE)
            fault->names[fault->count + fault->other_count++] =
                name_of(inspector, inspector->queue[i]);
    }
    return inspector->visit(inspector->context, fault, (struct witnesses){0});
}

static bool report_loops(struct inspector *inspector)
{
    const struct node *const nodes = inspector->nodes;
    inspector->stamp++;
    inspector->queued = inspector->next_order = 0;
    for (uint32_t place = 0; place < inspector->count; place++) {
        if (nodes[place].stamp != inspector->stamp)
            find_components(inspector, place);
    }
    for (uint32_t place = 0; place < inspector->count; place++) {
        if (nodes[place].can_end && !nodes[place].is_avoidable)
            mark_avoidable(inspector, place);
    }
    inspector->stamp++;
    for (uint32_t place = 0; place < inspector->count; place++) {
        const uint32_t last =
            nodes[place].stamp != inspector->stamp ? search_component(inspector, place) : NO_PLACE;
        if (last != NO_PLACE && !report_loop(inspector, place, last))
            return false;
    }
    return true;
}

static void send_on(struct inspector *inspector, uint32_t place, uint32_t sender, bool is_uncertain)
{
    const uint32_t set = inspector->nodes[place].behaviour.targets;
    if (set == 0 || inspector->set_stamps[set] == inspector->stamp)
        return;
    inspector->set_stamps[set] = inspector->stamp;
    const uint32_t *const targets = network_targets(inspector->network, set);
    for (uint32_t i = 1; i <= targets[0]; i++) {
        struct node *const target = &inspector->nodes[targets[i]];
        if (target->stamp == inspector->stamp)
            continue;
        target->stamp = inspector->stamp;
        target->origin = sender;
        target->is_uncertain = is_uncertain;
        inspector->queue[inspector->queued++] = targets[i];
    }
}

/* Stamps the places that get the packet after a specific route, by certain hops or by any. */
static void spread_from_specific_routes(struct inspector *inspector, bool takes_uncertain)
{
    const struct node *const nodes = inspector->nodes;
    for (uint32_t place = 0; place < inspector->count; place++) {
        if (nodes[place].behaviour.is_specific &&
            (takes_uncertain || !nodes[place].behaviour.is_uncertain))
            send_on(inspector, place, place, takes_uncertain);
    }
    for (size_t next = 0; next < inspector->queued; next++) {
        const struct node *const node = &nodes[inspector->queue[next]];
        if (takes_uncertain || !node->behaviour.is_uncertain)
            send_on(inspector, inspector->queue[next], node->origin, takes_uncertain);
    }
}

static bool is_deadly(struct behaviour behaviour)
{
    return behaviour.fate <= FATE_DROPPED || behaviour.ending == ENDING_IN_DEAD_LINK;
}

static bool judge_death(struct inspector *inspector, uint32_t place, unsigned *deaths)
{
    const struct node *const node = &inspector->nodes[place];
    const struct delivery *const delivery =
        &inspector->deliveries[inspector->network->places.items[place].region];
    const bool is_delivered = delivery->stamp == inspector->stamp;
    const enum fault_manner manner = node->behaviour.fate == FATE_NO_ROUTE  ? BLACKHOLE_NO_ROUTE
                                     : node->behaviour.fate == FATE_DROPPED ? BLACKHOLE_ON_PURPOSE
                                                                            : BLACKHOLE_LINK_DOWN;
    /* Only a route into a dead link is both specific and deadly. */
    const bool is_own_doing = node->behaviour.is_specific;
    if (!is_own_doing && node->stamp != inspector->stamp)
        return true;
    const uint32_t sender = is_own_doing ? place : node->origin;
    if (sender == NO_PLACE || (manner == BLACKHOLE_ON_PURPOSE && !is_delivered)) {
        *deaths |= 1U << (sender == NO_PLACE ? DEATH_AFTER_DEFAULTS : DEATH_BY_NULL_ROUTE);
        return true;
    }
    struct fault *const fault = inspector->fault;
    *fault = (struct fault){.kind = FAULT_BLACKHOLE,
                            .manner = (uint8_t)manner,
                            .is_uncertain = !is_own_doing && node->is_uncertain,
                            .family = fault->family,
                            .count = 1};
    fault->names[0] = name_of(inspector, place);
    const struct witnesses witnesses = {name_of(inspector, sender),
                                        is_delivered ? name_of(inspector, delivery->place) : NULL};
    return inspector->visit(inspector->context, fault, witnesses);
}

static bool report_blackholes(struct inspector *inspector, bool has_uncertain, unsigned *deaths)
{
    const struct node *const nodes = inspector->nodes;
    inspector->stamp++;
    inspector->queued = 0;
    spread_from_specific_routes(inspector, false);
    if (has_uncertain)
        spread_from_specific_routes(inspector, true);
    for (uint32_t place = (uint32_t)inspector->count; place-- > 0;) {
        send_on(inspector, place, NO_PLACE, false);
        if (nodes[place].behaviour.fate == FATE_DELIVERED)
            inspector->deliveries[inspector->network->places.items[place].region] =
                (struct delivery){inspector->stamp, place};
    }
    for (uint32_t place = 0; place < inspector->count; place++) {
        if (is_deadly(nodes[place].behaviour) && !judge_death(inspector, place, deaths))
            return false;
    }
    return true;
}

bool inspect_row(struct inspector *inspector, const uint32_t *row, enum family family,
                 unsigned *deaths)
{
    const struct place *const places = inspector->network->places.items;
    bool has_death = false;
    bool has_uncertain = false;
    bool is_sent = false;
    for (size_t i = 0; i < inspector->count; i++) {
        const struct behaviour behaviour = inspector->nodes[i].behaviour =
            places[i].behaviours.items[row[i]];
        has_death |= is_deadly(behaviour);
        has_uncertain |= behaviour.is_uncertain;
        is_sent |= behaviour.targets || behaviour.ending == ENDING_IN_DEAD_LINK;
    }
    *deaths = 0;
    inspector->fault->family = (uint8_t)family;
    return !is_sent || ((!has_cycle(inspector) || report_loops(inspector)) &&
                        (!has_death || report_blackholes(inspector, has_uncertain, deaths)));
}
