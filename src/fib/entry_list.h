/*
 * The entries of one family of a table, as a flat array. An entry is a prefix and the number of
 * its route (table.h), packed into words: the address, then the length and the number together.
 * That is 8 bytes for IPv4. For IPv6 it is 12 until the list gets a prefix longer than /64, and 20
 * from then on.
 */
#ifndef FIB_ENTRY_LIST_H
#define FIB_ENTRY_LIST_H

#include "fib/arena.h"
#include "fib/prefix.h"
#include "fib/specialize.h"

enum {
    ENTRY_ROUTE_BITS = 24,
    ENTRY_MAX_ROUTE = (1 << ENTRY_ROUTE_BITS) - 1,
    NARROW_IPV6_WORDS = 2,
};

struct entry_list {
    struct arena arena;
    size_t count;
    enum family family;
    /* Its IPv6 entries have all four words of their addresses. */
    bool is_wide;
};

/* How many words of address an entry has. Hot loops pass it on as a constant, `words`. */
static inline unsigned entry_list_words(const struct entry_list *list)
{
    return list->family == FAMILY_IPV4 ? 1 : list->is_wide ? ADDRESS_WORDS : NARROW_IPV6_WORDS;
}

static inline unsigned entry_length(const uint32_t *entry, unsigned words)
{
    return entry[words] >> ENTRY_ROUTE_BITS;
}

static inline uint32_t entry_route(const uint32_t *entry, unsigned words)
{
    return entry[words] & ENTRY_MAX_ROUTE;
}

static inline struct prefix entry_prefix(const uint32_t *entry, unsigned words, enum family family)
{
    struct prefix prefix = {.family = (uint16_t)family,
                            .length = (uint16_t)entry_length(entry, words)};
    for (unsigned i = 0; i < words; i++)
        prefix.address.word[i] = entry[i];
    return prefix;
}

/* Orders two entries by prefix, as prefix_compare() does. */
static inline int entry_compare(const uint32_t *a, const uint32_t *b, unsigned words)
{
    const int order = words_compare(a, b, words);
    return order != 0 ? order : (int)entry_length(a, words) - (int)entry_length(b, words);
}

static inline const uint32_t *entry_list_at(const struct entry_list *list, size_t index)
{
    return list->arena.words + index * (entry_list_words(list) + 1);
}

static inline uint32_t entry_list_route(const struct entry_list *list, size_t index)
{
    return entry_route(entry_list_at(list, index), entry_list_words(list));
}

static inline struct prefix entry_list_prefix(const struct entry_list *list, size_t index)
{
    return entry_prefix(entry_list_at(list, index), entry_list_words(list), list->family);
}

/* Entries that follow each other in a list. */
struct entry_run {
    const uint32_t *next;
    const uint32_t *end;
};

static inline struct entry_run entry_list_run(const struct entry_list *list, size_t start,
                                              size_t end)
{
    return start == end ? (struct entry_run){0}
                        : (struct entry_run){entry_list_at(list, start), entry_list_at(list, end)};
}

/* Makes an IPv6 list wide, unless it is. False when memory runs out. */
bool entry_list_widen(struct entry_list *list);

static SPECIALIZED bool entry_list_append_words(struct entry_list *list,
                                                const struct prefix *prefix, uint32_t route,
                                                unsigned words)
{
    uint32_t *const entry = arena_extend(&list->arena, words + 1);
    if (!entry)
        return false;
    for (unsigned i = 0; i < words; i++)
        entry[i] = prefix->address.word[i];
    entry[words] = (uint32_t)prefix->length << ENTRY_ROUTE_BITS | route;
    list->count++;
    return true;
}

/* The prefix must be of the list's family and have no host bits. False when memory runs out. */
static SPECIALIZED bool entry_list_append(struct entry_list *list, const struct prefix *prefix,
                                          uint32_t route)
{
    if (prefix->family == FAMILY_IPV4)
        return entry_list_append_words(list, prefix, route, 1);
    if (!list->is_wide && prefix->length <= 32 * NARROW_IPV6_WORDS)
        return entry_list_append_words(list, prefix, route, NARROW_IPV6_WORDS);
    return (list->is_wide || entry_list_widen(list)) &&
           entry_list_append_words(list, prefix, route, ADDRESS_WORDS);
}

/* Stores the prefix of entry `from`, with `route`, as entry `to`. */
void entry_list_move(struct entry_list *list, size_t to, size_t from, uint32_t route);

/* It may also make the list longer, within its arena's capacity. */
void entry_list_resize(struct entry_list *list, size_t count);

/*
 * Sorts by prefix, keeping entries of one prefix in their order, and tells whether any prefix has
 * several. Returns false when memory runs out.
 */
bool entry_list_sort(struct entry_list *list, bool *has_repeats);

/* In a sorted list: the index after the last entry with the same prefix as entry `start`. */
size_t entry_list_run_end(const struct entry_list *list, size_t start);

/* In a sorted list: the index of the first entry whose prefix comes again, or the count. */
size_t entry_list_first_repeat(const struct entry_list *list);

/* In a sorted list: the index of the first entry for `prefix`, or the count if there is none. */
size_t entry_list_find(const struct entry_list *list, const struct prefix *prefix);

/* The lowest prefix that any of the lists has at its index in `next`. False if all are at their
 * end. */
bool entry_lists_lowest(const struct entry_list *lists, const size_t *next, size_t count,
                        struct prefix *lowest);

/* Orders entries of two lists of one family, as prefix_compare() does. */
static inline int entry_list_compare(const struct entry_list *a, size_t in_a,
                                     const struct entry_list *b, size_t in_b)
{
    if (a->is_wide == b->is_wide)
        return entry_compare(entry_list_at(a, in_a), entry_list_at(b, in_b), entry_list_words(a));
    const struct prefix left = entry_list_prefix(a, in_a);
    const struct prefix right = entry_list_prefix(b, in_b);
    return prefix_compare(&left, &right);
}

#endif
