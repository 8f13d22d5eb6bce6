/*
 * What the decoders of files and daemons' replies share. A decoder reads all of `input` into
 * `router`, or fails with the cause alone in `error`: its caller adds the file's name and the line.
 */
#ifndef FORMATS_DECODER_H
#define FORMATS_DECODER_H

#include <errno.h>

#include "fib/router.h"
#include "formats/input.h"

struct decoder {
    /* What messages call the input. */
    const char *name;
    /* For the decoding function, if it needs more than this struct. */
    void *context;
    struct input *input;
    struct router *router;
    struct error *error;
    /* The route being read. It has room for ROUTE_MAX_HOPS. */
    struct route *route;
    /* The line to blame for a failure, if not the one taken last; DECODER_NO_LINE for none. */
    size_t blamed_line;

    /* Prefixes with host bits set: how many, and the first. */
    size_t masked_count;
    size_t masked_line;
    struct prefix masked_prefix;
};

#define DECODER_NO_LINE SIZE_MAX

typedef bool decode_function(struct decoder *decoder);

/* Runs a decoder. If it fails, puts the name and the line number before the input's error. */
bool decoder_run(struct input *input, const char *name, struct router *router,
                 decode_function *decode, void *context);

static inline bool is_comment_mark(char character)
{
    return character == '#' || character == ';';
}

/*
 * Whether nothing but blanks and a comment is left of a line. A bare carriage return may be meant
 * as the end of the line, so a comment that goes on after one does not pass as a comment.
 */
static inline bool is_line_end(struct span rest)
{
    rest = span_skip_blanks(rest);
    return rest.length == 0 ||
           (is_comment_mark(*rest.text) && !memchr(rest.text, '\r', span_trim(rest).length));
}

/* Clears host bits, and remembers to warn of them. */
static inline void decoder_mask(struct decoder *decoder, struct prefix *prefix)
{
    const struct prefix written = *prefix;
    if (prefix_clear_host_bits(prefix) && decoder->masked_count++ == 0) {
        decoder->masked_line = decoder->input->line_number;
        decoder->masked_prefix = written;
    }
}

/* Interns a name for the router, or fails. */
static inline bool decoder_store(struct decoder *decoder, struct span text, const char **stored)
{
    *stored = intern_string(&decoder->router->strings, text);
    return *stored || fail_errno(decoder->error, errno);
}

/* Appends a hop to the route being read, or fails and returns NULL. */
struct hop *decoder_add_hop(struct decoder *decoder);

/* Fails with the meaning of errno, after a function of fib/ has run out of room. */
static inline bool decoder_out_of_room(struct decoder *decoder)
{
    return fail_errno(decoder->error, errno);
}

/*
 * Finds or adds the table that a route's line names by a word, or does not name if that is NULL.
 * `words` starts empty, and is the caller's to free. Returns NULL when memory runs out.
 */
struct table *decoder_table_named(struct decoder *decoder, struct interner *words,
                                  const char *word);

/* Makes a router with several such tables a whole one, whose unnamed table is main. */
void decoder_finish_named_tables(struct decoder *decoder);

/*
 * Finishes the table, then joins routes for one prefix into one with all their hops. Each route
 * joins the first before it for which `belong_together` holds.
 */
bool decoder_join_repeats(struct decoder *decoder, struct table *table, enum family family,
                          bool (*belong_together)(const struct route *, const struct route *));

/* Joins all of a prefix's routes that have the same metric, in both families. */
bool decoder_join_equal_costs(struct decoder *decoder, struct table *table);

#endif
