/*
 * Commands that build a table: a file for `ip -batch`, or a script of nothing but `ip` commands.
 * The result is what they would make of an empty table.
 */
#ifndef FORMATS_IP_BATCH_H
#define FORMATS_IP_BATCH_H

#include "formats/decoder.h"

/* Whether a line is a command of `ip`, even one that we refuse. */
bool ip_batch_recognize(struct span line);

bool ip_batch_decode(struct decoder *decoder);

#endif
