/* Text in UTF-16, as Windows PowerShell saves it, or in UTF-32. */
#ifndef FORMATS_WIDE_TEXT_H
#define FORMATS_WIDE_TEXT_H

#include "formats/filter.h"

enum {
    WIDE_TEXT_MAGIC_BYTES = 16
};

/* Whether a file that starts like this is in one of them, with or without a byte order mark. */
bool wide_text_recognize(struct span start);

/* Converts such a file to UTF-8. A byte order mark stays. */
bool wide_text_open(struct input *wide, struct filter *filter);

#endif
