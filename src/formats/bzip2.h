/* Reading bzip2, on libbz2. */
#ifndef FORMATS_BZIP2_H
#define FORMATS_BZIP2_H

#include "formats/filter.h"

/* Reads streams that follow each other, and fails on one that is cut short or damaged. */
bool bunzip2_open(struct input *compressed, struct filter *filter);

#endif
