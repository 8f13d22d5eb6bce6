/* The notes that help a reader make sense of a result. They return false when memory runs out. */
#ifndef VERIFY_ADVICE_H
#define VERIFY_ADVICE_H

#include "verify/check.h"
#include "verify/lookup.h"

/* For a check that has run. */
bool advise_on_check(const struct check *check, struct notes *notes);

/* The part of that which concerns daemons: causes that findings share, and foreign routes. */
bool advise_on_daemons(const struct check *check, struct notes *notes);

bool advise_on_lookup(const struct lookup *lookup, struct notes *notes);

/* Those of a check's notes that do not depend on its findings, so that it need not have run. */
bool advise_on_terms(const struct check *check, struct notes *notes);

/* Likewise for a reference and a target. */
bool advise_on_repair(const struct check *check, struct notes *notes);

#endif
