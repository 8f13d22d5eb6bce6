#include "verify/transplant.h"

#include <linux/rtnetlink.h>
#include <net/if.h>

#include "fib/prefix_text.h"

enum {
    /* Only nexthop objects can have more. */
    MOST_INLINE_WEIGHT = 256,
    MOST_SYNONYMS = 32,
};

struct transplant {
    const struct judge *judge;
    /* Of the route. */
    const struct prefix *prefix;
    struct error *obstacle;
};

bool is_safe_word(const char *word)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.@:+-";
    return *word && strspn(word, plain) == strlen(word);
}

/* A word, and all that --map makes the same. */
struct synonyms {
    const char *words[MOST_SYNONYMS];
    size_t count;
};

static bool is_same_term(const char *a, const char *b)
{
    struct prefix one;
    struct prefix other;
    return host_parse(span_of(a), &one) && host_parse(span_of(b), &other)
               ? prefix_compare(&one, &other) == 0
               : strcmp(a, b) == 0;
}

static struct synonyms synonyms_of(const struct compare_options *options, const char *word)
{
    struct synonyms found = {{word}, word ? 1 : 0};
    for (size_t next = 0; next < found.count; next++) {
        for (size_t i = 0; i < options->synonyms.count && found.count < MOST_SYNONYMS; i++) {
            const struct synonym *const pair = &options->synonyms.items[i];
            const char *const other = is_same_term(pair->one, found.words[next])     ? pair->other
                                      : is_same_term(pair->other, found.words[next]) ? pair->one
                                                                                     : NULL;
            if (other && span_find(span_of(other), found.words, found.count) == found.count)
                found.words[found.count++] = other;
        }
    }
    return found;
}

static bool place_hop(const struct transplant *transplant, const struct route *route,
                      const struct hop *hop, struct hop *placed)
{
    const struct compare_options *const options = transplant->judge->options;
    const struct prefix_text address = host_text(&hop->gateway);
    const bool names_device = hop->label && target_has_device(transplant->judge, hop->label);
    const struct synonyms gateways =
        synonyms_of(options, prefix_is_set(&hop->gateway) ? address.text
                             : names_device               ? NULL
                                                          : hop->label);
    const struct synonyms devices = synonyms_of(options, names_device ? hop->label : hop->device);
    const bool is_any_device_fine =
        !names_device && !(transplant->judge->match.device_kinds & hop_kind(route, hop));
    /* A plain table says nothing of devices, so there is nothing to go by. */
    if (!(target_column(transplant->judge)->router->stated_fields & FIELD_DEVICE) && !hop->label &&
        !hop_is_blank(hop))
        return true;
    placed->label = NULL;
    for (size_t i = 0; i < gateways.count || i == 0; i++) {
        if (gateways.count > 0 && !host_parse(span_of(gateways.words[i]), &placed->gateway))
            continue;
        if (is_any_device_fine &&
            target_reaches(transplant->judge, transplant->prefix, placed, NULL))
            return true;
        for (size_t k = 0; k < devices.count; k++) {
            if ((!is_any_device_fine ||
                 target_vrf_has_device(transplant->judge, devices.words[k])) &&
                target_reaches(transplant->judge, transplant->prefix, placed, devices.words[k]))
                return true;
        }
    }
    if (hop->label || hop_is_blank(hop))
        return fail(transplant->obstacle, "its next hop is neither an address nor a device");
    if (!prefix_is_set(&hop->gateway) ||
        (!is_any_device_fine && hop->device && !target_has_device(transplant->judge, hop->device)))
        return fail(transplant->obstacle, "the target has no device %s that is up",
                    hop->device ? hop->device : "");
    return fail(transplant->obstacle, "the target cannot reach the gateway %s", address.text);
}

static bool is_fit_for_a_command(const struct hop *hop, struct error *obstacle)
{
    if (hop->device && (!is_safe_word(hop->device) || strlen(hop->device) >= IF_NAMESIZE))
        return fail(obstacle, "the device's name '%s' is not safe in a command", hop->device);
    if (hop->weight > MOST_INLINE_WEIGHT)
        return fail(obstacle, "a weight above 256 needs a nexthop object");
    /* `ip` prints the other encapsulations in words that it does not take back. */
    if (hop->encap &&
        (!span_starts_with(span_of(hop->encap), "mpls ") || strstr(hop->encap, "bytes")))
        return fail(obstacle, "it has the encapsulation '%s'", hop->encap);
    return true;
}

static void reduce_weights(struct route *route)
{
    uint32_t divisor = 0;
    for (uint32_t i = 0; i < route->hop_count; i++)
        divisor = greatest_common_divisor(divisor, route->hops[i].weight);
    for (uint32_t i = 0; divisor > 1 && i < route->hop_count; i++)
        route->hops[i].weight /= divisor;
}

static bool place_hops(const struct transplant *transplant, const struct route *route,
                       struct route *result)
{
    for (uint32_t i = 0; route_type_forwards(result->type) && i < route->hop_count; i++) {
        if (!options_use_hop(transplant->judge->options, &route->hops[i]))
            continue;
        struct hop *const hop = &result->hops[result->hop_count++];
        *hop = route->hops[i];
        hop->flags &= HOP_ONLINK;
        if (result->type == ROUTE_LOCAL)
            *hop = (struct hop){.device =
                                    hop->device && target_has_device(transplant->judge, hop->device)
                                        ? hop->device
                                        : "lo",
                                .weight = 1};
        else if (!place_hop(transplant, route, &route->hops[i], hop) ||
                 !target_can_use(transplant->judge, hop, route->hops[i].flags & HOP_LINKDOWN,
                                 transplant->obstacle))
            return false;
    }
    reduce_weights(result);
    for (uint32_t i = 0; i < result->hop_count; i++) {
        if (!is_fit_for_a_command(&result->hops[i], transplant->obstacle))
            return false;
        if (transplant->prefix->family == FAMILY_IPV6 && result->hop_count > 1 &&
            !hop_has_gateway(&result->hops[i]))
            return fail(transplant->obstacle,
                        "IPv6 multipath without gateways needs a nexthop object");
    }
    return true;
}

/* A daemon knows its routes by their protocol number, and would take any other for someone else's.
 */
static const char *protocol_for(const struct judge *judge, const struct route *route)
{
    const enum origin origin = judge->set->columns.items[COLUMN_REFERENCE].router->origin;
    if (!origin_is_daemon(origin) || route->flags & ROUTE_FOREIGN)
        return route->protocol;
    return origin == ORIGIN_BIRD                 ? "bird"
           : route_has_protocol(route, "static") ? "196"
                                                 : route->protocol;
}

bool transplant_route(const struct judge *judge, const struct prefix *prefix,
                      const struct route *route, const struct route *replaced, struct route *result,
                      struct error *obstacle)
{
    const struct transplant transplant = {judge, prefix, obstacle};
    /* What is not compared stays as the target has it. */
    const struct route *const for_source =
        replaced && !(judge->match.fields & FIELD_SRC) ? replaced : route;
    const struct route *const for_mtu =
        replaced && !(judge->match.fields & FIELD_MTU) ? replaced : route;
    route_clear(result);
    result->type = (uint8_t)route_effect(route);
    result->protocol = protocol_for(judge, route);
    if (!place_hops(&transplant, route, result))
        return false;
    if (result->type != ROUTE_UNICAST)
        return result->type == ROUTE_LOCAL || !route_type_forwards(result->type) ||
               fail(obstacle, "it is a %s route", route_type_name(result->type));
    result->scope =
        route_direct_device(result) && prefix->family == FAMILY_IPV4 ? RT_SCOPE_LINK : 0;
    result->mtu = for_mtu->mtu;
    result->flags = for_mtu->flags & ROUTE_MTU_LOCKED;
    if (for_source == replaced || target_has_address(judge, &for_source->preferred_source))
        result->preferred_source = for_source->preferred_source;
    else if (judge->match.fields & FIELD_SRC && prefix_is_set(&route->preferred_source))
        return fail(obstacle, "the target does not have the source address %s",
                    host_text(&route->preferred_source).text);
    if (!(route->flags & ROUTE_CONNECTED))
        return true;
    result->protocol = "kernel";
    return target_subnet_device(judge, prefix, result->hops[0].device) ||
           fail(obstacle, "it is a connected subnet, in which the target has no address");
}
