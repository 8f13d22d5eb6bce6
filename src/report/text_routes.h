/* The lines of the text report that say what each table does. */
#ifndef REPORT_TEXT_ROUTES_H
#define REPORT_TEXT_ROUTES_H

#include "report/groups.h"
#include "report/report.h"

/*
 * Writes an indented line for each column's cell. With three or more tables, those that read the
 * same share a line, those that agree stand together, and the odd one out is named.
 */
void write_route_lines(const struct report *report, const struct judge *judge, enum family family,
                       const struct group_cell *cells);

/* Writes " via 192.0.2.2 dev e0" or the like, with those of `fields` that it has. NULL is no route.
 */
void write_action(struct writer *text, const struct route *route, enum family family,
                  unsigned fields);

#endif
