#include "formats/format.h"

#include "formats/bird.h"
#include "formats/csv.h"
#include "formats/frr.h"
#include "formats/ip_batch.h"
#include "formats/ip_inventory.h"
#include "formats/ip_json.h"
#include "formats/ip_save.h"
#include "formats/iproute.h"
#include "formats/mrt.h"
#include "formats/net_tools.h"
#include "formats/plain.h"
#include "formats/route_syntax.h"
#include "formats/snapshot.h"

enum format_id {
    FORMAT_SNAPSHOT,
    FORMAT_PLAIN,
    FORMAT_CSV,
    FORMAT_IPROUTE,
    FORMAT_IP_JSON,
    FORMAT_IP_SAVE,
    FORMAT_IP_BATCH,
    FORMAT_NET_TOOLS,
    FORMAT_FRR,
    FORMAT_FRR_JSON,
    FORMAT_BIRD,
    FORMAT_MRT,
    FORMAT_NONE,
};

const struct format file_formats[] = {
    [FORMAT_SNAPSHOT] = {.name = "snapshot", .decode = snapshot_decode},
    [FORMAT_PLAIN] = {.name = "plain", .decode = plain_decode},
    [FORMAT_CSV] = {.name = "csv", .decode = csv_decode},
    [FORMAT_IPROUTE] = {.name = "iproute", .decode = iproute_decode},
    [FORMAT_IP_JSON] = {.name = "iproute-json", .decode = ip_json_decode},
    [FORMAT_IP_SAVE] = {.name = "iproute-save", .decode = ip_save_decode, .is_binary = true},
    [FORMAT_IP_BATCH] = {.name = "iproute-batch", .decode = ip_batch_decode},
    [FORMAT_NET_TOOLS] = {.name = "net-tools", .decode = net_tools_decode},
    [FORMAT_FRR] = {.name = "frr", .decode = frr_text_decode_file},
    [FORMAT_FRR_JSON] = {.name = "frr-json", .decode = frr_json_decode_file},
    [FORMAT_BIRD] = {.name = "bird", .decode = bird_decode_file},
    [FORMAT_MRT] = {.name = "mrt", .decode = mrt_decode, .is_binary = true, .picks_its_part = true},
    [FORMAT_NONE] = {0},
};

const struct format ip_address_format = {
    .name = "ip-address", .decode = ip_address_decode, .is_companion = true};
const struct format ip_neighbour_format = {
    .name = "ip-neighbour", .decode = ip_neighbour_decode, .is_companion = true};

const struct format *format_by_name(const char *name)
{
    for (const struct format *format = file_formats; format->name; format++) {
        if (strcmp(format->name, name) == 0)
            return format;
    }
    return NULL;
}

const struct format *format_detect_binary(struct span start)
{
    return ip_save_recognize(start) ? &file_formats[FORMAT_IP_SAVE]
           : mrt_recognize(start)   ? &file_formats[FORMAT_MRT]
                                    : NULL;
}

/* `line` is the first that says more than a prefix, and `text` is all from there on. */
static enum format_id recognize(struct span line, struct span text)
{
    if (span_is(span_peek_word(line), SNAPSHOT_MAGIC))
        return FORMAT_SNAPSHOT;
    if (net_tools_recognize(text))
        return FORMAT_NET_TOOLS;
    if (ip_json_recognize(text))
        return FORMAT_IP_JSON;
    if (*span_skip_blanks(line).text == '{')
        return FORMAT_FRR_JSON;
    if (frr_text_recognize(line))
        return FORMAT_FRR;
    if (bird_recognize(line))
        return FORMAT_BIRD;
    if (ip_batch_recognize(line))
        return FORMAT_IP_BATCH;
    return iproute_recognize(line) ? FORMAT_IPROUTE : FORMAT_NONE;
}

/* For text that is going to be refused: the decoder that will explain it best. */
static enum format_id nearest_format(struct span line)
{
    const struct span first = span_take_word(&line);
    enum route_type type;
    return route_type_parse(first, &type) || span_is(first, "nexthop") ||
                   route_syntax_has_keyword(span_peek_word(line))
               ? FORMAT_IPROUTE
               : FORMAT_PLAIN;
}

const struct format *format_detect_text(struct span sample)
{
    struct span line = span_of("");
    for (struct span rest = sample, text = rest; span_take_field(&rest, '\n', &line); text = rest) {
        if (is_line_end(line))
            continue;
        const enum format_id id = recognize(line, text);
        if (id != FORMAT_NONE)
            return &file_formats[id];
        struct span words = line;
        span_take_word(&words);
        if (!is_line_end(words))
            break;
    }
    return &file_formats[csv_recognize(sample) ? FORMAT_CSV : nearest_format(line)];
}
