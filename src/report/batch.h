/* Repair plans as lines for `ip -batch`. */
#ifndef REPORT_BATCH_H
#define REPORT_BATCH_H

#include "fib/writer.h"
#include "verify/repair.h"

/* One comment line, which nothing in the text can end or continue. */
void write_batch_comment(struct writer *writer, const char *text);

/* First what cannot be repaired, as comments. Then the commands of all plans, stage by stage. */
void write_batch(struct writer *writer, const struct repair *repairs, size_t count);

#endif
