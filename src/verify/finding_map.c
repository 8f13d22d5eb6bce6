#include "verify/finding_map.h"

#include <stdlib.h>

enum {
    FEWEST_SLOTS = 16
};

static size_t home_of(const struct finding_map *map, const struct finding_key *key)
{
    uint64_t hash =
        (uint64_t)key->comparison << 32 | (uint32_t)key->prefix.family << 16 | key->prefix.length;
    for (unsigned i = 0; i < ADDRESS_WORDS; i++) {
        hash = (hash ^ key->prefix.address.word[i]) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    return (size_t)hash & (map->slot_count - 1);
}

/* The slot that has the key, or the free one where it belongs. */
static struct tracked_finding *slot_of(const struct finding_map *map, const struct finding_key *key)
{
    size_t i = home_of(map, key);
    while (map->slots[i].key.comparison && memcmp(&map->slots[i].key, key, sizeof *key) != 0)
        i = (i + 1) & (map->slot_count - 1);
    return &map->slots[i];
}

struct tracked_finding *finding_map_find(const struct finding_map *map,
                                         const struct finding_key *key)
{
    struct tracked_finding *const slot = map->count > 0 ? slot_of(map, key) : NULL;
    return slot && slot->key.comparison ? slot : NULL;
}

static bool resize(struct finding_map *map, size_t slot_count)
{
    const struct finding_map resized = {calloc(slot_count, sizeof *resized.slots), slot_count,
                                        map->count};
    if (!resized.slots)
        return false;
    for (size_t i = 0; i < map->slot_count; i++) {
        if (map->slots[i].key.comparison)
            *slot_of(&resized, &map->slots[i].key) = map->slots[i];
    }
    free(map->slots);
    *map = resized;
    return true;
}

struct tracked_finding *finding_map_add(struct finding_map *map, const struct finding_key *key)
{
    if (map->count >= map->slot_count / 4 * 3 &&
        !resize(map, map->slot_count ? 2 * map->slot_count : FEWEST_SLOTS))
        return NULL;
    struct tracked_finding *const slot = slot_of(map, key);
    *slot = (struct tracked_finding){.key = *key};
    map->count++;
    return slot;
}

void finding_map_remove(struct finding_map *map, struct tracked_finding *finding)
{
    free(finding->description);
    const size_t mask = map->slot_count - 1;
    size_t gap = (size_t)(finding - map->slots);
    /* Those that follow move up, unless that would put them before their home. */
    for (size_t i = (gap + 1) & mask; map->slots[i].key.comparison; i = (i + 1) & mask) {
        if (((i - home_of(map, &map->slots[i].key)) & mask) >= ((i - gap) & mask)) {
            map->slots[gap] = map->slots[i];
            gap = i;
        }
    }
    map->slots[gap] = (struct tracked_finding){0};
    /* If there is no memory to shrink with, it only stays large. */
    if (--map->count < map->slot_count / 16 && map->slot_count > 4 * FEWEST_SLOTS)
        resize(map, map->slot_count / 4);
}

static int compare_keys(const void *left, const void *right)
{
    const struct finding_key *const a = left;
    const struct finding_key *const b = right;
    if (a->comparison != b->comparison)
        return a->comparison < b->comparison ? -1 : 1;
    return prefix_compare(&a->prefix, &b->prefix);
}

bool finding_map_select(const struct finding_map *map,
                        bool (*is_wanted)(const void *context,
                                          const struct tracked_finding *finding),
                        const void *context, finding_keys *keys)
{
    for (size_t i = 0; i < map->slot_count; i++) {
        const struct tracked_finding *const slot = &map->slots[i];
        if (slot->key.comparison && is_wanted(context, slot) && !VECTOR_PUSH(keys, slot->key))
            return false;
    }
    VECTOR_SORT(keys, compare_keys);
    return true;
}

void finding_map_free(struct finding_map *map)
{
    for (size_t i = 0; i < map->slot_count; i++)
        free(map->slots[i].description);
    free(map->slots);
    *map = (struct finding_map){0};
}
