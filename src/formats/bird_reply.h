/* The framing of BIRD's control socket: lines that carry four-digit codes. */
#ifndef FORMATS_BIRD_REPLY_H
#define FORMATS_BIRD_REPLY_H

#include "formats/input.h"

/* Start each reply with only `input` set. */
struct bird_reply {
    struct input *input;
    /* That of the line taken last. */
    unsigned code;
    bool is_over;
};

/*
 * Takes the text of the reply's next line. Returns false once the last has been taken, and on
 * failure, so check the input's `failed` afterwards. An error code anywhere is a failure, and so is
 * the end of the input before the last line.
 */
bool bird_reply_line(struct bird_reply *reply, struct span *text);

/* Whether a line starts with a code. */
bool bird_line_has_code(struct span line);

#endif
