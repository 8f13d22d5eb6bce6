#include "cli/reading.h"

#include <stdlib.h>

#include "cli/progress.h"
#include "fib/clock.h"
#include "fib/link_indexes.h"
#include "fib/parallel.h"
#include "sources/file.h"
#include "verify/follow_rules.h"

struct reading_slot {
    char *label;
    struct router router;
    bool is_tried;
    bool is_read;
    /* Of a file, when it was tried. Zero if there was none. */
    struct stat status;
    struct error error;
};

struct batch {
    struct reading *reading;
    struct progress_item *items;
};

static const struct source *source_at(const struct reading *reading, size_t index)
{
    return &reading->plan.sources.items[index].source;
}

void reading_init(struct reading *reading, const struct invocation *invocation)
{
    *reading = (struct reading){.invocation = invocation};
    struct read_options *const options = &reading->options;
    memcpy(options->skip_family, invocation->compare.skip_family, sizeof options->skip_family);
    options->with_route_settings = invocation->compare.match_on & (FIELD_SRC | FIELD_MTU);
    options->timeout_seconds = invocation->timeout_seconds;
    options->files = invocation->files;
    options->with_inventory = options->keeps_all_tables = invocation->compare.follows_rules;
}

static bool make_slots(struct reading *reading)
{
    const size_t count = reading->plan.sources.count;
    reading->slots = calloc(count, sizeof *reading->slots);
    reading->operands = calloc(count, sizeof *reading->operands);
    if (!reading->slots || !reading->operands)
        return false;
    reading->slot_count = count;
    for (size_t i = 0; i < count; i++) {
        struct reading_slot *const slot = &reading->slots[i];
        slot->label = source_label(source_at(reading, i));
        if (!slot->label)
            return false;
        reading->operands[i] = (struct operand){slot->label, &slot->router};
        reading->options.with_addresses |= source_at(reading, i)->kind == SOURCE_FRR;
    }
    reading->count = reading->plan.operand_count;
    return true;
}

bool reading_restart(struct reading *reading)
{
    plan_free(&reading->plan);
    notes_free(&reading->errors);
    notes_free(&reading->notes);
    /* Every plan for one invocation has the same sources. */
    return plan_make(&reading->plan, reading->invocation, &reading->notes, &reading->errors) &&
           (reading->slots ? reading->count > 0 : make_slots(reading));
}

bool reading_open(struct reading *reading, const struct invocation *invocation)
{
    reading_init(reading, invocation);
    return reading_restart(reading);
}

/* A pipe can be read only once, and so never changes. */
static bool has_file_changed(const struct reading *reading, size_t index, struct stat *now)
{
    const struct stat *const then = &reading->slots[index].status;
    if (!file_status(source_at(reading, index)->argument, now))
        *now = (struct stat){0};
    return (S_ISREG(then->st_mode) || then->st_mode == 0) &&
           (now->st_ino != then->st_ino || now->st_size != then->st_size ||
            now->st_ctim.tv_sec != then->st_ctim.tv_sec ||
            now->st_ctim.tv_nsec != then->st_ctim.tv_nsec);
}

static void read_slot(void *context, size_t index)
{
    const struct batch *const batch = context;
    struct reading_slot *const slot = &batch->reading->slots[index];
    const struct source *const source = source_at(batch->reading, index);
    struct stat status = {0};
    if (source->kind != SOURCE_FILE || has_file_changed(batch->reading, index, &status) ||
        !slot->is_tried) {
        struct read_options options = batch->reading->options;
        options.progress = &batch->items[index].count;
        router_free(&slot->router);
        slot->status = status;
        slot->is_tried = true;
        slot->is_read = source_read(source, &options, &slot->router, &slot->error);
    }
    batch->items[index].is_done = true;
}

static bool read_slots(struct reading *reading)
{
    const size_t count = reading->plan.sources.count;
    struct batch batch = {reading, calloc(count, sizeof *batch.items)};
    if (!batch.items)
        return false;
    for (size_t i = 0; i < count; i++) {
        batch.items[i].label = reading->slots[i].label;
        batch.items[i].unit = source_is_kernel(source_at(reading, i)) ? "routes" : "lines";
    }
    /* Files need no more threads than there are cores. All else is read at about the same moment.
     */
    size_t threads = parallel_threads_for(count);
    for (size_t i = 0; i < count; i++)
        threads += !source_is_regular_file(source_at(reading, i));
    const double started = clock_seconds();
    struct progress progress;
    progress_start(&progress, batch.items, count,
                   !reading->invocation->quiet &&
                       reading->invocation->command->id != COMMAND_WATCH);
    parallel_for(count, threads, read_slot, &batch);
    progress_stop(&progress);
    reading->seconds += clock_seconds() - started;
    free(batch.items);
    return true;
}

static void assign_bird_tables(struct reading *reading, size_t index)
{
    struct reading_slot *const slot = &reading->slots[index];
    const struct reading_slot *const kernel =
        &reading->slots[reading->plan.sources.items[index].evidence];
    const struct invocation *const invocation = reading->invocation;
    if (source_at(reading, index)->kind == SOURCE_BIRD && slot->is_read && kernel->is_read)
        slot->is_read =
            bird_assign_tables(&slot->router, &kernel->router, invocation->bird_tables.items,
                               invocation->bird_tables.count, &slot->error);
}

/* Indexes mean something only on one machine, which is taken to be the first that lists links. */
static bool name_link_indexes(struct reading *reading, struct reading_slot *slot)
{
    bool others_have_names = false;
    for (size_t i = 0; i < reading->count; i++) {
        const struct reading_slot *const other = &reading->slots[i];
        if (other->router.inventory.links.count > 0)
            return link_indexes_resolve(&slot->router, &other->router.inventory) &&
                   notes_add(&reading->notes, "%s knows devices by index; their names are from %s",
                             slot->label, other->label);
        others_have_names |=
            other->router.stated_fields & FIELD_DEVICE && !other->router.has_link_indexes;
    }
    if (!others_have_names)
        return true;
    slot->router.stated_fields &= ~(unsigned)FIELD_DEVICE;
    return notes_add(&reading->notes, "%s knows devices only by index, so they were not compared",
                     slot->label);
}

static void drop_effective_routers(struct reading *reading)
{
    for (size_t i = 0; reading->effective && i < reading->count; i++) {
        router_free(&reading->effective[i]);
        reading->operands[i].router = &reading->slots[i].router;
    }
    free(reading->effective);
    reading->effective = NULL;
}

static bool make_effective_routers(struct reading *reading)
{
    struct error error;
    reading->effective = calloc(reading->count + 1, sizeof *reading->effective);
    if (!reading->effective)
        return false;
    if (!follow_rules(reading->operands, reading->count, &reading->invocation->compare,
                      reading->effective, &reading->notes, &error)) {
        notes_add(&reading->errors, "%s", error.message);
        return false;
    }
    for (size_t i = 0; i < reading->count; i++)
        reading->operands[i].router = &reading->effective[i];
    return true;
}

bool reading_run(struct reading *reading)
{
    drop_effective_routers(reading);
    bool done = read_slots(reading);
    for (size_t i = 0; done && i < reading->plan.sources.count; i++) {
        const struct reading_slot *const slot = &reading->slots[i];
        assign_bird_tables(reading, i);
        done = (slot->is_read || notes_add(&reading->errors, "%s", slot->error.message)) &&
               notes_add_all(&reading->errors, &slot->router.error_details) &&
               notes_add_all(&reading->notes, &slot->router.notes);
    }
    done = done && reading->errors.lines.count == 0;
    for (size_t i = 0; done && i < reading->count; i++) {
        if (reading->slots[i].router.has_link_indexes &&
            !(reading->invocation->command->id & COMMANDS_ON_ROUTERS))
            done = name_link_indexes(reading, &reading->slots[i]);
    }
    return done && (!reading->invocation->compare.follows_rules || make_effective_routers(reading));
}

void reading_close(struct reading *reading)
{
    drop_effective_routers(reading);
    for (size_t i = 0; i < reading->slot_count; i++) {
        router_free(&reading->slots[i].router);
        free(reading->slots[i].label);
    }
    free(reading->slots);
    free(reading->operands);
    plan_free(&reading->plan);
    notes_free(&reading->errors);
    notes_free(&reading->notes);
    *reading = (struct reading){0};
}

bool reading_has_live_source(const struct reading *reading)
{
    for (size_t i = 0; i < reading->count; i++) {
        if (source_at(reading, i)->kind != SOURCE_FILE)
            return true;
    }
    return false;
}

bool reading_has_changed_file(const struct reading *reading)
{
    for (size_t i = 0; i < reading->count; i++) {
        struct stat status;
        if (source_at(reading, i)->kind == SOURCE_FILE && has_file_changed(reading, i, &status))
            return true;
    }
    return false;
}

double reading_rest_seconds(const struct reading *reading, double read_seconds)
{
    bool has_daemon = false;
    for (size_t i = 0; i < reading->invocation->sources.count; i++)
        has_daemon |= source_is_daemon(&reading->invocation->sources.items[i]);
    return (has_daemon ? 4 : 1) * read_seconds;
}

struct router *reading_router(struct reading *reading, size_t index)
{
    return &reading->slots[index].router;
}
