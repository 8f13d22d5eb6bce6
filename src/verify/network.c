#include "verify/network.h"

#include <stdatomic.h>

#include "fib/parallel.h"

struct setup {
    struct network *network;
    struct compare_options options;
    atomic_bool failed;
};

static void init_policy(void *context, size_t router)
{
    struct setup *const setup = context;
    if (!policy_init(&setup->network->policies[router], setup->network->routers[router].router,
                     &setup->options))
        setup->failed = true;
}

static bool add_places(struct network *network, uint32_t router)
{
    const ingress_list *const ingresses = &network->policies[router].ingresses;
    network->first_place[router] = network->places.count;
    for (size_t i = 0; i < ingresses->count; i++) {
        const char *const vrf = ingresses->items[i].vrf;
        struct error name;
        error_set(&name, "%s%s%s", network->routers[router].label, vrf ? "/" : "", vrf ? vrf : "");
        const struct place place = {.router = router,
                                    .ingress = &ingresses->items[i],
                                    .name = intern_string(&network->names, span_of(name.message)),
                                    .entries[FAMILY_IPV6].family = FAMILY_IPV6};
        if (!place.name || !VECTOR_PUSH(&network->places, place))
            return false;
    }
    return true;
}

bool network_init(struct network *network, const struct operand *routers, size_t count,
                  const struct compare_options *options)
{
    *network = (struct network){.routers = routers,
                                .router_count = count,
                                .policies = calloc(count, sizeof *network->policies),
                                .first_place = calloc(count + 1, sizeof *network->first_place)};
    if (!network->policies || !network->first_place)
        return false;
    struct setup setup = {.network = network, .options = *options};
    setup.options.include_housekeeping = setup.options.spares_housekeeping = true;
    parallel_for(count, parallel_threads_for(count), init_policy, &setup);
    bool done = !setup.failed && wiring_init(&network->wiring, routers, count);
    for (size_t i = 0; done && i < count; i++)
        done = intern_string(&network->names, span_of(routers[i].label)) != NULL;
    for (uint32_t i = 0; done && i < count; i++)
        done = add_places(network, i);
    network->first_place[count] = network->places.count;
    return done;
}

void network_free(struct network *network)
{
    for (size_t i = 0; i < network->places.count; i++) {
        for (enum family family = 0; family < FAMILY_COUNT; family++)
            arena_free(&network->places.items[i].entries[family].arena);
        free(network->places.items[i].behaviours.items);
    }
    for (size_t i = 0; network->policies && i < network->router_count; i++)
        policy_free(&network->policies[i]);
    wiring_free(&network->wiring);
    free(network->places.items);
    free(network->policies);
    free(network->first_place);
    interner_free(&network->names);
    interner_free(&network->target_sets);
    *network = (struct network){0};
}

bool network_follow_hop(const struct network *network, size_t router, const struct hop *hop,
                        struct hop_end *end)
{
    end->places.count = end->owners.interfaces.count = 0;
    end->owners.certainty = OWNERS_CERTAIN;
    const size_t leak = policy_leak_of(&network->policies[router], hop);
    /* A table written by hand may simply name the next router. */
    const uint32_t named =
        hop->label ? interner_find(&network->names, hop->label, strlen(hop->label)) : 0;
    bool done = true;
    if (hop->encap)
        end->way = WAY_ENCAPSULATED;
    else if (leak)
        done = VECTOR_PUSH(&end->places, (uint32_t)(network->first_place[router] + leak));
    else if (named > 0 && named <= network->router_count)
        done = VECTOR_PUSH(&end->places, (uint32_t)network->first_place[named - 1]);
    else if (!hop->label)
        done = owners_find((struct atlas){&network->wiring, network->policies}, router, hop,
                           &end->owners);
    for (size_t i = 0; done && i < end->owners.interfaces.count; i++)
        done =
            VECTOR_PUSH(&end->places, network_place_of(network, end->owners.interfaces.items[i]));
    if (!hop->encap)
        end->way = end->places.count > 0                     ? WAY_TO_PLACES
                   : end->owners.certainty == OWNERS_CUT_OFF ? WAY_INTO_DEAD_LINK
                   : hop_has_gateway(hop)                    ? WAY_OUT
                                                             : WAY_ON_LINK;
    return done;
}

void hop_end_free(struct hop_end *end)
{
    free(end->places.items);
    free(end->owners.interfaces.items);
}

enum fate decision_fate(const struct decision *decision)
{
    /* `unreachable default` is how a VRF says "no route" without falling through to main. */
    if (decision->type == ROUTE_THROW ||
        (decision->type == ROUTE_UNREACHABLE && decision->number && decision->length == 0))
        return FATE_NO_ROUTE;
    return !route_type_forwards(decision->type) ? FATE_DROPPED
           : decision->type == ROUTE_UNICAST    ? FATE_SENT
                                                : FATE_DELIVERED;
}
