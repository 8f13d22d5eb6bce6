/* `ip route add` takes some parts of an encapsulation in another form than `ip route` prints. */
#ifndef FORMATS_ENCAP_COMMAND_H
#define FORMATS_ENCAP_COMMAND_H

#include "fib/writer.h"

/* As encap_parse() (encap.h), for the form that commands have. */
bool encap_parse_command(struct span *rest, struct writer *canonical, struct error *error);

#endif
