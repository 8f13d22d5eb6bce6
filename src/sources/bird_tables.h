/*
 * Works out which kernel table each of BIRD's kernel protocols feeds, since BIRD does not say.
 *
 * The evidence is how well a protocol's routes match the routes that BIRD has installed in each
 * table. Without any, a protocol in a VRF feeds that VRF's table, and a family's only protocol
 * feeds main. Anything less clear is an error that asks for --bird-table.
 */
#ifndef SOURCES_BIRD_TABLES_H
#define SOURCES_BIRD_TABLES_H

#include "fib/router.h"

/* What the user has said. */
struct bird_table_choice {
    struct span protocol;
    const char *table;
};

/*
 * Turns the tables that bird_read() made into tables named like those of the whole router `kernel`,
 * and notes what it assumed.
 */
bool bird_assign_tables(struct router *bird, const struct router *kernel,
                        const struct bird_table_choice *choices, size_t choice_count,
                        struct error *error);

#endif
