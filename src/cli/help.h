#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "fib/writer.h"

void write_help(struct writer *writer);

#endif
