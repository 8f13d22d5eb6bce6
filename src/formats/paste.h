/*
 * Undoes what terminals, browsers and editors do to text, so that no decoder has to know of it.
 * Escape sequences and invisible characters go, wide spaces become plain ones, and prompts become
 * empty lines. Every line keeps its number.
 */
#ifndef FORMATS_PASTE_H
#define FORMATS_PASTE_H

#include "formats/filter.h"

/* The stream must be read INPUT_BLOCK bytes at a time, as an input does. */
bool paste_open(struct input *raw, struct filter *filter);

/* Whether, by its prompts, the text so far holds several listings of one family. */
bool paste_repeats_a_listing(const struct filter *filter);

/* Whether a command such as `ip route add` was typed at one of its prompts. */
bool paste_has_typed_changes(const struct filter *filter);

#endif
