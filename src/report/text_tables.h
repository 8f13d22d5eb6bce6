/* The lines of the text report that sum a comparison up table by table. */
#ifndef REPORT_TEXT_TABLES_H
#define REPORT_TEXT_TABLES_H

#include "report/report.h"

/* Whether write_table_summary() has anything to say. */
bool has_table_summary(const struct comparison *comparison);

/* In a check of coverage, what each table lacks. Otherwise, which of three or more tables agree. */
void write_table_summary(const struct report *report, const struct comparison *comparison);

#endif
