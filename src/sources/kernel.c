/*
 * The kernel gives no snapshot: links, nexthop objects and routes are separate dumps, and each may
 * change under us. Whatever shows that we have an inconsistent picture makes us read again, a
 * bounded number of times; nothing is guessed.
 */
#include "sources/kernel.h"

#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#include "fib/name_list.h"
#include "formats/rtnetlink.h"
#include "sources/route_socket.h"
#include "sources/rt_names.h"

enum {
    TRIES_OF_A_SMALL_DUMP = 50,
    TRIES_OF_A_WHOLE_READ = 5,
};

struct reader {
    const struct kernel_selection *selection;
    const struct read_options *options;
    const struct netns *netns;
    const struct rt_names *table_names;
    struct router *router;
    struct rtnetlink decoder;
    struct route_socket socket;
    /* For catching up with new links and nexthops while the first socket is in a dump. */
    struct route_socket spare_socket;
    bool is_worth_retrying;
};

static void forget(struct rtnetlink *decoder, enum dump_subject subject)
{
    struct inventory *const inventory = &decoder->router->inventory;
    if (subject == DUMP_LINKS)
        inventory->links.count = 0;
    else if (subject == DUMP_NEXTHOPS)
        nexthop_objects_free(&decoder->nexthops);
    else if (subject == DUMP_ADDRESSES)
        inventory->addresses.count = 0;
    else if (subject == DUMP_NEIGHBOURS)
        inventory->neighbours.count = 0;
    else
        inventory->rules.count = 0;
}

/* For all subjects but routes. */
static bool read_subject(struct reader *reader, struct route_socket *socket,
                         enum dump_subject subject, struct error *error)
{
    for (unsigned try = 0; try < TRIES_OF_A_SMALL_DUMP; try++) {
        forget(&reader->decoder, subject);
        struct netlink_dump dump = {.take_message = rtnetlink_take_message,
                                    .context = &reader->decoder};
        if (!route_socket_dump(socket, &(struct dump_request){.subject = subject}, &dump, error)) {
            /* Nexthop objects came with Linux 5.3, and rules are optional. */
            if (dump.kernel_error == EOPNOTSUPP &&
                (subject == DUMP_NEXTHOPS || subject == DUMP_RULES))
                return true;
            reader->is_worth_retrying = reader->decoder.is_outdated;
            return fail_within(error, "cannot dump %s", dump_subject_name(subject));
        }
        if (!dump.was_interrupted) {
            rtnetlink_index(&reader->decoder);
            return true;
        }
    }
    return fail(error, "cannot dump %s: changes kept interrupting the dump",
                dump_subject_name(subject));
}

static bool read_hop_targets(struct reader *reader, struct route_socket *socket,
                             struct error *error)
{
    reader->decoder.is_outdated = false;
    return read_subject(reader, socket, DUMP_LINKS, error) &&
           read_subject(reader, socket, DUMP_NEXTHOPS, error);
}

/* Asks for each veth's other end in its own namespace. Without the privilege for that, it stays
 * unknown. */
static bool read_peers(struct reader *reader, struct error *error)
{
    struct inventory *const inventory = &reader->router->inventory;
    for (size_t i = 0, count = inventory->links.count; reader->socket.is_strict && i < count; i++) {
        const struct link link = inventory->links.items[i];
        struct dump_request request = {.subject = DUMP_LINKS, .link = link.peer};
        if (optional_string_compare(link.kind, "veth") != 0 || !link.peer || !link.peer_netnsid ||
            !span_to_u32(span_of(link.peer_netnsid), &request.netnsid))
            continue;
        struct netlink_dump dump = {.take_message = rtnetlink_take_message,
                                    .context = &reader->decoder};
        if (!route_socket_dump(&reader->socket, &request, &dump, error) && !dump.kernel_error)
            return fail_within(error, "cannot read the peer of %s", link.name);
        if (inventory->links.count > count)
            inventory->links.items[i].peer_mac = inventory->links.items[count].mac;
        inventory->links.count = count;
    }
    return true;
}

static bool take_route(void *context, const struct nlmsghdr *message, struct error *error)
{
    struct reader *const reader = context;
    if (rtnetlink_take_message(&reader->decoder, message, error))
        return true;
    if (!reader->decoder.is_outdated ||
        !(reader->spare_socket.socket ||
          route_socket_open(&reader->spare_socket, reader->netns, error)) ||
        !read_hop_targets(reader, &reader->spare_socket, error))
        return false;
    const bool taken = rtnetlink_take_message(&reader->decoder, message, error);
    reader->is_worth_retrying = reader->decoder.is_outdated;
    return taken;
}

static bool kernel_has_ipv6(void)
{
    return access("/proc/sys/net/ipv6", F_OK) == 0;
}

/* Sets `exists` if the kernel has the table for this family. */
static bool read_routes(struct reader *reader, enum family family, bool *exists,
                        struct error *error)
{
    const struct dump_request request = {.subject = DUMP_ROUTES,
                                         .family = family,
                                         .table = reader->decoder.only_table,
                                         .progress = reader->options->progress};
    struct netlink_dump dump = {.take_message = take_route, .context = reader};
    reader->decoder.only_family = family;
    if (!route_socket_dump(&reader->socket, &request, &dump, error)) {
        if (dump.kernel_error == ENOENT && request.table && dump.message_count == 0)
            return true;
        return fail_within(error, "cannot dump %s routes", family_name(family));
    }
    if (dump.was_interrupted) {
        reader->is_worth_retrying = true;
        return fail(error, "cannot dump %s routes: changes kept interrupting the dump",
                    family_name(family));
    }
    /* A kernel without IPv6 answers for any IPv6 table with an empty dump. */
    *exists |= reader->router->tables.count > 0 ||
               (reader->socket.is_strict && (family == FAMILY_IPV4 || kernel_has_ipv6()));
    return true;
}

static bool no_such_vrf(const struct reader *reader, struct error *error)
{
    const struct inventory *const inventory = &reader->router->inventory;
    struct name_list vrfs = {0};
    for (size_t i = 0; i < inventory->links.count; i++) {
        if (inventory->links.items[i].vrf_table)
            name_list_add(&vrfs, inventory->links.items[i].name);
    }
    error_set(error, "there is no VRF '%s'; ", reader->selection->vrf);
    if (name_list_count(&vrfs) == 0)
        error_append(error, "there are no VRFs here");
    else
        error_append(error, "there are: %s", name_list_text(&vrfs, NAMES_IN_AN_ERROR).text);
    name_list_free(&vrfs);
    return false;
}

/* Works out which table is wanted, and adds the tables that exist even without routes. */
static bool select_tables(struct reader *reader, struct error *error)
{
    const struct kernel_selection *const selection = reader->selection;
    const struct inventory *const inventory = &reader->router->inventory;
    uint32_t *const id = &reader->decoder.only_table;
    const char *const word = selection->vrf ? selection->vrf : selection->table;
    const struct link *const vrf = word ? inventory_vrf(inventory, word) : NULL;

    if (selection->table && !table_id_parse(span_of(word), id) &&
        !rt_names_number(reader->table_names, span_of(word), id))
        *id = vrf ? vrf->vrf_table : 0;
    if (selection->table && *id == 0)
        return fail(error, "there is no table '%s': it is neither an id nor a name in rt_tables",
                    word);
    /* FRR and other routers call the main table the default VRF. */
    if (selection->vrf && !vrf && strcmp(word, "default") != 0)
        return no_such_vrf(reader, error);
    if (selection->vrf)
        *id = vrf ? vrf->vrf_table : TABLE_MAIN;

    bool done = (*id && (*id < TABLE_DEFAULT || *id > TABLE_LOCAL)) ||
                rtnetlink_table(&reader->decoder, *id ? *id : TABLE_MAIN);
    for (size_t i = 0; done && i < inventory->links.count; i++) {
        const uint32_t table = inventory->links.items[i].vrf_table;
        done = !table || (*id && table != *id) || rtnetlink_table(&reader->decoder, table);
    }
    /* Two VRFs can share a table; go by the name that was asked for. */
    if (done && selection->vrf && vrf && *id != TABLE_MAIN)
        reader->router->tables.items[0]->name.vrf = vrf->name;
    return done || fail_errno(error, ENOMEM);
}

static bool read_tables(struct reader *reader, struct error *error)
{
    const bool *const skip_family = reader->options->skip_family;
    bool exists = reader->router->tables.count > 0;
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        if (!skip_family[family] && !read_routes(reader, family, &exists, error))
            return false;
    }
    /* A table exists if either family has it. */
    for (enum family family = 0; family < FAMILY_COUNT && !exists; family++) {
        if (skip_family[family] && !read_routes(reader, family, &exists, error))
            return false;
    }
    const uint32_t id = reader->decoder.only_table;
    if (!exists)
        return fail(error, "the kernel has no table %" PRIu32, id);
    return !id || rtnetlink_table(&reader->decoder, id) || fail_errno(error, ENOMEM);
}

static bool finish(struct reader *reader)
{
    struct router *const router = reader->router;
    router->is_whole = reader->decoder.only_table == 0;
    router->is_live = true;
    router->netns = reader->netns->identity;
    for (size_t i = 0; i < router->tables.count; i++) {
        struct table_name *const name = &router->tables.items[i]->name;
        router->tables.items[i]->home = (struct table_home){router->netns, name->id};
        if ((name->id < TABLE_DEFAULT || name->id > TABLE_LOCAL) &&
            !router_store_name(router, rt_names_name(reader->table_names, name->id), &name->alias))
            return false;
    }
    return router_store_name(router, reader->netns->name, &router->netns_name) &&
           router_finish(router);
}

static bool read_once(struct reader *reader, struct error *error)
{
    bool done = (rtnetlink_init(&reader->decoder, reader->router) || fail_errno(error, ENOMEM)) &&
                route_socket_open(&reader->socket, reader->netns, error) &&
                read_hop_targets(reader, &reader->socket, error) && select_tables(reader, error);
    if (done && (reader->options->with_addresses || reader->options->with_inventory))
        done = read_subject(reader, &reader->socket, DUMP_ADDRESSES, error);
    if (done && reader->options->with_inventory)
        done = read_subject(reader, &reader->socket, DUMP_NEIGHBOURS, error) &&
               read_subject(reader, &reader->socket, DUMP_RULES, error) &&
               read_peers(reader, error);
    const uint32_t wanted = reader->decoder.only_table;
    if (reader->options->keeps_all_tables)
        reader->decoder.only_table = 0;
    done = done && read_tables(reader, error) && (finish(reader) || fail_errno(error, errno));
    if (done && wanted && reader->options->keeps_all_tables) {
        reader->router->picked = router_table_by_id(reader->router, wanted);
        done = reader->router->picked || fail(error, "the kernel has no table %" PRIu32, wanted);
    }
    route_socket_close(&reader->socket);
    route_socket_close(&reader->spare_socket);
    rtnetlink_free(&reader->decoder);
    return done;
}

static bool read_with_retries(const struct reader *blank, struct error *error)
{
    for (unsigned try = 1;; try++) {
        struct reader reader = *blank;
        if (read_once(&reader, error))
            return true;
        if (!reader.is_worth_retrying || try == TRIES_OF_A_WHOLE_READ)
            return false;
        router_free(reader.router);
    }
}

bool kernel_read(const struct kernel_selection *selection, const struct read_options *options,
                 struct router *router, struct error *error)
{
    struct netns netns;
    if (!netns_open(&netns, selection->netns, error))
        return false;
    struct rt_names table_names;
    const struct reader reader = {.selection = selection,
                                  .options = options,
                                  .netns = &netns,
                                  .table_names = &table_names,
                                  .router = router};
    const bool done = (rt_names_load(&table_names, "rt_tables") || fail_errno(error, ENOMEM)) &&
                      read_with_retries(&reader, error);
    rt_names_free(&table_names);
    netns_close(&netns);
    return done;
}

bool kernel_read_hop_targets(const struct netns *netns, struct rtnetlink *decoder,
                             struct error *error)
{
    struct reader reader = {.decoder = *decoder};
    const bool done = route_socket_open(&reader.socket, netns, error) &&
                      read_hop_targets(&reader, &reader.socket, error);
    route_socket_close(&reader.socket);
    *decoder = reader.decoder;
    return done;
}
