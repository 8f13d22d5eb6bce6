#include "verify/match.h"

enum hop_kind hop_kind(const struct route *route, const struct hop *hop)
{
    if (hop_has_gateway(hop))
        return prefix_is_link_local(&hop->gateway) ? HOP_KIND_LINK_LOCAL_GATEWAY : HOP_KIND_GATEWAY;
    return route->flags & ROUTE_CONNECTED || route->type != ROUTE_UNICAST ? HOP_KIND_CONNECTED
                                                                          : HOP_KIND_DEVICE_ONLY;
}

const char *hop_kind_name(enum hop_kind kind)
{
    return kind == HOP_KIND_GATEWAY              ? "gateway"
           : kind == HOP_KIND_LINK_LOCAL_GATEWAY ? "link-local"
           : kind == HOP_KIND_CONNECTED          ? "connected"
                                                 : "device-only";
}

bool collect_devices(const struct table_set *set, struct interner *devices)
{
    for (size_t i = 0; i < set->columns.count; i++) {
        const struct column *const column = &set->columns.items[i];
        if (!(column->router->stated_fields & FIELD_DEVICE))
            continue;
        for (uint32_t number = 1; number <= table_route_count(column->table); number++) {
            const struct route *const route = table_route(column->table, number);
            for (uint32_t k = 0; k < route->hop_count; k++) {
                const char *const device = route->hops[k].device;
                if (device && !intern_string(devices, span_of(device)))
                    return false;
            }
        }
    }
    return true;
}

static bool in_different_namespaces(const struct router *a, const struct router *b)
{
    if (a->netns.inode && b->netns.inode)
        return !netns_identity_equal(&a->netns, &b->netns);
    return a->netns_name && b->netns_name && strcmp(a->netns_name, b->netns_name) != 0;
}

/* Any other table may belong to a VRF that we do not know of, or use several VRFs' interfaces. */
static bool has_known_vrf(const struct column *column)
{
    return column->table->name.vrf ||
           (column->router->origin == ORIGIN_KERNEL && column->table->name.id == TABLE_MAIN);
}

static bool are_apart(const struct column *a, const struct column *b)
{
    if (in_different_namespaces(a->router, b->router))
        return true;
    return has_known_vrf(a) && has_known_vrf(b) &&
           optional_string_compare(a->table->name.vrf, b->table->name.vrf) != 0;
}

/* When in doubt, tables are not apart: comparing too much is the lesser evil. */
static bool any_apart(const struct table_set *set)
{
    for (size_t i = 0; i < set->columns.count; i++) {
        for (size_t k = 0; k < i; k++) {
            if (are_apart(&set->columns.items[i], &set->columns.items[k]))
                return true;
        }
    }
    return false;
}

struct survey {
    struct interner devices;
    unsigned present_kinds;
    unsigned kinds_without_device;
    bool labels_name_devices;
};

static void survey_table(const struct table *table, const struct compare_options *options,
                         struct survey *survey)
{
    for (uint32_t number = 1; number <= table_route_count(table); number++) {
        const struct route *const route = table_route(table, number);
        if (options_hide_route(options, route))
            continue;
        for (uint32_t i = 0; i < route->hop_count; i++) {
            const struct hop *const hop = &route->hops[i];
            survey->present_kinds |= hop_kind(route, hop);
            if (hop->label && interner_find(&survey->devices, hop->label, strlen(hop->label)))
                survey->labels_name_devices = true;
            else if (!hop->device && hop_has_gateway(hop))
                survey->kinds_without_device |= hop_kind(route, hop) | HOP_KIND_GATEWAY;
        }
    }
}

static unsigned default_device_kinds(const struct match *match, unsigned stated,
                                     const struct survey *survey)
{
    if (!(stated & FIELD_DEVICE))
        return survey->labels_name_devices ? HOP_KIND_CONNECTED | HOP_KIND_DEVICE_ONLY : 0;
    const unsigned kinds =
        match->apart ? HOP_KIND_LINK_LOCAL_GATEWAY | HOP_KIND_DEVICE_ONLY : HOP_KINDS_ALL;
    return kinds & ~survey->kinds_without_device;
}

bool match_decide(const struct table_set *set, const struct compare_options *options,
                  struct match *match)
{
    unsigned stated = FIELDS_ALL;
    enum drop_detail drop_detail = DROP_DETAIL_FULL;
    for (size_t i = 0; i < set->columns.count; i++) {
        const struct router *const router = set->columns.items[i].router;
        stated &= router->stated_fields;
        drop_detail = router->drop_detail > drop_detail ? router->drop_detail : drop_detail;
    }

    struct survey survey = {0};
    const bool done = stated & FIELD_DEVICE || collect_devices(set, &survey.devices);
    for (size_t i = 0; i < set->columns.count; i++)
        survey_table(set->columns.items[i].table, options, &survey);
    interner_free(&survey.devices);

    *match = (struct match){
        .fields = ((FIELDS_DEFAULT & stated) | options->match_on) & ~options->match_off,
        .drop_detail = drop_detail,
        .present_kinds = survey.present_kinds,
        .labels_name_devices = survey.labels_name_devices,
    };
    if (options->match_on & FIELD_DEVICE) {
        match->device_kinds = HOP_KINDS_ALL;
    } else if (!(options->match_off & FIELD_DEVICE)) {
        match->apart = stated & FIELD_DEVICE && any_apart(set);
        match->device_kinds = default_device_kinds(match, stated, &survey);
    }
    if (match->device_kinds != HOP_KINDS_ALL)
        match->fields &= ~(unsigned)FIELD_DEVICE;
    return done;
}
