/* Text that is easily mistaken for a listing of routes, so that a refusal can say what it is. */
#ifndef FORMATS_OTHER_TEXT_H
#define FORMATS_OTHER_TEXT_H

#include "fib/span.h"

/* Completes "it looks like ...", or returns NULL. It is a guess: use it only once decoding fails.
 */
const char *other_text_describe(struct span sample);

#endif
