#include "lib/handles.h"

#include <errno.h>
#include <stdlib.h>

#include "verify/check.h"
#include "verify/findings.h"

/* The storage behind one table's route in the current finding. */
struct route_storage {
    struct fibcheck_route route;
    struct prefix_text prefix;
    VECTOR(struct fibcheck_nexthop) hops;
    VECTOR(struct prefix_text) gateways;
};

struct fibcheck_result {
    struct compare_options default_options;
    struct check check;
    struct finding_cursor cursor;
    size_t table_count;

    struct fibcheck_finding finding;
    struct prefix_text prefix;
    struct prefix_text example;
    struct count_text addresses;
    VECTOR(struct fibcheck_range) ranges;
    struct route_storage *storage;
    const struct fibcheck_route **routes;
};

static bool run(fibcheck_result *result, fibcheck_table *const *tables,
                const struct compare_options *options)
{
    const size_t count = result->table_count;
    struct operand *const operands = calloc(count, sizeof *operands);
    result->storage = calloc(count, sizeof *result->storage);
    result->routes = calloc(count, sizeof(const struct fibcheck_route *));
    bool done = operands && result->storage && result->routes;
    for (size_t i = 0; done && i < count; i++) {
        operands[i] = (struct operand){"", &tables[i]->router};
        done = router_finish(&tables[i]->router);
    }
    done = done && check_prepare(&result->check, operands, count, options) &&
           check_run(&result->check) && comparison_detach(&result->check.comparisons.items[0]);
    free(operands);
    return done;
}

int fibcheck_compare(fibcheck_table *const *tables, size_t table_count,
                     const fibcheck_options *options, fibcheck_result **result)
{
    if (!result)
        return -EINVAL;
    *result = NULL;
    if (!tables || table_count < 2)
        return -EINVAL;
    for (size_t i = 0; i < table_count; i++) {
        if (!tables[i])
            return -EINVAL;
    }
    fibcheck_result *const made = calloc(1, sizeof *made);
    if (!made)
        return -ENOMEM;
    made->table_count = table_count;
    if (!run(made, tables, options ? &options->compare : &made->default_options)) {
        const int status = errno == EOVERFLOW ? -EOVERFLOW : -ENOMEM;
        fibcheck_result_free(made);
        return status;
    }
    /* These tables have no TOS or source-specific routes, so there is only the plain slice. */
    findings_open(&made->cursor, &made->check.comparisons.items[0]);
    *result = made;
    return 0;
}

unsigned fibcheck_result_match(const fibcheck_result *result)
{
    return result->check.judges[0].match.fields;
}

size_t fibcheck_result_count(const fibcheck_result *result)
{
    return check_findings(&result->check);
}

static void copy_address(uint8_t *bytes, const struct address *address)
{
    for (unsigned i = 0; i < ADDRESS_BITS / 8; i++)
        bytes[i] = (uint8_t)(address->word[i / 4] >> (24 - i % 4 * 8));
}

static bool publish_ranges(fibcheck_result *result, const range_list *ranges)
{
    result->ranges.count = 0;
    for (size_t i = 0; i < ranges->count; i++) {
        struct fibcheck_range range;
        copy_address(range.first, &ranges->items[i].first);
        copy_address(range.last, &ranges->items[i].last);
        if (!VECTOR_PUSH(&result->ranges, range))
            return false;
    }
    return true;
}

static bool publish_route(struct route_storage *storage, const struct route *route,
                          const struct prefix *prefix)
{
    storage->hops.count = storage->gateways.count = 0;
    /* The texts must have stopped moving before the hops point at them. */
    for (uint32_t i = 0; i < route->hop_count; i++) {
        if (!VECTOR_PUSH(&storage->gateways, host_text(&route->hops[i].gateway)))
            return false;
    }
    for (uint32_t i = 0; i < route->hop_count; i++) {
        const struct hop *const hop = &route->hops[i];
        const char *const gateway =
            prefix_is_set(&hop->gateway) ? storage->gateways.items[i].text : hop->label;
        if (!VECTOR_PUSH(&storage->hops,
                         (struct fibcheck_nexthop){gateway, hop->device, hop->encap, hop->weight}))
            return false;
    }
    storage->prefix = prefix_text(prefix);
    storage->route =
        (struct fibcheck_route){storage->prefix.text, public_route_type(route_effect(route)),
                                route->metric, storage->hops.items, storage->hops.count};
    return true;
}

static bool publish(fibcheck_result *result, const struct finding *finding)
{
    static const enum fibcheck_kind kinds[FINDING_KIND_COUNT] = {
        [FINDING_BLACKHOLE] = FIBCHECK_KIND_BLACKHOLE,
        [FINDING_NEXT_HOP] = FIBCHECK_KIND_NEXT_HOP,
        [FINDING_DROP_TYPE] = FIBCHECK_KIND_DROP_TYPE,
        [FINDING_LATENT] = FIBCHECK_KIND_LATENT,
    };
    for (size_t i = 0; i < result->table_count; i++) {
        const struct route *const route = judge_route(&result->check.judges[0], i, finding->row[i]);
        const struct prefix matched = finding_matched(finding, i);
        if (route && !publish_route(&result->storage[i], route, &matched))
            return false;
        result->routes[i] = route ? &result->storage[i].route : NULL;
    }
    if (!publish_ranges(result, &finding->ranges))
        return false;
    result->prefix = prefix_text(&finding->prefix);
    result->example = finding_example(finding);
    result->addresses = count_text(&finding->addresses);
    result->finding = (struct fibcheck_finding){
        .prefix = result->prefix.text,
        .kind = kinds[finding->kind],
        .address_size = family_bits(finding->prefix.family) / 8,
        .addresses = result->addresses.text,
        .example = result->example.text,
        .ranges = result->ranges.items,
        .range_count = result->ranges.count,
        .routes = result->routes,
    };
    return true;
}

int fibcheck_result_next(fibcheck_result *result, const struct fibcheck_finding **finding)
{
    *finding = NULL;
    const struct finding *const next = findings_next(&result->cursor);
    if (!next)
        return result->cursor.failed ? -ENOMEM : 0;
    if (!publish(result, next))
        return -ENOMEM;
    *finding = &result->finding;
    return 1;
}

void fibcheck_result_free(fibcheck_result *result)
{
    if (!result)
        return;
    findings_close(&result->cursor);
    check_free(&result->check);
    for (size_t i = 0; result->storage && i < result->table_count; i++) {
        free(result->storage[i].hops.items);
        free(result->storage[i].gateways.items);
    }
    free(result->storage);
    free(result->routes);
    free(result->ranges.items);
    free(result);
}
