/* What every unit test includes: cmocka, and seeded random numbers. */
#ifndef TESTS_UNIT_H
#define TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* The product has a fail() of its own. Tests use assertions, or stop_test(). */
#undef fail
#define stop_test(...) (print_error(__VA_ARGS__), _fail(__FILE__, __LINE__))

#define TEST(name) static void name(void **state __attribute__((unused)))

/* SplitMix64. */
static inline uint32_t random_word(uint64_t *seed)
{
    uint64_t value = *seed += UINT64_C(0x9e3779b97f4a7c15);
    value = (value ^ value >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ value >> 27) * UINT64_C(0x94d049bb133111eb);
    return (uint32_t)(value ^ value >> 31);
}

static inline uint32_t random_below(uint64_t *seed, size_t bound)
{
    return (uint32_t)(random_word(seed) % bound);
}

#endif
