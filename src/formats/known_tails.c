#include "formats/known_tails.h"

#include "fib/prefix_quick.h"
#include "fib/prefix_text.h"

enum {
    SHORT_TAIL = sizeof((struct recent_tail){0}).text,
    /* A prefix, and then a look at what follows it. */
    LOOKAHEAD = 2 * QUICK_SCAN_BYTES,
    /* A small table is read sooner than the recent tails are cleared. */
    ENTRIES_WORTH_RECENT_TAILS = INPUT_BLOCK / 32,
};

uint32_t known_tails_find(const struct known_tails *known, const struct prefix *prefix,
                          struct span tail)
{
    return prefix_is_ordinary(prefix)
               ? memo_find(&known->tails[prefix->family], tail.text, tail.length)
               : 0;
}

bool known_tails_learn(struct known_tails *known, const struct prefix *prefix, struct span tail,
                       uint32_t number)
{
    struct memo *const tails = &known->tails[prefix->family];
    if (!prefix_is_ordinary(prefix) || tails->values.count >= MEMO_MOST_USEFUL_KEYS)
        return true;
    uint32_t *const slot = memo_slot(tails, tail.text, tail.length);
    if (slot)
        *slot = number;
    return slot != NULL;
}

static inline uint64_t eight_bytes_at(const void *place)
{
    uint64_t bytes;
    memcpy(&bytes, place, sizeof bytes);
    return bytes;
}

static void recall(struct recent_tail *recent, const struct memo *tails, struct span tail)
{
    *recent = (struct recent_tail){.number = memo_find(tails, tail.text, tail.length)};
    memcpy(recent->text, tail.text, tail.length);
}

static SPECIALIZED uint32_t look_up(const struct known_tails *known, enum family family,
                                    struct span tail)
{
    static const uint8_t ones_then_zeros[2 * SHORT_TAIL] = {255, 255, 255, 255, 255, 255, 255, 255,
                                                            255, 255, 255, 255, 255, 255, 255, 255};
    if (tail.length > SHORT_TAIL || !known->recent)
        return memo_find(&known->tails[family], tail.text, tail.length);
    const uint8_t *const mask = ones_then_zeros + SHORT_TAIL - tail.length;
    const uint64_t low = eight_bytes_at(tail.text) & eight_bytes_at(mask);
    const uint64_t high = eight_bytes_at(tail.text + 8) & eight_bytes_at(mask + 8);
    const uint64_t hash = low * UINT64_C(0x9e3779b97f4a7c15) + high * UINT64_C(0xc2b2ae3d27d4eb4f);
    struct recent_tail *const recent =
        &known->recent[family][hash / (UINT64_MAX / RECENT_TAILS + 1)];
    if (recent->text[0] != low || recent->text[1] != high || recent->number == 0)
        recall(recent, &known->tails[family], tail);
    return recent->number;
}

/* Returns where the next line starts, or NULL if this one is left to the decoder. */
static SPECIALIZED const char *take_line(const struct known_tails *known, const char *tail,
                                         const char *end, struct prefix prefix, enum family family,
                                         struct table *table)
{
    const unsigned near = find_newline_quickly(tail);
    const char *const newline = near < 32 ? tail + near : memchr(tail, '\n', (size_t)(end - tail));
    prefix.family = (uint16_t)family;
    if (!newline || prefix_clear_host_bits(&prefix) || !prefix_is_ordinary(&prefix))
        return NULL;
    const uint32_t number = look_up(known, family, (struct span){tail, (size_t)(newline - tail)});
    /* If there is no room, the decoder is going to find that out too. */
    return number && table_append(table, &prefix, number) ? newline + 1 : NULL;
}

bool known_tails_take_lines(struct known_tails *known, struct input *input, struct table *table)
{
    if (!known->recent && table_entry_count(table) >= ENTRIES_WORTH_RECENT_TAILS) {
        known->recent = calloc(FAMILY_COUNT, sizeof *known->recent);
        if (!known->recent)
            return false;
    }
    const struct span text = input_checked(input);
    const char *const end = text.text + text.length;
    const char *at = text.text;
    size_t lines = 0;
    for (const char *next = at; next && end - next >= LOOKAHEAD;) {
        struct prefix prefix;
        size_t taken = prefix_scan_quickly(at, &prefix);
        if (taken == 0) {
            struct prefix other;
            taken = prefix_scan((struct span){at, QUICK_SCAN_BYTES}, &other);
            if (taken == 0 || taken == QUICK_SCAN_BYTES)
                break;
            prefix = other;
        }
        next = prefix.family == FAMILY_IPV4
                   ? take_line(known, at + taken, end, prefix, FAMILY_IPV4, table)
                   : take_line(known, at + taken, end, prefix, FAMILY_IPV6, table);
        lines += next != NULL;
        at = next ? next : at;
    }
    input_skip_lines(input, (size_t)(at - text.text), lines);
    return true;
}

void known_tails_free(struct known_tails *known)
{
    for (enum family family = 0; family < FAMILY_COUNT; family++)
        memo_free(&known->tails[family]);
    free(known->recent);
    known->recent = NULL;
}
