/* What the benchmark asks of each way to verify tables. */
#ifndef BASELINES_ALGORITHM_H
#define BASELINES_ALGORITHM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Other next hops are positive numbers. */
enum {
    EMPTY = -1,
    NO_ROUTE = 0,
    MOST_NEXT_HOPS = 1 << 17,
};

struct table_line {
    uint8_t prefix[16];
    uint8_t length;
    bool is_ipv6;
    int next_hop;
};

struct counters {
    size_t differences;
    size_t comparisons;
    /* During verification. */
    size_t node_accesses;
    /* For an algorithm that builds some of its structure only as it verifies. */
    double late_build_seconds;
};

struct algorithm {
    const char *name;
    size_t most_tables;
    void *(*open)(size_t tables);
    void (*insert)(void *state, size_t table, const struct table_line *line);
    /* The rest of building, if there is any. */
    void (*prepare)(void *state);
    void (*verify)(void *state, struct counters *counters);
};

extern const struct algorithm veritable;
extern const struct algorithm taco;
extern const struct algorithm normalization;
extern const struct algorithm joint_trie;

_Noreturn void die(const char *what);

/* calloc() that dies rather than fail. */
void *allocate(size_t count, size_t size);

static inline int bit_at(const uint8_t *prefix, unsigned index)
{
    return prefix[index / 8] >> (7 - index % 8) & 1;
}

#endif
