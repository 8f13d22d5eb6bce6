#include "fib/route_text.h"

#include "fib/prefix_text.h"

void write_hop_path(struct writer *writer, const struct hop *hop, enum family family,
                    enum escape_style style)
{
    if (hop->encap) {
        write_string(writer, " encap ");
        write_escaped(writer, hop->encap, style == ESCAPE_WORD ? ESCAPE_WORDS : style);
    }
    if (hop->label) {
        write_string(writer, style == ESCAPE_WORD ? " via label " : " via ");
        write_escaped(writer, hop->label, style);
    } else if (prefix_is_set(&hop->gateway)) {
        write_string(writer, " via ");
        if (hop->gateway.family != family)
            write_string(writer, family == FAMILY_IPV4 ? "inet6 " : "inet ");
        write_string(writer, host_text(&hop->gateway).text);
    }
    if (hop->device) {
        write_string(writer, " dev ");
        write_escaped(writer, hop->device, style);
    }
}

void write_hop_flags(struct writer *writer, const struct hop *hop)
{
    if (hop->flags & HOP_DEAD)
        write_string(writer, " dead");
    if (hop->flags & HOP_ONLINK)
        write_string(writer, " onlink");
    if (hop->flags & HOP_LINKDOWN)
        write_string(writer, " linkdown");
}

const char *preference_name(enum route_preference preference)
{
    return preference == PREFERENCE_LOW ? "low" : preference == PREFERENCE_HIGH ? "high" : "medium";
}
