#include "formats/decode.h"

#include <errno.h>

#include "fib/prefix_text.h"
#include "formats/bird.h"
#include "formats/frr.h"
#include "formats/gzip.h"
#include "formats/iproute.h"
#include "formats/plain.h"
#include "formats/route_syntax.h"
#include "formats/snapshot.h"

enum {
    MAGIC_BYTES = 8,
    DETECTION_BYTES = 64 << 10,
};

/* The first line with more than a prefix tells. A wrong guess fails later; it never misreads. */
static decode_function *detect_format(struct span start)
{
    if (span_starts_with(start, SNAPSHOT_MAGIC))
        return snapshot_decode;
    for (struct span line; span_take_field(&start, '\n', &line);) {
        if (is_line_end(line))
            continue;
        if (*span_skip_blanks(line).text == '{')
            return frr_json_decode_file;
        if (frr_text_recognize(line))
            return frr_text_decode_file;
        if (bird_recognize(line))
            return bird_decode_file;
        const struct span first = span_take_word(&line);
        enum route_type type;
        if (route_type_parse(first, &type) || span_is(first, "nexthop"))
            return iproute_decode;
        if (!is_line_end(line))
            return route_syntax_has_keyword(span_take_word(&line)) ? iproute_decode : plain_decode;
    }
    return plain_decode;
}

static const char *unsupported_encoding(struct span start)
{
    static const struct {
        const char *magic;
        const char *complaint;
    } encodings[] = {
        {"BZh", "it is compressed with bzip2"},
        {"\xfd\x37zXZ", "it is compressed with xz"},
        {"\x28\xb5\x2f\xfd", "it is compressed with zstd"},
        {"\x04\x22\x4d\x18", "it is compressed with lz4"},
        {"PK\x03\x04", "it is a zip archive"},
        {"\xff\xfe", "it is in UTF-16"},
        {"\xfe\xff", "it is in UTF-16"},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(encodings); i++) {
        if (span_starts_with(start, encodings[i].magic))
            return encodings[i].complaint;
    }
    return NULL;
}

static bool has_routes(const struct router *router)
{
    for (size_t i = 0; i < router->tables.count; i++) {
        if (table_entry_count(router->tables.items[i]) > 0)
            return true;
    }
    return false;
}

static bool note_masked_prefixes(const struct decoder *decoder)
{
    if (decoder->masked_count == 0)
        return true;
    struct prefix masked = decoder->masked_prefix;
    prefix_clear_host_bits(&masked);
    struct error more = {""};
    if (decoder->masked_count > 1)
        error_set(&more, " (and %zu more like it)", decoder->masked_count - 1);
    return notes_add(&decoder->router->notes, "%s:%zu: %s has host bits set and was read as %s%s",
                     decoder->name, decoder->masked_line, prefix_text(&decoder->masked_prefix).text,
                     prefix_text(&masked).text, more.message);
}

static bool decode_text(struct decoder *decoder)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    struct input *const input = decoder->input;
    if (span_starts_with(input_peek(input, DETECTION_BYTES), byte_order_mark))
        input_skip(input, strlen(byte_order_mark));
    const struct span start = input_peek(input, 0);
    if (input->failed)
        return false;
    if (unsupported_encoding(start))
        return fail(decoder->error, "%s, which fibcheck cannot read", unsupported_encoding(start));

    decode_function *const decode = detect_format(start);
    if (!decode(decoder))
        return false;
    decoder->blamed_line = DECODER_NO_LINE;
    /* An empty file is what a failed `ssh r1 ip route > r1.txt` leaves. */
    if (decode != snapshot_decode && !has_routes(decoder->router))
        return fail(decoder->error, "no routes in it");
    if (input->line_was_cut && decode != snapshot_decode &&
        !notes_add(&decoder->router->notes,
                   "%s does not end with a newline; make sure that it was not cut short",
                   decoder->name))
        return decoder_out_of_room(decoder);
    return (router_finish(decoder->router) && note_masked_prefixes(decoder)) ||
           decoder_out_of_room(decoder);
}

static bool decode_gzipped(struct input *compressed, const char *name, atomic_size_t *progress,
                           struct router *router)
{
    struct stream stream;
    struct gunzip *const gunzip = gunzip_open(compressed, &stream);
    if (!gunzip)
        return fail_errno(compressed->error, ENOMEM);
    struct input input;
    bool done = input_open(&input, stream, compressed->error);
    input.progress = progress;
    done = done && decoder_run(&input, name, router, decode_text, NULL);
    input_close(&input);
    gunzip_close(gunzip);
    return done;
}

bool decode_file(struct stream stream, const char *name, atomic_size_t *progress,
                 struct router *router, struct error *error)
{
    struct input input;
    bool done = input_open(&input, stream, error);
    if (done && span_starts_with(input_peek(&input, MAGIC_BYTES), "\x1f\x8b")) {
        done = decode_gzipped(&input, name, progress, router);
    } else if (done) {
        input.progress = progress;
        done = decoder_run(&input, name, router, decode_text, NULL);
    }
    input_close(&input);
    return done;
}
