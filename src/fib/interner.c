#include "fib/interner.h"

#include <errno.h>
#include <stdlib.h>

enum {
    FIRST_BLOCK_SIZE = 512,
    LARGEST_BLOCK_SIZE = 1 << 20,
};

/* Open addressing with linear probing, at most half full. Number 0 marks a free slot. */
struct interner_slot {
    uint32_t hash;
    uint32_t number;
};

struct interner_block {
    struct interner_block *previous;
    size_t used;
    size_t size;
    _Alignas(uint64_t) char bytes[];
};

static inline uint64_t load_u64(const char *at)
{
    uint64_t value;
    memcpy(&value, at, sizeof value);
    return value;
}

/* Packs fewer than 8 bytes into one number, without a loop. */
static inline uint64_t load_short(const char *at, size_t size)
{
    if (size >= 4) {
        uint32_t head;
        uint32_t tail;
        memcpy(&head, at, sizeof head);
        memcpy(&tail, at + size - 4, sizeof tail);
        return (uint64_t)head << 32 | tail;
    }
    if (size == 0)
        return 0;
    return (uint64_t)(uint8_t)at[0] << 16 | (uint64_t)(uint8_t)at[size / 2] << 8 |
           (uint8_t)at[size - 1];
}

static inline uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 32;
}

static inline uint32_t hash_bytes(const char *bytes, size_t size)
{
    /* Two lanes, because each multiplication has to wait for the one before. */
    uint64_t hash = size;
    uint64_t other = ~size;
    size_t i = 0;
    for (; i + 16 < size; i += 16) {
        hash = mix(hash, load_u64(bytes + i));
        other = mix(other, load_u64(bytes + i + 8));
    }
    if (i + 8 < size)
        other = mix(other, load_u64(bytes + i));
    hash = mix(hash, size >= 8 ? load_u64(bytes + size - 8) : load_short(bytes, size));
    return (uint32_t)mix(hash, other << 1);
}

/* Next hops in plain tables are this short, and a call of memcmp() costs more than the test. */
static inline bool same_bytes(const char *a, const char *b, size_t size)
{
    if (size < 8)
        return load_short(a, size) == load_short(b, size);
    if (size <= 16)
        return load_u64(a) == load_u64(b) && load_u64(a + size - 8) == load_u64(b + size - 8);
    return memcmp(a, b, size) == 0;
}

/* The slot that holds the string, or the free one where it belongs. */
static inline struct interner_slot *find_slot(const struct interner *interner, const char *bytes,
                                              size_t size, uint32_t hash)
{
    for (size_t i = hash;; i++) {
        struct interner_slot *const slot = &interner->slots[i & (interner->slot_count - 1)];
        if (slot->number == 0)
            return slot;
        if (slot->hash != hash)
            continue;
        const struct span *const entry = &interner->entries.items[slot->number - 1];
        if (entry->length == size && same_bytes(entry->text, bytes, size))
            return slot;
    }
}

static bool grow_slots(struct interner *interner)
{
    if (interner->slot_count > UINT32_MAX / 2) {
        errno = EOVERFLOW;
        return false;
    }
    const size_t count = interner->slot_count ? 2 * interner->slot_count : 16;
    struct interner_slot *const slots = calloc(count, sizeof *slots);
    if (!slots)
        return false;
    for (size_t i = 0; i < interner->slot_count; i++) {
        if (interner->slots[i].number == 0)
            continue;
        size_t place = interner->slots[i].hash & (count - 1);
        while (slots[place].number != 0)
            place = (place + 1) & (count - 1);
        slots[place] = interner->slots[i];
    }
    free(interner->slots);
    interner->slots = slots;
    interner->slot_count = count;
    return true;
}

static const char *store(struct interner *interner, const void *bytes, size_t size)
{
    const size_t room = (size / sizeof(uint64_t) + 1) * sizeof(uint64_t);
    struct interner_block *block = interner->block;
    if (!block || block->size - block->used < room) {
        size_t block_size = block ? 2 * block->size : FIRST_BLOCK_SIZE;
        if (block_size > LARGEST_BLOCK_SIZE)
            block_size = LARGEST_BLOCK_SIZE;
        if (block_size < room)
            block_size = room;
        block = malloc(sizeof *block + block_size);
        if (!block)
            return NULL;
        *block = (struct interner_block){.previous = interner->block, .size = block_size};
        interner->block = block;
    }
    char *const copy = block->bytes + block->used;
    block->used += room;
    memcpy(copy, bytes, size);
    copy[size] = '\0';
    return copy;
}

uint32_t intern(struct interner *interner, const void *bytes, size_t size)
{
    if (interner->entries.count >= interner->slot_count / 2 && !grow_slots(interner))
        return 0;
    const uint32_t hash = hash_bytes(bytes, size);
    struct interner_slot *const slot = find_slot(interner, bytes, size, hash);
    if (slot->number == 0) {
        const struct span entry = {store(interner, bytes, size), size};
        if (!entry.text || !VECTOR_PUSH(&interner->entries, entry))
            return 0;
        *slot = (struct interner_slot){hash, interner_count(interner)};
    }
    return slot->number;
}

uint32_t interner_find(const struct interner *interner, const void *bytes, size_t size)
{
    if (interner->slot_count == 0)
        return 0;
    return find_slot(interner, bytes, size, hash_bytes(bytes, size))->number;
}

const char *intern_string(struct interner *interner, struct span text)
{
    const uint32_t number = intern(interner, text.text, text.length);
    return number ? interner_get(interner, number) : NULL;
}

void interner_free(struct interner *interner)
{
    while (interner->block) {
        struct interner_block *const previous = interner->block->previous;
        free(interner->block);
        interner->block = previous;
    }
    free(interner->entries.items);
    free(interner->slots);
    *interner = (struct interner){0};
}
