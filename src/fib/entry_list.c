#include "fib/entry_list.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_ENTRY_WORDS = ADDRESS_WORDS + 1,
    RADIX = 256,
    /* Insertion sort gives up once it has moved each entry this often on average. */
    INSERTION_MOVES_PER_ENTRY = 6,
};

bool entry_list_widen(struct entry_list *list)
{
    if (list->is_wide || list->family == FAMILY_IPV4)
        return true;
    if (list->count > 0 &&
        !arena_extend(&list->arena, list->count * (ADDRESS_WORDS - NARROW_IPV6_WORDS)))
        return false;
    for (size_t i = list->count; i-- > 0;) {
        const uint32_t *const narrow = entry_list_at(list, i);
        const uint32_t wide[MOST_ENTRY_WORDS] = {narrow[0], narrow[1], 0, 0,
                                                 narrow[NARROW_IPV6_WORDS]};
        memcpy(list->arena.words + i * MOST_ENTRY_WORDS, wide, sizeof wide);
    }
    list->is_wide = true;
    return true;
}

void entry_list_move(struct entry_list *list, size_t to, size_t from, uint32_t route)
{
    const unsigned words = entry_list_words(list);
    uint32_t *const target = list->arena.words + to * (words + 1);
    const uint32_t *const source = entry_list_at(list, from);
    for (unsigned i = 0; i < words; i++)
        target[i] = source[i];
    target[words] = (source[words] & ~(uint32_t)ENTRY_MAX_ROUTE) | route;
}

void entry_list_resize(struct entry_list *list, size_t count)
{
    list->count = count;
    list->arena.used = count * (entry_list_words(list) + 1);
}

/*
 * Files are mostly sorted, and the kernel only lists a prefix after those that it contains, so
 * insertion sort nearly always finishes in one pass. Returns false if it gave up.
 */
static SPECIALIZED bool insertion_sort(struct entry_list *list, unsigned words, bool *has_repeats)
{
    const size_t stride = words + 1;
    uint32_t *const first = list->arena.words;
    const uint32_t *const end = first + list->arena.used;
    const size_t most_moves = INSERTION_MOVES_PER_ENTRY * list->count;
    size_t moves = 0;

    for (uint32_t *next = first + stride; next < end; next += stride) {
        int order = entry_compare(next - stride, next, words);
        if (order > 0) {
            if (moves > most_moves)
                return false;
            uint32_t held[MOST_ENTRY_WORDS];
            memcpy(held, next, stride * sizeof *held);
            uint32_t *place = next;
            do {
                memcpy(place, place - stride, stride * sizeof *held);
                place -= stride;
                moves++;
                order = place > first ? entry_compare(place - stride, held, words) : -1;
            } while (order > 0);
            memcpy(place, held, stride * sizeof *held);
        }
        *has_repeats |= order == 0;
    }
    return true;
}

/* Digit 0 is the length; then come the address's bytes, least significant first. */
static SPECIALIZED unsigned sort_digit(const uint32_t *entry, unsigned words, unsigned digit)
{
    if (digit == 0)
        return entry_length(entry, words);
    return entry[words - 1 - (digit - 1) / 4] >> (digit - 1) % 4 * 8 & (RADIX - 1);
}

static SPECIALIZED bool radix_sort(struct entry_list *list, unsigned words)
{
    const size_t stride = words + 1;
    struct arena spare = {0};
    if (!arena_extend(&spare, list->arena.used))
        return false;

    for (unsigned digit = 0; digit <= 4 * words; digit++) {
        const uint32_t *const first = list->arena.words;
        const uint32_t *const end = first + list->arena.used;
        size_t places[RADIX] = {0};
        for (const uint32_t *entry = first; entry < end; entry += stride)
            places[sort_digit(entry, words, digit)]++;
        /* The low half of nearly every IPv6 prefix is zero. */
        if (places[sort_digit(first, words, digit)] == list->count)
            continue;
        for (size_t value = 0, before = 0; value < RADIX; value++) {
            const size_t count = places[value];
            places[value] = before;
            before += count;
        }
        for (const uint32_t *entry = first; entry < end; entry += stride) {
            memcpy(spare.words + stride * places[sort_digit(entry, words, digit)]++, entry,
                   stride * sizeof *entry);
        }
        const struct arena sorted = spare;
        spare = list->arena;
        list->arena = sorted;
    }
    arena_free(&spare);
    return true;
}

static SPECIALIZED bool sort(struct entry_list *list, unsigned words, bool *has_repeats)
{
    /* After the radix sort, the second insertion sort moves nothing and only finds the repeats. */
    return insertion_sort(list, words, has_repeats) ||
           (radix_sort(list, words) && insertion_sort(list, words, has_repeats));
}

bool entry_list_sort(struct entry_list *list, bool *has_repeats)
{
    bool repeats = false;
    const bool sorted = list->count < 2               ? true
                        : list->family == FAMILY_IPV4 ? sort(list, 1, &repeats)
                        : list->is_wide               ? sort(list, ADDRESS_WORDS, &repeats)
                                                      : sort(list, NARROW_IPV6_WORDS, &repeats);
    *has_repeats = repeats;
    return sorted;
}

size_t entry_list_run_end(const struct entry_list *list, size_t start)
{
    const unsigned words = entry_list_words(list);
    size_t end = start + 1;
    while (end < list->count &&
           entry_compare(entry_list_at(list, start), entry_list_at(list, end), words) == 0)
        end++;
    return end;
}

size_t entry_list_first_repeat(const struct entry_list *list)
{
    const unsigned words = entry_list_words(list);
    const uint32_t *entry = list->arena.words;
    for (size_t i = 0; i + 1 < list->count; i++, entry += words + 1) {
        uint32_t difference = (entry[words] ^ entry[2 * words + 1]) >> ENTRY_ROUTE_BITS;
        for (unsigned k = 0; k < words; k++)
            difference |= entry[k] ^ entry[words + 1 + k];
        if (difference == 0)
            return i;
    }
    return list->count;
}

size_t entry_list_find(const struct entry_list *list, const struct prefix *prefix)
{
    size_t found = list->count;
    for (size_t low = 0, high = list->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        const struct prefix there = entry_list_prefix(list, middle);
        const int order = prefix_compare(&there, prefix);
        if (order == 0)
            found = middle;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return found;
}

bool entry_lists_lowest(const struct entry_list *lists, const size_t *next, size_t count,
                        struct prefix *lowest)
{
    bool is_found = false;
    for (size_t i = 0; i < count; i++) {
        if (next[i] == lists[i].count)
            continue;
        const struct prefix prefix = entry_list_prefix(&lists[i], next[i]);
        if (!is_found || prefix_compare(&prefix, lowest) < 0)
            *lowest = prefix;
        is_found = true;
    }
    return is_found;
}
