/*
 * What a watch knows of each finding, by comparison and prefix. Unlike an interner it can forget,
 * so its size follows the findings that there are. A zeroed map is empty.
 */
#ifndef VERIFY_FINDING_MAP_H
#define VERIFY_FINDING_MAP_H

#include "verify/judge.h"

struct finding_key {
    /* Any number but 0 that stands for the comparison. */
    uint32_t comparison;
    struct prefix prefix;
};

struct tracked_finding {
    struct finding_key key;
    enum finding_kind kind;
    /* The number of the latest read of all sources after which it was there. */
    uint32_t read;
    double since;
    uint64_t signature;
    /* The map frees it. */
    char *description;
};

struct finding_map {
    /* Those whose comparison is 0 are free. */
    struct tracked_finding *slots;
    size_t slot_count;
    size_t count;
};

/* What these return lasts until the map next changes. */

/* NULL if it is not there. */
struct tracked_finding *finding_map_find(const struct finding_map *map,
                                         const struct finding_key *key);

/* Adds a zeroed one with a key that is not there. NULL when memory runs out. */
struct tracked_finding *finding_map_add(struct finding_map *map, const struct finding_key *key);

void finding_map_remove(struct finding_map *map, struct tracked_finding *finding);

typedef VECTOR(struct finding_key) finding_keys;

/* Appends the keys of those that `is_wanted`, sorted. Returns false when memory runs out. */
bool finding_map_select(const struct finding_map *map,
                        bool (*is_wanted)(const void *context,
                                          const struct tracked_finding *finding),
                        const void *context, finding_keys *keys);

void finding_map_free(struct finding_map *map);

#endif
