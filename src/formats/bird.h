/* BIRD's `show route`, with or without `export` and `all`, from versions 1.6, 2 and 3. */
#ifndef FORMATS_BIRD_H
#define FORMATS_BIRD_H

#include "formats/decoder.h"

/* Whether a line is one that only BIRD's output starts with. */
bool bird_recognize(struct span line);

/* For a saved listing: what birdc prints, or the bytes of the control socket. */
bool bird_decode_file(struct decoder *decoder);

/* Reads one reply from the control socket into the table that is the decoder's context. */
bool bird_decode_reply(struct decoder *decoder);

#endif
