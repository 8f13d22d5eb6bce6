#include "verify/wiring.h"

static bool index_add(struct multi_index *index, const void *key, size_t size, size_t value)
{
    uint32_t *const first = memo_slot(&index->first, key, size);
    if (!first || !VECTOR_PUSH(&index->entries, (struct index_entry){(uint32_t)value, *first}))
        return false;
    *first = (uint32_t)index->entries.count;
    return true;
}

const struct index_entry *index_first(const struct multi_index *index, const void *key, size_t size)
{
    const uint32_t first = memo_find(&index->first, key, size);
    return first ? &index->entries.items[first - 1] : NULL;
}

const struct index_entry *index_next(const struct multi_index *index,
                                     const struct index_entry *entry)
{
    return entry->next ? &index->entries.items[entry->next - 1] : NULL;
}

static void index_free(struct multi_index *index)
{
    memo_free(&index->first);
    free(index->entries.items);
}

static const struct inventory *inventory_of(const struct wiring *wiring, size_t router)
{
    return &wiring->routers[router].router->inventory;
}

static uint32_t number_of(const struct wiring *wiring, size_t router, const struct link *link)
{
    return (uint32_t)(wiring->first_interface[router] +
                      (size_t)(link - inventory_of(wiring, router)->links.items));
}

const struct interface *wiring_find(const struct wiring *wiring, size_t router, const char *device)
{
    const struct link *const link =
        device ? inventory_link_named(inventory_of(wiring, router), device) : NULL;
    return link ? &wiring->interfaces.items[number_of(wiring, router, link)] : NULL;
}

static bool is_of_kind(const struct link *link, const char *kind)
{
    return optional_string_compare(link->kind, kind) == 0;
}

/* Its bridge or bond, or NULL. */
static const struct link *holder_of(const struct inventory *inventory, const struct link *link)
{
    const struct link *const master = inventory_link(inventory, link->master);
    return master && !master->vrf_table ? master : NULL;
}

/* Without `-d`, a capture names no kind, but shows a veth by its peer in another namespace. */
static bool may_be_cross_veth(const struct link *link)
{
    return link->peer && link->peer_netnsid && (!link->kind || is_of_kind(link, "veth"));
}

static bool is_stacked(const struct link *link)
{
    return !link->kind || is_of_kind(link, "vlan") || is_of_kind(link, "macvlan") ||
           is_of_kind(link, "ipvlan");
}

static bool confirms(const struct link *link, const struct link *peer)
{
    /* A capture may name the peer's namespace. Two links into the same one are not each other's. */
    const bool is_named = link->peer_netnsid[strspn(link->peer_netnsid, "-0123456789")] != '\0';
    return link->peer_mac ? optional_string_compare(link->peer_mac, peer->mac) == 0
                          : !is_named || strcmp(link->peer_netnsid, peer->peer_netnsid) != 0;
}

/* Indexes repeat from namespace to namespace, so a peer counts only if no other fits. */
static const struct interface *find_far_end(const struct wiring *wiring,
                                            const struct multi_index *veths,
                                            const struct interface *near)
{
    const uint32_t ends[] = {near->link->peer, near->link->index};
    const char *const mac = near->link->peer_mac;
    const struct interface *found = NULL;
    for (const struct index_entry *entry = mac ? index_first(veths, mac, strlen(mac))
                                               : index_first(veths, ends, sizeof ends);
         entry; entry = index_next(veths, entry)) {
        const struct interface *const far = &wiring->interfaces.items[entry->value];
        if (far->router == near->router || far->link->index != ends[0] ||
            far->link->peer != ends[1] || !confirms(near->link, far->link) ||
            !confirms(far->link, near->link))
            continue;
        if (found)
            return NULL;
        found = far;
    }
    return found;
}

/* Joins an interface with those that it leads to. Returns whether that is all of them. */
static bool join_interface(const struct wiring *wiring, const struct multi_index *veths,
                           uint32_t *parents, uint32_t number)
{
    const struct interface *const interface = &wiring->interfaces.items[number];
    const struct inventory *const inventory = inventory_of(wiring, interface->router);
    const struct link *const link = interface->link;
    const struct link *const holder = holder_of(inventory, link);
    if (holder)
        join_roots(parents, number, number_of(wiring, interface->router, holder));
    if (may_be_cross_veth(link)) {
        const struct interface *const far = find_far_end(wiring, veths, interface);
        const bool is_paired = far && find_far_end(wiring, veths, far) == interface;
        if (is_paired)
            join_roots(parents, number, (uint32_t)(far - wiring->interfaces.items));
        return wiring->interfaces.items[number].has_far_end = is_paired;
    }
    const struct link *const beside = link->peer_netnsid || link->peer == link->index
                                          ? NULL
                                          : inventory_link(inventory, link->peer);
    if (beside && (is_of_kind(link, "veth") || is_stacked(link))) {
        join_roots(parents, number, number_of(wiring, interface->router, beside));
        return true;
    }
    return is_of_kind(link, "bridge") || is_of_kind(link, "bond") || is_of_kind(link, "dummy");
}

static bool find_segments(struct wiring *wiring)
{
    struct interface *const interfaces = wiring->interfaces.items;
    const size_t count = wiring->interfaces.count;
    uint32_t *const parents = calloc(count + 1, sizeof *parents);
    struct multi_index veths = {0};
    bool done = parents != NULL;
    for (uint32_t i = 0; done && i < count; i++) {
        const struct link *const link = interfaces[i].link;
        const uint32_t ends[] = {link->index, link->peer};
        parents[i] = i;
        done = !may_be_cross_veth(link) ||
               (index_add(&veths, ends, sizeof ends, i) &&
                (!link->mac || index_add(&veths, link->mac, strlen(link->mac), i)));
    }
    for (uint32_t i = 0; done && i < count; i++)
        interfaces[i].is_open = !join_interface(wiring, &veths, parents, i);
    for (uint32_t i = 0; done && i < count; i++) {
        interfaces[i].segment = find_root(parents, i);
        interfaces[interfaces[i].segment].is_open |= interfaces[i].is_open;
    }
    index_free(&veths);
    free(parents);
    return done;
}

static bool index_router(struct wiring *wiring, size_t router)
{
    const struct inventory *const inventory = inventory_of(wiring, router);
    bool done = true;
    for (size_t i = 0; done && i < inventory->links.count; i++) {
        const size_t number = wiring->first_interface[router] + i;
        const struct interface *const interface = &wiring->interfaces.items[number];
        const char *const mac = interface->link->mac;
        done = !interface->can_route ||
               (index_add(&wiring->by_segment, &interface->segment, sizeof interface->segment,
                          number) &&
                (!mac || index_add(&wiring->by_mac, mac, strlen(mac), number)));
    }
    for (size_t i = 0; done && i < inventory->addresses.count; i++) {
        const struct link_address *const address = &inventory->addresses.items[i];
        const struct interface *const interface = wiring_find(wiring, router, address->device);
        /* An address still answers on a router's other links while its own is down. */
        if (interface && !address->is_duplicate)
            done = index_add(&wiring->by_address, &address->local, sizeof address->local,
                             (size_t)(interface - wiring->interfaces.items));
    }
    for (size_t i = 0; done && i < inventory->neighbours.count; i++) {
        const struct neighbour *const neighbour = &inventory->neighbours.items[i];
        const struct interface *const interface =
            neighbour->mac && is_frr_placeholder(&neighbour->host)
                ? wiring_find(wiring, router, neighbour->device)
                : NULL;
        if (interface)
            done = index_add(&wiring->by_unnumbered_peer, neighbour->mac, strlen(neighbour->mac),
                             (size_t)(interface - wiring->interfaces.items));
    }
    return done;
}

bool wiring_init(struct wiring *wiring, const struct operand *routers, size_t count)
{
    *wiring =
        (struct wiring){.routers = routers, .first_interface = calloc(count + 1, sizeof(size_t))};
    bool done = wiring->first_interface != NULL;
    for (uint32_t router = 0; done && router < count; router++) {
        const struct inventory *const inventory = inventory_of(wiring, router);
        wiring->first_interface[router] = wiring->interfaces.count;
        for (size_t i = 0; done && i < inventory->links.count; i++) {
            const struct link *const link = &inventory->links.items[i];
            done = VECTOR_PUSH(
                &wiring->interfaces,
                (struct interface){.router = router,
                                   .link = link,
                                   .can_route = link->up && !holder_of(inventory, link)});
        }
    }
    done = done && find_segments(wiring);
    for (size_t router = 0; done && router < count; router++)
        done = index_router(wiring, router);
    return done;
}

void wiring_free(struct wiring *wiring)
{
    free(wiring->interfaces.items);
    free(wiring->first_interface);
    index_free(&wiring->by_address);
    index_free(&wiring->by_unnumbered_peer);
    index_free(&wiring->by_mac);
    index_free(&wiring->by_segment);
}
