#include "formats/csv_row.h"

#include "fib/prefix_text.h"
#include "fib/protocol.h"

enum {
    /* A distance goes into the top byte of the metric, as in FRR. */
    DISTANCE_SHIFT = 24
};

static bool invalid(struct decoder *decoder, const char *what, struct span cell)
{
    return fail(decoder->error, "'%.*s' is not %s", SPAN_QUOTE(cell), what);
}

/* Returns ROUTE_UNICAST for a word that is no way to say "drop". */
static enum route_type drop_type(struct span cell)
{
    static const struct {
        const char *word;
        enum route_type type;
    } drops[] = {
        {"blackhole", ROUTE_BLACKHOLE}, {"null0", ROUTE_BLACKHOLE},
        {"discard", ROUTE_BLACKHOLE},   {"drop", ROUTE_BLACKHOLE},
        {"reject", ROUTE_UNREACHABLE},  {"unreachable", ROUTE_UNREACHABLE},
        {"prohibit", ROUTE_PROHIBIT},   {"throw", ROUTE_THROW},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(drops); i++) {
        if (cell_is(cell, drops[i].word))
            return drops[i].type;
    }
    return ROUTE_UNICAST;
}

static bool says_nothing(struct span cell)
{
    static const char *const words[] = {
        "", "-", "*", "n/a", "none", "direct", "connected", "directly connected", "on-link"};
    for (size_t i = 0; i < ARRAY_LENGTH(words); i++) {
        if (cell_is(cell, words[i]))
            return true;
    }
    return false;
}

static bool is_made_of(struct span text, const char *characters)
{
    for (size_t i = 0; i < text.length; i++) {
        if (!strchr(characters, text.text[i]))
            return false;
    }
    return true;
}

static bool add_hop(struct decoder *decoder, struct span word)
{
    if (says_nothing(word))
        return true;
    if (drop_type(word) != ROUTE_UNICAST) {
        decoder->route->type = (uint8_t)drop_type(word);
        return true;
    }
    struct hop *const hop = decoder_add_hop(decoder);
    if (!hop || host_parse(word, &hop->gateway))
        return hop != NULL;
    hop->gateway = (struct prefix){0};
    return decoder_store(decoder, word, &hop->label);
}

/* A label may have spaces. CAIDA joins the origins of a prefix with '_', and an AS set with ','. */
static bool add_hops(struct decoder *decoder, struct span cell)
{
    struct span after_first = cell;
    struct prefix gateway;
    if (host_parse(span_take_word(&after_first), &gateway) &&
        span_starts_with(span_skip_blanks(after_first), "#"))
        cell.length -= after_first.length;
    const char *const separators =
        is_made_of(cell, "0123456789_,") ? ",_"
        : is_made_of(cell, "0123456789abcdefABCDEF.:,;|/ \r\n") && span_has_any_of(cell, ".:")
            ? ",;| \n"
            : ",;|\n";
    while (cell.length > 0) {
        struct span word = {cell.text, 0};
        while (word.length < cell.length && !strchr(separators, cell.text[word.length]))
            word.length++;
        cell = span_after(cell, word.length < cell.length ? word.length + 1 : word.length);
        if (!add_hop(decoder, span_trim(word)))
            return false;
    }
    return true;
}

/* Either all hops have the one device, or each has its own. */
static bool add_devices(struct decoder *decoder, struct span cell)
{
    struct route *const route = decoder->route;
    if (drop_type(cell) != ROUTE_UNICAST)
        return add_hop(decoder, cell);
    if (says_nothing(cell) || !route_type_forwards(route->type))
        return true;
    decoder->router->stated_fields |= FIELD_DEVICE;
    const uint32_t gateways = route->hop_count;
    const char *const separator = span_contains(cell, ";")    ? ";"
                                  : span_contains(cell, "\n") ? "\n"
                                                              : ",";
    uint32_t count = 0;
    for (struct span rest = cell, name; span_take_part(&rest, separator, &name); count++) {
        if (span_trim(name).length == 0)
            return invalid(decoder, "a list of devices", cell);
        if ((count == route->hop_count && !decoder_add_hop(decoder)) ||
            !decoder_store(decoder, span_trim(name), &route->hops[count].device))
            return false;
    }
    for (uint32_t i = 1; count == 1 && i < gateways; i++)
        route->hops[i].device = route->hops[0].device;
    return count == 1 || gateways == 0 || count == gateways ||
           invalid(decoder, "one device, nor one for each next hop", cell);
}

static bool is_number(struct span cell)
{
    return cell.length > 0 && is_made_of(cell, "0123456789");
}

/* Either all are hops of one kind, or a gateway has its device after it. */
static bool add_unnamed_cells(struct decoder *decoder, const struct cells *cells, size_t first)
{
    const struct span gateway = cells_at(cells, first);
    const struct span second = cells_at(cells, first + 1);
    if (cells->count == first + 2 && (looks_like_address(gateway) || says_nothing(gateway)) &&
        !looks_like_address(second) && !is_number(second))
        return add_hops(decoder, gateway) && add_devices(decoder, second);
    for (size_t i = first; i < cells->count; i++) {
        const struct span cell = cells->cell[i];
        if (i > first &&
            (is_number(cell) || looks_like_address(cell) != looks_like_address(gateway)))
            return fail(decoder->error,
                        "cannot tell what '%.*s' is; add a header that names the columns",
                        SPAN_QUOTE(cell));
        if (!add_hops(decoder, cell))
            return false;
    }
    return true;
}

static bool parse_number(struct decoder *decoder, struct span cell, uint32_t most, const char *what,
                         uint32_t *number)
{
    struct span digits = cell;
    /* A column with gaps becomes one of floats in some tools. */
    if (digits.length > 2 && span_is(span_after(digits, digits.length - 2), ".0"))
        digits.length -= 2;
    return says_nothing(cell) || (span_to_u32(digits, number) && *number <= most) ||
           invalid(decoder, what, cell);
}

static bool parse_settings(struct decoder *decoder, const struct csv_plan *plan,
                           const struct cells *cells)
{
    struct route *const route = decoder->route;
    const bool has_distance = plan->place[COLUMN_DISTANCE] < CSV_MOST_CELLS;
    uint32_t distance = 0;
    uint32_t weight = 1;
    if (!parse_number(decoder, csv_cell(plan, cells, COLUMN_METRIC),
                      has_distance ? (1U << DISTANCE_SHIFT) - 1 : UINT32_MAX,
                      "a metric that we can rank", &route->metric) ||
        !parse_number(decoder, csv_cell(plan, cells, COLUMN_DISTANCE), UINT8_MAX, "a distance",
                      &distance) ||
        !parse_number(decoder, csv_cell(plan, cells, COLUMN_WEIGHT), HOP_MAX_WEIGHT, "a weight",
                      &weight))
        return false;
    route->metric |= distance << DISTANCE_SHIFT;
    for (uint32_t i = 0; i < route->hop_count; i++)
        route->hops[i].weight = weight ? weight : 1;
    const struct span protocol = csv_cell(plan, cells, COLUMN_PROTOCOL);
    if (protocol.length > 0)
        route->protocol = protocol_from_word(&decoder->router->strings, protocol);
    return protocol.length == 0 || route->protocol || decoder_out_of_room(decoder);
}

static bool parse_destination(struct decoder *decoder, struct span cell, struct span length,
                              struct prefix *destination)
{
    if (cell_is(cell, "default")) {
        enum family family = FAMILY_IPV4;
        const bool is_known = route_tells_family(decoder->route, &family);
        *destination = (struct prefix){.family = (uint16_t)family};
        return is_known ||
               fail(decoder->error, "'default' may be either family here; write 0.0.0.0/0 or ::/0");
    }
    if (!prefix_parse_loosely(cell, destination))
        return cell.length == 0 ? fail(decoder->error, "the row has no prefix")
                                : invalid(decoder, "a prefix", cell);
    const uint16_t written = destination->length;
    const bool has_own = span_has_any_of(cell, "/ ");
    if (length.text && (length.length > 0 || !has_own)) {
        if (!length_parse(length, destination->family, &destination->length))
            return invalid(decoder, "a prefix length or a netmask", length);
        if (has_own && destination->length != written)
            return fail(decoder->error, "%.*s does not have the length '%.*s'", SPAN_QUOTE(cell),
                        SPAN_QUOTE(length));
    }
    decoder_mask(decoder, destination);
    return true;
}

bool csv_row_parse(struct decoder *decoder, const struct csv_plan *plan, const struct cells *cells,
                   struct prefix *destination)
{
    struct route *const route = decoder->route;
    route_clear(route);
    if (plan->first_unnamed && !add_unnamed_cells(decoder, cells, plan->first_unnamed))
        return false;
    for (size_t i = 0; i < cells->count; i++) {
        if (plan->has_hops[i] && !add_hops(decoder, cells->cell[i]))
            return false;
    }
    if (!add_devices(decoder, csv_cell(plan, cells, COLUMN_DEVICE)))
        return false;
    if (route->hop_count > 0 && !route_type_forwards(route->type))
        return fail(decoder->error, "'%s' cannot be one of several next hops",
                    route_type_name(route->type));
    /* Other types, such as "static" or "E2", say where a route came from. */
    const struct span type = csv_cell(plan, cells, COLUMN_TYPE);
    if (drop_type(type) != ROUTE_UNICAST || cell_is(type, "local"))
        route->type = (uint8_t)(cell_is(type, "local") ? ROUTE_LOCAL : drop_type(type));
    if (route->hop_count == 0)
        route_add_hop(route);
    const bool has_length = plan->place[COLUMN_LENGTH] < CSV_MOST_CELLS;
    return parse_destination(decoder, csv_cell(plan, cells, COLUMN_DESTINATION),
                             has_length ? csv_cell(plan, cells, COLUMN_LENGTH) : (struct span){0},
                             destination) &&
           parse_settings(decoder, plan, cells);
}
