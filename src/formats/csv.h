/* Tables from people and spreadsheets, and CAIDA's pfx2as. docs/formats.md has the rules. */
#ifndef FORMATS_CSV_H
#define FORMATS_CSV_H

#include "formats/decoder.h"

/* Whether the first lines are those of such a table, and not just of a plain one. */
bool csv_recognize(struct span sample);

bool csv_decode(struct decoder *decoder);

#endif
