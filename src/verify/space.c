#include "verify/space.h"

#include <stdlib.h>

static const struct address *lower(const struct address *a, const struct address *b)
{
    return address_compare(a, b) <= 0 ? a : b;
}

static const struct address *higher(const struct address *a, const struct address *b)
{
    return address_compare(a, b) >= 0 ? a : b;
}

/* The index of the first of the space's ranges that ends at or after the address. */
static size_t first_reaching(const struct space *space, const struct address *address)
{
    size_t low = 0;
    for (size_t high = space->ranges.count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (address_compare(&space->ranges.items[middle].last, address) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool keep_within_space(const struct cutter *cutter, const struct range *range)
{
    const range_list *const allowed = &cutter->space->ranges;
    for (size_t i = first_reaching(cutter->space, &range->first);
         i < allowed->count && address_compare(&allowed->items[i].first, &range->last) <= 0; i++) {
        const struct range part = {*higher(&range->first, &allowed->items[i].first),
                                   *lower(&range->last, &allowed->items[i].last)};
        if (!VECTOR_PUSH(cutter->result, part))
            return false;
    }
    return true;
}

bool cutter_cut(struct cutter *cutter, const struct range *hole)
{
    if (cutter->exhausted || address_compare(&hole->last, &cutter->rest.first) < 0)
        return true;
    const enum family family = cutter->space->family;
    if (address_compare(&hole->first, &cutter->rest.first) > 0) {
        const struct range before = {cutter->rest.first, address_previous(hole->first, family)};
        if (!keep_within_space(cutter, &before))
            return false;
    }
    cutter->exhausted = address_compare(&hole->last, &cutter->rest.last) >= 0;
    cutter->rest.first = address_next(hole->last, family);
    return true;
}

bool cutter_finish(struct cutter *cutter)
{
    return cutter->exhausted || keep_within_space(cutter, &cutter->rest);
}

static int compare_ranges(const void *left, const void *right)
{
    const struct range *const a = left;
    const struct range *const b = right;
    return address_compare(&a->first, &b->first);
}

static bool add_prefixes(range_list *ranges, enum family family, const struct prefix *prefixes,
                         size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (prefixes[i].family == family && !VECTOR_PUSH(ranges, prefix_range(&prefixes[i])))
            return false;
    }
    return true;
}

/* Appends all that `holes` leaves of the family. The holes may come in any order. */
static bool add_complement(range_list *result, enum family family, range_list *holes)
{
    struct range everything = prefix_range(&(struct prefix){.family = (uint16_t)family});
    const struct space whole = {family, {&everything, 1, 1}};
    struct cutter cutter = {.space = &whole, .result = result, .rest = everything};
    VECTOR_SORT(holes, compare_ranges);
    for (size_t i = 0; i < holes->count; i++) {
        if (!cutter_cut(&cutter, &holes->items[i]))
            return false;
    }
    return cutter_finish(&cutter);
}

bool space_init(struct space *space, enum family family, const struct compare_options *options)
{
    *space = (struct space){.family = family};
    if (options->skip_family[family])
        return true;
    range_list wanted = {0};
    range_list holes = {0};
    const bool done =
        add_prefixes(&wanted, family, options->only.items, options->only.count) &&
        (options->only.count == 0 || add_complement(&holes, family, &wanted)) &&
        add_prefixes(&holes, family, options->ignored.items, options->ignored.count) &&
        add_complement(&space->ranges, family, &holes);
    free(wanted.items);
    free(holes.items);
    return done;
}

void space_free(struct space *space)
{
    free(space->ranges.items);
    space->ranges = (range_list){0};
}

bool space_covers(const struct space *space, const struct prefix *prefix)
{
    const struct range range = prefix_range(prefix);
    const size_t index = first_reaching(space, &range.last);
    return index < space->ranges.count &&
           address_compare(&space->ranges.items[index].first, &range.first) <= 0;
}

void ranges_tidy(range_list *ranges, enum family family)
{
    VECTOR_SORT(ranges, compare_ranges);
    size_t kept = 0;
    for (size_t i = 0; i < ranges->count; i++) {
        const struct range range = ranges->items[i];
        struct range *const last = &ranges->items[kept > 0 ? kept - 1 : 0];
        const struct address before = address_previous(range.first, family);
        if (kept > 0 && (address_compare(&range.first, &last->last) <= 0 ||
                         address_compare(&before, &last->last) == 0))
            last->last = *higher(&last->last, &range.last);
        else
            ranges->items[kept++] = range;
    }
    ranges->count = kept;
}

struct count ranges_count(const range_list *ranges, enum family family)
{
    struct count total = {{0}};
    for (size_t i = 0; i < ranges->count; i++) {
        const struct count part = count_of_range(&ranges->items[i], family);
        count_add(&total, &part);
    }
    return total;
}

/* The first address from here on that is not reserved for "this host" or loopback. */
static struct address skip_reserved(struct address address, enum family family)
{
    const uint32_t first_byte = address.word[0] >> 24;
    if (family == FAMILY_IPV6)
        return first_byte == 0 ? (struct address){{0x20000000}} : address;
    if (first_byte == 0 || first_byte == 127)
        return (struct address){{(first_byte + 1) << 24}};
    return address;
}

struct address ranges_example(const range_list *ranges, enum family family)
{
    struct range choice = ranges->items[0];
    for (size_t i = 0; i < ranges->count; i++) {
        const struct range usable = {skip_reserved(ranges->items[i].first, family),
                                     ranges->items[i].last};
        if (address_compare(&usable.first, &usable.last) <= 0) {
            choice = usable;
            break;
        }
    }
    /* A subnet's first address is nobody's. */
    const bool is_even = choice.first.word[family_words(family) - 1] % 2 == 0;
    return is_even && address_compare(&choice.first, &choice.last) < 0
               ? address_next(choice.first, family)
               : choice.first;
}
