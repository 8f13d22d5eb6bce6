#include "verify/owners.h"

struct search {
    const struct wiring *wiring;
    const struct policy *policies;
    size_t router;
    /* NULL if the hop has no device, or the router does not list it. */
    const struct interface *sender;
    const struct prefix *gateway;
    struct owners *owners;
    /* A segment may have members that it does not show, such as a macvlan of its bridge. */
    bool doubts_segments;
    bool failed;
};

typedef bool test_function(const struct search *search, const struct interface *candidate);

static const struct inventory *inventory_of(const struct search *search, size_t router)
{
    return &search->wiring->routers[router].router->inventory;
}

static size_t ingress_of(const struct search *search, const struct interface *interface)
{
    return policy_ingress_of(&search->policies[interface->router], interface->link);
}

static uint32_t vrf_of(const struct search *search, const struct interface *interface)
{
    return search->policies[interface->router]
        .ingresses.items[ingress_of(search, interface)]
        .vrf_table;
}

static bool is_open(const struct search *search, const struct interface *interface)
{
    return !interface || search->wiring->interfaces.items[interface->segment].is_open;
}

static bool is_on_segment(const struct search *search, const struct interface *candidate)
{
    return search->sender && candidate->segment == search->sender->segment;
}

/* A router reaches itself only from another VRF, or over a link of its own. */
static bool is_possible(const struct search *search, const struct interface *candidate)
{
    if (candidate == search->sender || !candidate->can_route)
        return false;
    if (candidate->router == search->router &&
        (!search->sender || vrf_of(search, candidate) == vrf_of(search, search->sender)))
        return is_on_segment(search, candidate) &&
               optional_string_compare(candidate->link->kind, "veth") == 0;
    return is_on_segment(search, candidate) || search->doubts_segments ||
           (is_open(search, search->sender) && is_open(search, candidate));
}

static bool has_gateway(const struct search *search, const struct interface *candidate,
                        bool anywhere_in_vrf)
{
    const struct multi_index *const index = &search->wiring->by_address;
    const struct inventory *const inventory = inventory_of(search, candidate->router);
    if (!index_first(index, search->gateway, sizeof *search->gateway))
        return false;
    for (size_t i = 0; i < inventory->addresses.count; i++) {
        const struct link_address *const address = &inventory->addresses.items[i];
        const struct interface *const owner =
            prefix_compare(&address->local, search->gateway) == 0 && !address->is_duplicate
                ? wiring_find(search->wiring, candidate->router, address->device)
                : NULL;
        if (owner && (owner == candidate ||
                      (anywhere_in_vrf && vrf_of(search, owner) == vrf_of(search, candidate))))
            return true;
    }
    return false;
}

static bool owns_gateway(const struct search *search, const struct interface *candidate)
{
    return has_gateway(search, candidate, false);
}

/* Linux answers ARP for an address on any of its interfaces, which unnumbered OSPF relies on. */
static bool answers_for_gateway(const struct search *search, const struct interface *candidate)
{
    return has_gateway(search, candidate, search->gateway->family == FAMILY_IPV4);
}

static bool shares_a_subnet(const struct search *search, const struct interface *candidate)
{
    const struct inventory *const ours = inventory_of(search, search->router);
    const struct inventory *const theirs = inventory_of(search, candidate->router);
    for (size_t i = 0; search->sender && i < theirs->addresses.count; i++) {
        const struct link_address *const address = &theirs->addresses.items[i];
        const struct prefix subnet = link_address_subnet(address);
        if (optional_string_compare(address->device, candidate->link->name) != 0 ||
            (subnet.family == FAMILY_IPV6 && prefix_is_link_local(&subnet)))
            continue;
        for (size_t k = 0; k < ours->addresses.count; k++) {
            if (optional_string_compare(ours->addresses.items[k].device,
                                        search->sender->link->name) == 0 &&
                prefix_contains(&subnet, &ours->addresses.items[k].local))
                return true;
        }
    }
    return false;
}

/* VLANs share their parent's MAC address, and with it its link-local one. */
static bool is_in_same_vlan(const struct search *search, const struct interface *candidate)
{
    return search->sender && candidate->link->vlan == search->sender->link->vlan;
}

static bool is_not_a_loopback(const struct search *search, const struct interface *candidate)
{
    (void)search;
    return optional_string_compare(candidate->link->name, "lo") != 0 && !candidate->link->vrf_table;
}

/* A VRRP backup has the gateway's addresses, but no carrier. */
static bool has_carrier(const struct search *search, const struct interface *candidate)
{
    (void)search;
    return candidate->link->carrier;
}

/* Such as a macvlan, whose lower device in another namespace does not show it. */
static bool is_on_foreign_link(const struct link *link)
{
    return link->peer_netnsid && optional_string_compare(link->kind, "veth") != 0;
}

static bool may_be_unseen_neighbour(const struct search *search, const struct interface *candidate)
{
    return search->sender && shares_a_subnet(search, candidate) &&
           (is_on_foreign_link(candidate->link) || is_on_foreign_link(search->sender->link));
}

/* Replaces the candidates with those of a key that pass the test. Returns whether there are any. */
static bool gather(struct search *search, const struct multi_index *index, const void *key,
                   size_t size, test_function *test)
{
    search->owners->interfaces.count = 0;
    for (const struct index_entry *entry = index_first(index, key, size); entry;
         entry = index_next(index, entry)) {
        const struct interface *const candidate = &search->wiring->interfaces.items[entry->value];
        if (is_possible(search, candidate) && (!test || test(search, candidate)))
            search->failed |= !VECTOR_PUSH(&search->owners->interfaces, candidate);
    }
    return search->owners->interfaces.count > 0;
}

/* Keeps only the candidates that pass the test, if any does. Returns whether one did. */
static bool prefer(const struct search *search, test_function *test)
{
    const struct interface **const candidates = search->owners->interfaces.items;
    size_t kept = 0;
    for (size_t i = 0; i < search->owners->interfaces.count; i++) {
        if (test(search, candidates[i]))
            candidates[kept++] = candidates[i];
    }
    search->owners->interfaces.count = kept ? kept : search->owners->interfaces.count;
    return kept > 0;
}

static void drop_equal_ingresses(const struct search *search)
{
    const struct interface **const candidates = search->owners->interfaces.items;
    size_t kept = 0;
    for (size_t i = 0; i < search->owners->interfaces.count; i++) {
        size_t k = 0;
        while (k < kept && (candidates[k]->router != candidates[i]->router ||
                            ingress_of(search, candidates[k]) != ingress_of(search, candidates[i])))
            k++;
        if (k == kept)
            candidates[kept++] = candidates[i];
    }
    search->owners->interfaces.count = kept;
}

/* `are_neighbours` if all the candidates are known to be on the link. */
static void narrow(const struct search *search, bool are_neighbours)
{
    struct owners *const owners = search->owners;
    are_neighbours |= prefer(search, is_on_segment);
    const bool own_it = prefer(search, owns_gateway);
    prefer(search, shares_a_subnet);
    prefer(search, has_carrier);
    prefer(search, is_in_same_vlan);
    prefer(search, is_not_a_loopback);
    drop_equal_ingresses(search);
    bool are_of_one_router = true;
    for (size_t i = 1; i < owners->interfaces.count; i++)
        are_of_one_router &=
            owners->interfaces.items[i]->router == owners->interfaces.items[0]->router;
    if (owners->interfaces.count > 1)
        owners->certainty =
            are_neighbours && own_it && !are_of_one_router ? OWNERS_SHARED : OWNERS_AMBIGUOUS;
}

static const char *mac_of_gateway(const struct search *search, const char *device)
{
    const struct inventory *const inventory = inventory_of(search, search->router);
    for (size_t i = 0; i < inventory->neighbours.count; i++) {
        const struct neighbour *const neighbour = &inventory->neighbours.items[i];
        if (prefix_compare(&neighbour->host, search->gateway) == 0 &&
            optional_string_compare(neighbour->device, device) == 0)
            return neighbour->mac;
    }
    return NULL;
}

static bool has_unknown_mac(const struct search *search, const struct interface *candidate)
{
    (void)search;
    return !candidate->link->mac;
}

/* An address such as fe80::1 is used on many links. One with a MAC address in it, or random bits,
 * is not. */
static bool is_unique_by_nature(const struct prefix *gateway)
{
    return gateway->family == FAMILY_IPV6 && gateway->address.word[2] != 0;
}

/* Without the sender's neighbour entry, that of the other end or a known link has to tell. */
static void search_unnumbered_peer(struct search *search)
{
    const struct wiring *const wiring = search->wiring;
    const struct interface *const sender = search->sender;
    const char *const mac = sender ? sender->link->mac : NULL;
    if ((mac && gather(search, &wiring->by_unnumbered_peer, mac, strlen(mac), is_in_same_vlan)) ||
        (sender && !is_open(search, sender) &&
         gather(search, &wiring->by_segment, &sender->segment, sizeof sender->segment,
                is_in_same_vlan)))
        narrow(search, false);
    else
        search->owners->certainty = OWNERS_UNNUMBERED;
}

static bool search_beyond_segment(struct search *search, const char *mac)
{
    const struct wiring *const wiring = search->wiring;
    search->doubts_segments = true;
    if (mac ? !gather(search, &wiring->by_mac, mac, strlen(mac), answers_for_gateway)
            : !gather(search, &wiring->by_address, search->gateway, sizeof *search->gateway,
                      may_be_unseen_neighbour))
        return false;
    narrow(search, mac != NULL);
    return true;
}

static void search_by_address(struct search *search, const char *mac)
{
    const struct wiring *const wiring = search->wiring;
    const struct prefix *const gateway = search->gateway;
    struct owners *const owners = search->owners;
    const uint32_t segment = search->sender ? search->sender->segment : UINT32_MAX;
    if (gather(search, &wiring->by_segment, &segment, sizeof segment, answers_for_gateway) ||
        gather(search, &wiring->by_address, gateway, sizeof *gateway,
               mac ? has_unknown_mac : NULL)) {
        narrow(search, false);
        const struct interface *const first = owners->interfaces.items[0];
        if (prefix_is_link_local(gateway) && !is_unique_by_nature(gateway) &&
            !is_on_segment(search, first) && !shares_a_subnet(search, first))
            owners->certainty = OWNERS_AMBIGUOUS;
    } else if (is_frr_placeholder(gateway) && !mac) {
        search_unnumbered_peer(search);
    } else if (!search_beyond_segment(search, mac) &&
               ((!is_open(search, search->sender) && search->sender->has_far_end) ||
                (!prefix_is_link_local(gateway) &&
                 index_first(&wiring->by_address, gateway, sizeof *gateway)))) {
        owners->certainty = OWNERS_ELSEWHERE;
    }
}

/* Whether the gateway is on an interface of the link that is down, and on none that is not. */
static bool is_owner_down(const struct search *search)
{
    const struct multi_index *const index = &search->wiring->by_address;
    const struct owners *const owners = search->owners;
    if (owners->interfaces.count > 0 && owners->interfaces.items[0]->link->carrier)
        return false;
    for (const struct index_entry *entry =
             index_first(index, search->gateway, sizeof *search->gateway);
         entry; entry = index_next(index, entry)) {
        const struct interface *const owner = &search->wiring->interfaces.items[entry->value];
        if (owner->router != search->router && !owner->link->carrier &&
            (is_on_segment(search, owner) ||
             (is_open(search, search->sender) && is_open(search, owner) &&
              shares_a_subnet(search, owner))))
            return true;
    }
    return false;
}

/* Such a link has no neighbours to choose from: whatever goes in comes out at the other end. */
static bool is_tunnel(const struct link *link)
{
    const bool is_ethernet =
        link->mac && strlen(link->mac) == strlen("00:00:00:00:00:00") && link->mac[2] == ':';
    /* One that a capture only names has no MTU. */
    return link->mtu && !is_ethernet && !link->vrf_table &&
           optional_string_compare(link->name, "lo") != 0;
}

static bool is_alone_with_one_peer(const struct search *search)
{
    const struct inventory *const inventory = inventory_of(search, search->router);
    for (size_t i = 0; i < inventory->addresses.count; i++) {
        const struct link_address *const address = &inventory->addresses.items[i];
        if (optional_string_compare(address->device, search->sender->link->name) == 0 &&
            address->subnet_length + 2 >= family_bits(address->local.family))
            return true;
    }
    return false;
}

/* With several peers, as WireGuard may have, the routes do not tell which gets the packet. */
static void search_tunnel_end(struct search *search)
{
    struct owners *const owners = search->owners;
    for (size_t i = 0; i < search->wiring->interfaces.count; i++) {
        const struct interface *const candidate = &search->wiring->interfaces.items[i];
        if (is_tunnel(candidate->link) && is_possible(search, candidate) &&
            shares_a_subnet(search, candidate))
            search->failed |= !VECTOR_PUSH(&owners->interfaces, candidate);
    }
    if (owners->interfaces.count != 1) {
        owners->interfaces.count = 0;
        owners->certainty = OWNERS_BEYOND_TUNNEL;
    } else if (!is_alone_with_one_peer(search)) {
        owners->certainty = OWNERS_AMBIGUOUS;
    }
}

bool owners_find(struct atlas atlas, size_t router, const struct hop *hop, struct owners *owners)
{
    struct search search = {.wiring = atlas.wiring,
                            .policies = atlas.policies,
                            .router = router,
                            .sender = wiring_find(atlas.wiring, router, hop->device),
                            .gateway = &hop->gateway,
                            .owners = owners};
    const struct interface *const sender = search.sender;
    owners->certainty = OWNERS_CERTAIN;
    owners->interfaces.count = 0;
    if (!prefix_is_set(&hop->gateway)) {
        if (sender && is_tunnel(sender->link))
            search_tunnel_end(&search);
        else if (sender && sender->has_far_end)
            owners->certainty = OWNERS_BY_PROXY_AT_MOST;
        return !search.failed;
    }
    const char *const mac = mac_of_gateway(&search, hop->device);
    if (mac && gather(&search, &atlas.wiring->by_mac, mac, strlen(mac), NULL))
        narrow(&search, true);
    else
        search_by_address(&search, mac);
    const bool lacks_carrier = hop->flags & HOP_LINKDOWN || (sender && !sender->link->carrier);
    const struct interface *const first =
        owners->interfaces.count ? owners->interfaces.items[0] : NULL;
    if (!lacks_carrier && first && !first->link->carrier && is_on_segment(&search, first))
        search_beyond_segment(&search, mac);
    if ((lacks_carrier && (owners->interfaces.count > 0 || (sender && sender->has_far_end))) ||
        is_owner_down(&search)) {
        owners->interfaces.count = 0;
        owners->certainty = OWNERS_CUT_OFF;
    }
    return !search.failed;
}
