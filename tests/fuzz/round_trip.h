/* What every fuzzer demands of a router that a decoder has accepted. */
#ifndef TESTS_FUZZ_ROUND_TRIP_H
#define TESTS_FUZZ_ROUND_TRIP_H

#include "fib/router.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/*
 * Aborts unless the router's snapshot is free of control characters, opens again, saves as the same
 * bytes, and forwards as the router does.
 */
void demand_round_trip(const struct router *router);

#endif
