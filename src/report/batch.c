#include "report/batch.h"

#include <inttypes.h>

#include "fib/prefix_text.h"
#include "fib/protocol.h"
#include "fib/route_text.h"

void write_batch_comment(struct writer *writer, const char *text)
{
    write_string(writer, "# ");
    write_escaped(writer, text, ESCAPE_WORDS);
    write_char(writer, '\n');
}

static void write_place(struct writer *writer, const struct table_name *name,
                        const struct repair_step *step)
{
    write_string(writer, prefix_text(&step->prefix).text);
    const uint32_t id = table_id_or_main(name);
    if (id == 0)
        write_format(writer, name->vrf ? " vrf %s" : " table %s", table_title(name).text);
    /* `ip` would put a local route into table local. */
    else if (id != TABLE_MAIN || step->route->type == ROUTE_LOCAL)
        write_format(writer, " table %" PRIu32, id);
    if (step->route->metric)
        write_format(writer, " metric %" PRIu32, step->route->metric);
}

static void write_settings(struct writer *writer, const struct route *route)
{
    uint8_t number;
    /* Only these names mean the same to every `ip`. */
    if (route_has_protocol(route, "kernel") || route_has_protocol(route, "bird"))
        write_format(writer, " proto %s", route->protocol);
    else if (route->protocol && !route_has_protocol(route, "boot") &&
             protocol_number(route->protocol, &number) && number)
        write_format(writer, " proto %u", number);
    if (prefix_is_set(&route->preferred_source))
        write_format(writer, " src %s", host_text(&route->preferred_source).text);
    if (route->mtu)
        write_format(writer, " mtu %s%" PRIu32, route->flags & ROUTE_MTU_LOCKED ? "lock " : "",
                     route->mtu);
    if (route->preference != PREFERENCE_MEDIUM)
        write_format(writer, " pref %s", preference_name(route->preference));
}

static void write_step(struct writer *writer, const struct table_name *name,
                       const struct repair_step *step)
{
    const struct route *const route = step->route;
    const bool deletes = step->stage >= STAGE_DELETE_LOSERS;
    write_string(writer, deletes                ? "route del "
                         : step->is_replacement ? "route replace "
                                                : "route add ");
    if (!deletes && route->type != ROUTE_UNICAST)
        write_format(writer, "%s ", route_type_name(route->type));
    write_place(writer, name, step);
    if (!deletes)
        write_settings(writer, route);
    for (uint32_t i = 0; !deletes && i < route->hop_count; i++) {
        write_string(writer, route->hop_count > 1 ? " nexthop" : "");
        write_hop_path(writer, &route->hops[i], step->prefix.family, ESCAPE_WORD);
        if (route->hop_count > 1)
            write_format(writer, " weight %" PRIu32, route->hops[i].weight);
        write_hop_flags(writer, &route->hops[i]);
    }
    write_char(writer, '\n');
}

void write_batch(struct writer *writer, const struct repair *repairs, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < repairs[i].obstacles.count; k++) {
            const struct obstacle *const obstacle = &repairs[i].obstacles.items[k];
            struct error line;
            error_set(&line, "cannot repair %s in %s: %s", prefix_text(&obstacle->prefix).text,
                      table_title(&repairs[i].name).text, obstacle->reason);
            write_batch_comment(writer, line.message);
        }
    }
    for (enum repair_stage stage = 0; stage < REPAIR_STAGES; stage++) {
        for (size_t i = 0; i < count; i++) {
            for (size_t k = 0; k < repairs[i].steps.count; k++) {
                if (repairs[i].steps.items[k].stage == stage)
                    write_step(writer, &repairs[i].name, &repairs[i].steps.items[k]);
            }
        }
    }
}
