#include "fib/inventory.h"

#include <stdlib.h>

#include "fib/route.h"

static int compare_links(const void *left, const void *right)
{
    const struct link *const a = left;
    const struct link *const b = right;
    return (a->index > b->index) - (a->index < b->index);
}

static int compare_addresses(const void *left, const void *right)
{
    const struct link_address *const a = left;
    const struct link_address *const b = right;
    int order = optional_string_compare(a->device, b->device);
    if (order == 0)
        order = prefix_compare(&a->local, &b->local);
    if (order == 0)
        order = prefix_compare(&a->peer, &b->peer);
    if (order == 0)
        order = (a->subnet_length > b->subnet_length) - (a->subnet_length < b->subnet_length);
    return order;
}

static int compare_neighbours(const void *left, const void *right)
{
    const struct neighbour *const a = left;
    const struct neighbour *const b = right;
    const int order = optional_string_compare(a->device, b->device);
    return order != 0 ? order : prefix_compare(&a->host, &b->host);
}

void inventory_sort(struct inventory *inventory)
{
    VECTOR_SORT(&inventory->links, compare_links);
    VECTOR_SORT(&inventory->addresses, compare_addresses);
    VECTOR_SORT(&inventory->neighbours, compare_neighbours);
}

const struct link *inventory_link(const struct inventory *inventory, uint32_t index)
{
    if (inventory->links.count == 0)
        return NULL;
    const struct link key = {.index = index};
    return bsearch(&key, inventory->links.items, inventory->links.count, sizeof key, compare_links);
}

const struct link *inventory_link_named(const struct inventory *inventory, const char *name)
{
    for (size_t i = 0; i < inventory->links.count; i++) {
        if (optional_string_compare(inventory->links.items[i].name, name) == 0)
            return &inventory->links.items[i];
    }
    return NULL;
}

const struct link *inventory_vrf(const struct inventory *inventory, const char *name)
{
    const struct link *const link = inventory_link_named(inventory, name);
    return link && link->vrf_table ? link : NULL;
}

struct prefix link_address_subnet(const struct link_address *address)
{
    struct prefix subnet = prefix_is_set(&address->peer) ? address->peer : address->local;
    if (address->subnet_length < subnet.length)
        subnet.length = (uint16_t)address->subnet_length;
    prefix_clear_host_bits(&subnet);
    return subnet;
}

void inventory_free(struct inventory *inventory)
{
    free(inventory->links.items);
    free(inventory->addresses.items);
    free(inventory->neighbours.items);
    free(inventory->rules.items);
    *inventory = (struct inventory){0};
}
