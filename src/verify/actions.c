#include "verify/actions.h"

#include <stdlib.h>

#include "fib/prefix_text.h"

/* Addresses and names are replaced by their numbers in the reducer's terms; 0 is none. */
struct hop_key {
    uint32_t gateway;
    uint32_t device;
    uint32_t encap;
    uint32_t compares_device;
    uint32_t weight;
};

struct action_key {
    uint32_t type;
    uint32_t preferred_source;
    uint32_t mtu;
    uint32_t mtu_is_locked;
    struct hop_key hops[ROUTE_MAX_HOPS];
};

struct reducer {
    const struct table_set *set;
    struct match match;
    const struct compare_options *options;
    /* Addresses and names. An address has NUL bytes, so it never equals a name. */
    struct interner terms;
    /* The terms in synonyms come first. For each, the one that stands for its group. */
    VECTOR(uint32_t) representatives;
    /* Labels that are among these are devices. */
    struct interner devices;
    struct interner actions;
    /* For each column, how many numbers have an action, and how many there is room for. */
    struct extent {
        size_t count;
        size_t capacity;
    } * extents;
    bool out_of_memory;
    struct action_key key;
};

static uint32_t number_or_fail(struct reducer *reducer, struct interner *interner,
                               const void *bytes, size_t size)
{
    const uint32_t number = intern(interner, bytes, size);
    reducer->out_of_memory |= number == 0;
    return number;
}

static uint32_t name_term(struct reducer *reducer, const char *name)
{
    return name ? number_or_fail(reducer, &reducer->terms, name, strlen(name)) : 0;
}

static uint32_t address_term(struct reducer *reducer, const struct prefix *host)
{
    return prefix_is_set(host) ? number_or_fail(reducer, &reducer->terms, host, sizeof *host) : 0;
}

static uint32_t representative(const struct reducer *reducer, uint32_t term)
{
    while (term < reducer->representatives.count && reducer->representatives.items[term] != term)
        term = reducer->representatives.items[term];
    return term;
}

static uint32_t synonym_term(struct reducer *reducer, const char *word)
{
    struct prefix host;
    const uint32_t term =
        host_parse(span_of(word), &host) ? address_term(reducer, &host) : name_term(reducer, word);
    for (uint32_t next = (uint32_t)reducer->representatives.count; next <= term; next++) {
        if (!VECTOR_PUSH(&reducer->representatives, next)) {
            reducer->out_of_memory = true;
            return 0;
        }
    }
    return representative(reducer, term);
}

static void join_synonyms(struct reducer *reducer)
{
    for (size_t i = 0; i < reducer->options->synonyms.count; i++) {
        const struct synonym *const synonym = &reducer->options->synonyms.items[i];
        const uint32_t one = synonym_term(reducer, synonym->one);
        const uint32_t other = synonym_term(reducer, synonym->other);
        if (reducer->out_of_memory)
            return;
        reducer->representatives.items[other] = one;
    }
}

static struct hop_key reduce_hop(struct reducer *reducer, const struct route *route, struct hop hop)
{
    if (hop.label && interner_find(&reducer->devices, hop.label, strlen(hop.label))) {
        hop.device = hop.label;
        hop.label = NULL;
    }
    const uint32_t gateway =
        hop.label ? name_term(reducer, hop.label) : address_term(reducer, &hop.gateway);
    return (struct hop_key){
        .gateway = representative(reducer, gateway),
        .device = representative(reducer, name_term(reducer, hop.device)),
        .encap = name_term(reducer, hop.encap),
        .compares_device = (reducer->match.device_kinds & hop_kind(route, &hop)) != 0,
        .weight = hop.weight,
    };
}

static int compare_hop_keys(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(struct hop_key));
}

/* Sorts hops and joins those whose first `size` bytes are equal. Returns how many are left. */
static size_t join_hops(struct hop_key *hops, size_t count, size_t size, bool adds_weights)
{
    vector_sort(hops, count, sizeof *hops, compare_hop_keys);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept == 0 || memcmp(&hops[kept - 1], &hops[i], size) != 0)
            hops[kept++] = hops[i];
        else if (adds_weights)
            hops[kept - 1].weight += hops[i].weight;
    }
    return kept;
}

/*
 * Makes a list of hops a set, and returns its size. A mere repeat of a hop adds nothing. Hops that
 * differ only in weight, or in what is not compared, add up their shares, as they do in the kernel.
 */
static size_t make_set(struct hop_key *hops, size_t count, unsigned fields)
{
    count = join_hops(hops, count, sizeof *hops, false);
    for (size_t i = 0; i < count; i++) {
        hops[i] = (struct hop_key){.gateway = fields & FIELD_GATEWAY ? hops[i].gateway : 0,
                                   .device = hops[i].compares_device ? hops[i].device : 0,
                                   .encap = fields & FIELD_ENCAP ? hops[i].encap : 0,
                                   .weight = fields & FIELD_WEIGHT ? hops[i].weight : 1};
    }
    count = join_hops(hops, count, offsetof(struct hop_key, weight), fields & FIELD_WEIGHT);
    uint32_t divisor = 0;
    for (size_t i = 0; i < count; i++)
        divisor = greatest_common_divisor(divisor, hops[i].weight);
    for (size_t i = 0; divisor > 1 && i < count; i++)
        hops[i].weight /= divisor;
    return count;
}

static enum route_type compared_type(const struct route *route, enum drop_detail detail)
{
    const enum route_type type = route_effect(route);
    if (route_type_forwards(type) || detail == DROP_DETAIL_FULL)
        return type;
    return detail == DROP_DETAIL_PAIRS && (type == ROUTE_BLACKHOLE || type == ROUTE_THROW)
               ? ROUTE_BLACKHOLE
               : ROUTE_UNREACHABLE;
}

static uint32_t reduce_route(struct reducer *reducer, const struct route *route)
{
    const struct compare_options *const options = reducer->options;
    const bool is_spared = route->flags & ROUTE_HOUSEKEEPING && options->include_housekeeping &&
                           options->spares_housekeeping;
    if (!is_spared && options_hide_route(options, route))
        return ACTION_HIDDEN;
    struct action_key *const key = &reducer->key;
    size_t count = 0;
    for (uint32_t i = 0; i < route->hop_count; i++) {
        if (is_spared || options_use_hop(options, &route->hops[i]))
            key->hops[count++] = reduce_hop(reducer, route, route->hops[i]);
    }
    if (route->flags & ROUTE_EXPIRED || (count == 0 && route->hop_count > 0))
        return ACTION_UNUSABLE;
    key->type = compared_type(route, reducer->match.drop_detail);
    if (key->type == ROUTE_THROW)
        return ACTION_NONE;
    if (reducer->options->is_coverage)
        return ACTION_COVERED;

    const bool forwards = route_type_forwards(key->type);
    const unsigned fields = forwards ? reducer->match.fields : 0;
    key->preferred_source =
        fields & FIELD_SRC ? address_term(reducer, &route->preferred_source) : 0;
    key->mtu = fields & FIELD_MTU ? route->mtu : 0;
    key->mtu_is_locked = key->mtu && route->flags & ROUTE_MTU_LOCKED;
    count = forwards ? make_set(key->hops, count, fields) : 0;
    return number_or_fail(reducer, &reducer->actions, key,
                          offsetof(struct action_key, hops) + count * sizeof key->hops[0]);
}

bool actions_catch_up(struct actions *actions)
{
    struct reducer *const reducer = actions->reducer;
    for (size_t i = 0; reducer && i < actions->width && !reducer->out_of_memory; i++) {
        const struct table *const table = reducer->set->columns.items[i].table;
        struct extent *const extent = &reducer->extents[i];
        const size_t count = (size_t)table_route_count(table) + 1;
        if (count > extent->capacity) {
            const size_t capacity = count + extent->capacity / 2;
            uint32_t *const of_route = realloc(actions->of_route[i], capacity * sizeof *of_route);
            if (!of_route)
                return false;
            actions->of_route[i] = of_route;
            extent->capacity = capacity;
        }
        for (; extent->count < count; extent->count++) {
            actions->of_route[i][extent->count] =
                extent->count ? reduce_route(reducer, table_route(table, (uint32_t)extent->count))
                              : ACTION_NONE;
        }
    }
    return !reducer || !reducer->out_of_memory;
}

static void drop_reducer(struct actions *actions)
{
    struct reducer *const reducer = actions->reducer;
    if (!reducer)
        return;
    free(reducer->extents);
    free(reducer->representatives.items);
    interner_free(&reducer->terms);
    interner_free(&reducer->devices);
    interner_free(&reducer->actions);
    free(reducer);
    actions->reducer = NULL;
}

bool actions_init(struct actions *actions, const struct table_set *set, const struct match *match,
                  const struct compare_options *options)
{
    struct reducer *const reducer = malloc(sizeof *reducer);
    *actions = (struct actions){.of_route = calloc(set->columns.count, sizeof(uint32_t *)),
                                .reducer = reducer};
    if (!reducer)
        return false;
    /* The key is large, and mostly never touched. */
    memset(reducer, 0, offsetof(struct reducer, key));
    reducer->set = set;
    reducer->match = *match;
    reducer->options = options;
    reducer->extents = calloc(set->columns.count, sizeof *reducer->extents);
    if (!actions->of_route || !reducer->extents ||
        (match->labels_name_devices && !collect_devices(set, &reducer->devices)))
        return false;
    actions->width = set->columns.count;
    join_synonyms(reducer);
    const bool done = actions_catch_up(actions);
    if (!options->expects_changes)
        drop_reducer(actions);
    return done;
}

void actions_free(struct actions *actions)
{
    drop_reducer(actions);
    for (size_t i = 0; i < actions->width; i++)
        free(actions->of_route[i]);
    free(actions->of_route);
    *actions = (struct actions){0};
}
