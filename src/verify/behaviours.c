#include "verify/behaviours.h"

#include <errno.h>

#include "fib/parallel.h"
#include "fib/prefix_text.h"
#include "verify/effective.h"
#include "verify/policy_notes.h"

enum remark {
    REMARK_SHARED = OWNERS_SHARED,
    REMARK_AMBIGUOUS = OWNERS_AMBIGUOUS,
    REMARK_UNNUMBERED = OWNERS_UNNUMBERED,
    REMARK_ELSEWHERE = OWNERS_ELSEWHERE,
    REMARK_BEYOND_TUNNEL = OWNERS_BEYOND_TUNNEL,
    REMARK_PROXY = OWNERS_BY_PROXY_AT_MOST,
    REMARK_CUT_OFF = OWNERS_CUT_OFF,
    REMARK_ENCAPSULATED,
    REMARK_NOT_FORWARDING,
    REMARK_COUNT,
};

/* The work on one router. Routers are done side by side, so each keeps its results to itself at
 * first. */
struct survey {
    struct network *network;
    size_t router;
    struct place *place;
    /* The place's behaviours, to find equal ones. Their sets of targets are those below. */
    struct interner behaviours;
    struct interner target_sets;
    VECTOR(uint32_t) targets;
    /* From a hop to where it leads: the words of `enum end_word`. */
    struct memo hops;
    struct arena ends;
    struct hop_end end;
    struct name_list remarks[REMARK_COUNT];
    size_t owned_hops;
    size_t leaving_hops;
    bool failed;
};

enum end_word {
    END_WAY,
    END_CERTAINTY,
    /* For each family: a place that does not forward it, plus 1, until that has been remarked on.
     */
    END_NOT_FORWARDING,
    END_COUNT = END_NOT_FORWARDING + FAMILY_COUNT,
    END_PLACES,
};

static void remark_on(struct survey *survey, const struct hop *hop)
{
    const struct network *const network = survey->network;
    const struct hop_end *const end = &survey->end;
    struct error text;
    if (end->way == WAY_ENCAPSULATED) {
        error_set(&text, "%s (%.*s)", network->routers[survey->router].label,
                  SPAN_QUOTE(span_peek_word(span_of(hop->encap))));
        name_list_add(&survey->remarks[REMARK_ENCAPSULATED], text.message);
    }
    survey->owned_hops += end->way == WAY_INTO_DEAD_LINK || end->owners.interfaces.count > 0 ||
                          (hop->label && end->way == WAY_TO_PLACES);
    survey->leaving_hops += end->way == WAY_OUT;
    if (end->owners.certainty == OWNERS_CERTAIN)
        return;
    const bool has_gateway = prefix_is_set(&hop->gateway);
    error_set(&text, "%s%s%s of %s", has_gateway ? host_text(&hop->gateway).text : "",
              has_gateway && hop->device ? " on " : "", hop->device ? hop->device : "",
              network->routers[survey->router].label);
    for (size_t i = end->places.count; i-- > 0;)
        error_append(&text, "%s%s%s", i + 1 == end->places.count ? " (" : " or ",
                     network->places.items[end->places.items[i]].name, i == 0 ? ")" : "");
    name_list_add(&survey->remarks[end->owners.certainty], text.message);
}

/* It lasts until the next call. NULL when memory runs out. */
static uint32_t *end_of(struct survey *survey, const struct hop *hop)
{
    const struct hop key = {.device = hop->device,
                            .label = hop->label,
                            .encap = hop->encap,
                            .gateway = hop->gateway,
                            .flags = hop->flags & HOP_LINKDOWN};
    uint32_t *const known = memo_slot(&survey->hops, &key, sizeof key);
    if (known && *known == 0) {
        const struct hop_end *const end = &survey->end;
        uint32_t *const words =
            network_follow_hop(survey->network, survey->router, hop, &survey->end)
                ? arena_extend(&survey->ends, END_PLACES + end->places.count)
                : NULL;
        if (!words)
            return NULL;
        words[END_WAY] = end->way;
        words[END_CERTAINTY] = end->owners.certainty;
        words[END_COUNT] = (uint32_t)end->places.count;
        for (size_t i = 0; i < end->places.count; i++)
            words[END_PLACES + i] = end->places.items[i];
        for (enum family family = 0; family < FAMILY_COUNT; family++) {
            words[END_NOT_FORWARDING + family] = 0;
            for (size_t i = 0; i < end->owners.interfaces.count; i++) {
                if (end->owners.interfaces.items[i]->link->is_forwarding_off[family])
                    words[END_NOT_FORWARDING + family] = end->places.items[i] + 1;
            }
        }
        *known = (uint32_t)(words - survey->ends.words) + 1;
        remark_on(survey, hop);
    }
    return known ? survey->ends.words + *known - 1 : NULL;
}

static int compare_numbers(const void *left, const void *right)
{
    const uint32_t a = *(const uint32_t *)left;
    const uint32_t b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* The list starts with room for its count. */
static uint32_t intern_targets(struct survey *survey)
{
    uint32_t *const list = survey->targets.items;
    qsort(list + 1, survey->targets.count - 1, sizeof *list, compare_numbers);
    list[0] = 0;
    for (size_t i = 1; i < survey->targets.count; i++) {
        if (list[0] == 0 || list[list[0]] != list[i])
            list[++list[0]] = list[i];
    }
    return intern(&survey->target_sets, list, (list[0] + 1) * sizeof *list);
}

static void remark_on_forwarding(struct survey *survey, uint32_t *end, enum family family)
{
    const uint32_t place = end[END_NOT_FORWARDING + family];
    if (place == 0)
        return;
    struct error text;
    error_set(&text, "%s (%s)", survey->network->places.items[place - 1].name, family_name(family));
    name_list_add(&survey->remarks[REMARK_NOT_FORWARDING], text.message);
    end[END_NOT_FORWARDING + family] = 0;
}

static bool follow_hops(struct survey *survey, const struct route *route, enum family family,
                        struct behaviour *behaviour)
{
    survey->targets.count = 0;
    bool done = VECTOR_PUSH(&survey->targets, 0);
    bool is_on_link = true;
    for (uint32_t i = 0; done && i < route->hop_count; i++) {
        if (!options_use_hop(&survey->network->policies[survey->router].options, &route->hops[i]))
            continue;
        /* The subnet of a VRF's own device is no leak. */
        uint32_t *const end = route->flags & (ROUTE_CONNECTED | ROUTE_HOUSEKEEPING)
                                  ? (uint32_t[END_PLACES]){WAY_ON_LINK}
                                  : end_of(survey, &route->hops[i]);
        if (!end)
            return false;
        remark_on_forwarding(survey, end, family);
        is_on_link &= end[END_WAY] == WAY_ON_LINK;
        if (end[END_WAY] != WAY_TO_PLACES && behaviour->ending != ENDING_IN_DEAD_LINK)
            behaviour->ending =
                end[END_WAY] == WAY_INTO_DEAD_LINK ? ENDING_IN_DEAD_LINK : ENDING_PLAIN;
        behaviour->is_uncertain |= end[END_CERTAINTY] == OWNERS_AMBIGUOUS;
        for (uint32_t k = 0; done && k < end[END_COUNT]; k++)
            done = VECTOR_PUSH(&survey->targets, end[END_PLACES + k]);
    }
    /* `default dev wg0` does not claim that the whole world is on that link. */
    if (is_on_link && behaviour->is_specific)
        behaviour->fate = FATE_DELIVERED;
    return done &&
           (survey->targets.count == 1 || (behaviour->targets = intern_targets(survey)) != 0);
}

static uint32_t number_of(void *context, const struct decision *decision, enum family family)
{
    struct survey *const survey = context;
    struct behaviour behaviour = {.fate = (uint8_t)decision_fate(decision)};
    behaviour.ending = behaviour.fate == FATE_SENT ? ENDING_NONE : ENDING_PLAIN;
    behaviour.is_specific = behaviour.fate == FATE_SENT && decision->length > 0;
    if (behaviour.fate == FATE_SENT &&
        !follow_hops(survey, decision_route(&survey->network->policies[survey->router], decision),
                     family, &behaviour))
        return 0;
    const uint32_t number = intern(&survey->behaviours, &behaviour, sizeof behaviour);
    if (number > ENTRY_MAX_ROUTE)
        errno = EOVERFLOW;
    const bool is_stored = number < survey->place->behaviours.count ||
                           VECTOR_PUSH(&survey->place->behaviours, behaviour);
    return is_stored && number <= ENTRY_MAX_ROUTE ? number : 0;
}

static void survey_router(void *context, size_t router)
{
    struct survey *const survey = (struct survey *)context + router;
    struct network *const network = survey->network;
    const struct policy *const policy = &network->policies[router];
    for (size_t i = network->first_place[router];
         !survey->failed && i < network->first_place[router + 1]; i++) {
        struct place *const place = survey->place = &network->places.items[i];
        const struct flattening flattening = {policy, place->ingress, false, number_of, survey};
        survey->failed = !VECTOR_PUSH(
            &place->behaviours, (struct behaviour){.fate = FATE_NO_ROUTE, .ending = ENDING_PLAIN});
        for (enum family family = 0; !survey->failed && family < FAMILY_COUNT; family++)
            survey->failed = !policy->options.skip_family[family] &&
                             !flatten(&flattening, &place->entries[family]);
        interner_free(&survey->behaviours);
    }
    memo_free(&survey->hops);
    arena_free(&survey->ends);
    hop_end_free(&survey->end);
    free(survey->targets.items);
}

static bool share_targets(struct network *network, const struct survey *survey, uint32_t *regions)
{
    for (size_t i = network->first_place[survey->router];
         i < network->first_place[survey->router + 1]; i++) {
        const struct place *const place = &network->places.items[i];
        for (size_t k = 0; k < place->behaviours.count; k++) {
            struct behaviour *const behaviour = &place->behaviours.items[k];
            if (behaviour->targets == 0)
                continue;
            const uint32_t *const list = interner_get(&survey->target_sets, behaviour->targets);
            for (uint32_t target = 1; target <= list[0]; target++)
                join_roots(regions, (uint32_t)i, list[target]);
            behaviour->targets = intern(&network->target_sets, list, (list[0] + 1) * sizeof *list);
            if (behaviour->targets == 0)
                return false;
        }
        if (!place->ingress->vrf)
            join_roots(regions, (uint32_t)i, (uint32_t)network->first_place[survey->router]);
    }
    return true;
}

/* A missing route must not hide that two places belong together. */
static void join_linked_places(const struct network *network, uint32_t *regions)
{
    const struct wiring *const wiring = &network->wiring;
    for (size_t i = 0; i < wiring->interfaces.count; i++) {
        const struct interface *const interface = &wiring->interfaces.items[i];
        const struct index_entry *const first =
            index_first(&wiring->by_segment, &interface->segment, sizeof interface->segment);
        if (interface->can_route && first &&
            interface->link->vlan == wiring->interfaces.items[first->value].link->vlan)
            join_roots(regions, network_place_of(network, interface),
                       network_place_of(network, &wiring->interfaces.items[first->value]));
    }
    /* Without VRFs, there is one address space. */
    for (size_t i = 1; i < network->router_count; i++)
        join_roots(regions, 0, (uint32_t)network->first_place[i]);
}

static bool note_remarks(struct name_list *remarks, struct notes *notes)
{
    static const char *const words[REMARK_COUNT][2] = {
        [REMARK_SHARED] = {"every router that shares a gateway's address was followed: ", ""},
        [REMARK_AMBIGUOUS] = {"it is ambiguous who is behind ", "; every candidate was followed"},
        [REMARK_UNNUMBERED] = {"only a neighbour entry could tell who is behind ",
                               "; such hops were taken to leave the network"},
        [REMARK_ELSEWHERE] = {"no router on its link has the gateway ",
                              "; such hops were taken to leave the network"},
        [REMARK_BEYOND_TUNNEL] =
            {"the other end of the tunnel ",
             " is not known; routes without a gateway were taken to end there"},
        [REMARK_PROXY] = {"routes without a gateway were taken to end on the link, as they do "
                          "without proxy ARP: ",
                          ""},
        [REMARK_CUT_OFF] = {"the link is down to ", ""},
        [REMARK_NOT_FORWARDING] = {"forwarding is turned off on ",
                                   ", where routes lead; it was taken to be on"},
        [REMARK_ENCAPSULATED] = {"encapsulating routes were taken to leave the network, on ", ""},
    };
    bool done = true;
    for (enum remark remark = REMARK_SHARED; remark < REMARK_COUNT; remark++)
        done &= name_list_note(&remarks[remark], notes, words[remark][0], words[remark][1]);
    return done;
}

bool network_find_behaviours(struct network *network, struct notes *notes)
{
    struct survey *const surveys = calloc(network->router_count, sizeof *surveys);
    uint32_t *const regions = calloc(network->places.count, sizeof *regions);
    struct name_list remarks[REMARK_COUNT] = {0};
    struct policy_notes gathered = {0};
    bool done = surveys && regions;
    const size_t count = done ? network->router_count : 0;
    for (size_t i = 0; i < count; i++)
        surveys[i] = (struct survey){.network = network, .router = i};
    for (uint32_t i = 0; done && i < network->places.count; i++)
        regions[i] = i;
    parallel_for(count, parallel_threads_for(count), survey_router, surveys);
    for (size_t i = 0; i < count; i++) {
        done = done && !surveys[i].failed && share_targets(network, &surveys[i], regions);
        network->owned_hops += surveys[i].owned_hops;
        network->leaving_hops += surveys[i].leaving_hops;
        for (enum remark remark = REMARK_SHARED; remark < REMARK_COUNT; remark++)
            name_list_take_all(&remarks[remark], &surveys[i].remarks[remark]);
        policy_notes_add(&gathered, &network->policies[i], network->routers[i].label);
        interner_free(&surveys[i].target_sets);
    }
    if (done)
        join_linked_places(network, regions);
    for (uint32_t i = 0; done && i < network->places.count; i++)
        network->places.items[i].region = find_root(regions, i);
    free(surveys);
    free(regions);
    if (network->router_count > 1 && network->owned_hops == 0 && network->leaving_hops > 0)
        done &= notes_add(
            notes,
            "no next hop leads to another of the routers, so no path between them was checked");
    done = note_remarks(remarks, notes) && done;
    return policy_notes_finish(&gathered, notes) && done;
}
