/*
 * The entries of one family of a table, as a flat array. An entry is a prefix and the number of
 * its route (table.h), packed into words: the address, then the length and the number together.
 * That is 8 bytes for IPv4 and 20 for IPv6.
 */
#ifndef FIB_ENTRY_LIST_H
#define FIB_ENTRY_LIST_H

#include "fib/arena.h"
#include "fib/prefix.h"

enum {
    ENTRY_ROUTE_BITS = 24,
    ENTRY_MAX_ROUTE = (1 << ENTRY_ROUTE_BITS) - 1,
};

struct entry_list {
    struct arena arena;
    size_t count;
    enum family family;
};

/* `words` is family_words() of the list's family; hot loops pass it as a constant. */

static inline unsigned entry_length(const uint32_t *entry, unsigned words)
{
    return entry[words] >> ENTRY_ROUTE_BITS;
}

static inline uint32_t entry_route(const uint32_t *entry, unsigned words)
{
    return entry[words] & ENTRY_MAX_ROUTE;
}

/* Orders two entries by prefix, as prefix_compare() does. */
static inline int entry_compare(const uint32_t *a, const uint32_t *b, unsigned words)
{
    const int order = words_compare(a, b, words);
    return order != 0 ? order : (int)entry_length(a, words) - (int)entry_length(b, words);
}

static inline const uint32_t *entry_list_at(const struct entry_list *list, size_t index)
{
    return list->arena.words + index * (family_words(list->family) + 1);
}

static inline uint32_t entry_list_route(const struct entry_list *list, size_t index)
{
    return entry_route(entry_list_at(list, index), family_words(list->family));
}

static inline struct prefix entry_prefix(const uint32_t *entry, enum family family)
{
    const unsigned words = family_words(family);
    struct prefix prefix = {.family = (uint16_t)family,
                            .length = (uint16_t)entry_length(entry, words)};
    for (unsigned i = 0; i < words; i++)
        prefix.address.word[i] = entry[i];
    return prefix;
}

static inline struct prefix entry_list_prefix(const struct entry_list *list, size_t index)
{
    return entry_prefix(entry_list_at(list, index), list->family);
}

/* Entries that follow each other in a list. */
struct entry_run {
    const uint32_t *next;
    const uint32_t *end;
};

static inline struct entry_run entry_list_run(const struct entry_list *list, size_t start, size_t end)
{
    return start == end ? (struct entry_run){0}
                        : (struct entry_run){entry_list_at(list, start), entry_list_at(list, end)};
}

/* The prefix must be of the list's family and have no host bits. False when memory runs out. */
static inline bool entry_list_append(struct entry_list *list, const struct prefix *prefix,
                                     uint32_t route)
{
    const unsigned words = family_words(list->family);
    uint32_t *const entry = arena_extend(&list->arena, words + 1);
    if (!entry)
        return false;
    for (unsigned i = 0; i < words; i++)
        entry[i] = prefix->address.word[i];
    entry[words] = (uint32_t)prefix->length << ENTRY_ROUTE_BITS | route;
    list->count++;
    return true;
}

/* Stores the prefix of entry `from`, with `route`, as entry `to`. */
void entry_list_move(struct entry_list *list, size_t to, size_t from, uint32_t route);

void entry_list_truncate(struct entry_list *list, size_t count);

/*
 * Sorts by prefix, keeping entries of one prefix in their order, and tells whether any prefix has
 * several. Returns false when memory runs out.
 */
bool entry_list_sort(struct entry_list *list, bool *has_repeats);

/* In a sorted list: the index after the last entry with the same prefix as entry `start`. */
size_t entry_list_run_end(const struct entry_list *list, size_t start);

/* In a sorted list: the index of the first entry for `prefix`, or the count if there is none. */
size_t entry_list_find(const struct entry_list *list, const struct prefix *prefix);

#endif
