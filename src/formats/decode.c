#include "formats/decode.h"

#include <errno.h>
#include <stdlib.h>

#include "fib/count.h"
#include "fib/name_list.h"
#include "fib/prefix_text.h"
#include "formats/container.h"
#include "formats/ip_batch.h"
#include "formats/other_text.h"
#include "formats/paste.h"
#include "formats/snapshot.h"
#include "formats/wide_text.h"

enum {
    /* A download may be compressed a second time on the way. */
    MOST_COMPRESSIONS = 2,
    /* Besides those: the file itself, the limits, wide text and the paste. */
    MOST_LAYERS = MOST_COMPRESSIONS + 4,
};

/* The filters between a file and its decoder. Each layer reads from the one before. */
struct pipeline {
    struct filter filters[MOST_LAYERS];
    struct input inputs[MOST_LAYERS];
    size_t count;

    struct file_request request;
    struct router *router;
    struct error *error;
    /* The input whose bytes count against the limit, and how many it has given. */
    struct input *limited;
    uint64_t size;
};

static struct input *top(struct pipeline *pipeline)
{
    return &pipeline->inputs[pipeline->count - 1];
}

static bool push(struct pipeline *pipeline, struct filter filter)
{
    pipeline->filters[pipeline->count++] = filter;
    return input_open(top(pipeline), filter.stream, pipeline->error);
}

static bool push_filter(struct pipeline *pipeline, filter_opener *open)
{
    struct filter filter;
    return open(top(pipeline), &filter) && push(pipeline, filter);
}

static void close_pipeline(struct pipeline *pipeline)
{
    while (pipeline->count > 0) {
        input_close(top(pipeline));
        const struct filter *const filter = &pipeline->filters[--pipeline->count];
        if (filter->close)
            filter->close(filter->stream.context);
    }
}

bool check_route_limit(const struct router *router, uint64_t max_routes, struct error *error)
{
    return router_entry_count(router) <= max_routes ||
           fail(error, "it has more than %s routes; --max-routes raises the limit",
                number_grouped(max_routes).text);
}

static bool read_within_limits(void *context, char *buffer, size_t *size, struct error *error)
{
    struct pipeline *const pipeline = context;
    const struct file_settings *const settings = &pipeline->request.settings;
    if (!check_route_limit(pipeline->router, settings->max_routes, error) ||
        !input_read(pipeline->limited, buffer, size))
        return false;
    pipeline->size += *size;
    return pipeline->size <= settings->max_bytes ||
           fail(error, "it holds more than %s bytes; --max-size raises the limit",
                number_grouped(settings->max_bytes).text);
}

static bool push_decompressors(struct pipeline *pipeline)
{
    for (unsigned depth = 0;; depth++) {
        const struct container *const container =
            container_of(input_peek(top(pipeline), CONTAINER_MAGIC_BYTES));
        if (top(pipeline)->failed || !container)
            return !top(pipeline)->failed;
        if (!container->open)
            return fail(pipeline->error, "it is %s, which fibcheck cannot read; %s",
                        container->description, container->remedy);
        if (depth == MOST_COMPRESSIONS)
            return fail(pipeline->error, "it is compressed more than twice over");
        if (!push_filter(pipeline, container->open))
            return false;
    }
}

/* Also settles the request's format. */
static bool build_pipeline(struct pipeline *pipeline, struct stream file)
{
    const struct format **const format = &pipeline->request.format;
    if (!push(pipeline, (struct filter){.stream = file}) || !push_decompressors(pipeline))
        return false;
    pipeline->limited = top(pipeline);
    const struct span start = input_peek(top(pipeline), WIDE_TEXT_MAGIC_BYTES);
    const bool is_wide = wide_text_recognize(start);
    if (!*format && !is_wide)
        *format = format_detect_binary(start);
    if (!push(pipeline, (struct filter){.stream = {read_within_limits, pipeline}}))
        return false;
    if (*format && (*format)->is_binary)
        return true;
    if ((is_wide && !push_filter(pipeline, wide_text_open)) || !push_filter(pipeline, paste_open))
        return false;
    if (!*format)
        *format = format_detect_text(input_sample(top(pipeline)));
    return !top(pipeline)->failed;
}

static bool note_masked_prefixes(const struct decoder *decoder, bool has_lines)
{
    if (decoder->masked_count == 0)
        return true;
    struct prefix masked = decoder->masked_prefix;
    prefix_clear_host_bits(&masked);
    struct error line = {""};
    if (has_lines)
        error_set(&line, ":%zu", decoder->masked_line);
    struct error more = {""};
    if (decoder->masked_count > 1)
        error_set(&more, " (and %zu more like it)", decoder->masked_count - 1);
    return notes_add(&decoder->router->notes, "%s%s: %s has host bits set and was read as %s%s",
                     decoder->name, line.message, prefix_text(&decoder->masked_prefix).text,
                     prefix_text(&masked).text, more.message);
}

static bool run_format(struct decoder *decoder)
{
    const struct file_request *const request = decoder->context;
    struct router *const router = decoder->router;
    if (request->format->is_companion)
        return request->format->decode(decoder);
    const char *const other_text =
        request->format->is_binary ? NULL : other_text_describe(input_sample(decoder->input));
    if (!request->format->decode(decoder)) {
        if (other_text)
            error_append(decoder->error, "; the file looks like %s", other_text);
        return false;
    }
    decoder->blamed_line = DECODER_NO_LINE;
    /* An empty file is what a failed `ssh r1 ip route > r1.txt` leaves. */
    if (request->format->decode != snapshot_decode && router_entry_count(router) == 0)
        return fail(decoder->error, "no routes in it");
    router->lacks_last_newline = decoder->input->line_was_cut;
    return check_route_limit(router, request->settings.max_routes, decoder->error) &&
           ((router_finish(router) && note_masked_prefixes(decoder, !request->format->is_binary)) ||
            decoder_out_of_room(decoder));
}

static bool note_repeated_listings(struct pipeline *pipeline)
{
    return pipeline->request.format->is_binary ||
           !paste_repeats_a_listing(&pipeline->filters[pipeline->count - 1]) ||
           notes_add(&pipeline->router->notes,
                     "%s holds the output of several commands, which was read as one listing",
                     pipeline->request.name) ||
           fail_errno(pipeline->error, ENOMEM);
}

/* They were dropped with their prompts, which is right only if a listing follows them. */
static bool refuse_typed_changes(const struct pipeline *pipeline)
{
    return pipeline->request.format->decode != ip_batch_decode ||
           !paste_has_typed_changes(&pipeline->filters[pipeline->count - 1]) ||
           fail(pipeline->error, "%s: some of its commands follow a prompt; remove the prompts",
                pipeline->request.name);
}

static bool pick_table(struct router *router, const struct file_request *request,
                       struct error *error)
{
    if (!request->part || request->format->picks_its_part)
        return true;
    struct table *const table = router_table_by_word(router, request->part);
    if (table && request->keeps_all_tables)
        router->picked = table;
    else if (table)
        router_keep_only(router, table);
    if (table)
        return true;
    struct name_list tables = {0};
    for (size_t i = 0; i < router->tables.count; i++)
        name_list_add(&tables, table_title(&router->tables.items[i]->name).text);
    error_set(error, "%s has no table '%s'; it has: %s", request->name, request->part,
              name_list_text(&tables, NAMES_IN_AN_ERROR).text);
    name_list_free(&tables);
    return false;
}

bool decode_file(struct stream stream, const struct file_request *request, struct router *router,
                 struct error *error)
{
    struct pipeline pipeline = {.request = *request, .router = router, .error = error};
    bool done = build_pipeline(&pipeline, stream) || fail_within(error, "%s", request->name);
    if (done) {
        top(&pipeline)->progress = request->progress;
        done = decoder_run(top(&pipeline), request->name, router, run_format, &pipeline.request) &&
               refuse_typed_changes(&pipeline) && note_repeated_listings(&pipeline) &&
               pick_table(router, &pipeline.request, error);
    }
    close_pipeline(&pipeline);
    return done;
}
