/*
 * Names of routing protocols. Routes carry a canonical name, which does not depend on a machine's
 * rt_protos file: the well-known name of the kernel's protocol number, else the number itself.
 */
#ifndef FIB_PROTOCOL_H
#define FIB_PROTOCOL_H

#include "fib/interner.h"

/* These return the canonical name, interned in `strings`, or NULL when memory runs out. */
const char *protocol_from_number(struct interner *strings, uint8_t number);
const char *protocol_from_word(struct interner *strings, struct span word);

/* What to call a protocol in a report. */
const char *protocol_display_name(const char *protocol);

/* The kernel's number for a canonical name. False if it has none that we know. */
bool protocol_number(const char *protocol, uint8_t *number);

#endif
