#include "cli/reading.h"

#include <stdlib.h>
#include <unistd.h>

#include "cli/progress.h"
#include "fib/clock.h"
#include "fib/parallel.h"

enum {
    /* More than there may be cores, so that live sources are read at about the same moment. */
    FEWEST_THREADS = 8
};

struct reading_slot {
    const struct source *source;
    struct read_options options;
    char *label;
    struct router router;
    struct progress_item *progress;
    bool succeeded;
    struct error error;
};

static void read_slot(void *context, size_t index)
{
    struct reading_slot *const slot = &((struct reading *)context)->slots[index];
    slot->succeeded = source_read(slot->source, &slot->options, &slot->router, &slot->error);
    slot->progress->is_done = true;
}

static bool prepare(struct reading *reading, const struct invocation *invocation,
                    struct progress_item *items, bool with_inventory)
{
    for (size_t i = 0; i < reading->count; i++) {
        struct reading_slot *const slot = &reading->slots[i];
        slot->source = &invocation->sources.items[i];
        slot->label = source_label(slot->source);
        if (!slot->label)
            return false;
        slot->progress = &items[i];
        slot->options =
            (struct read_options){.with_inventory = with_inventory, .progress = &items[i].count};
        memcpy(slot->options.skip_family, invocation->compare.skip_family,
               sizeof slot->options.skip_family);
        items[i].label = slot->label;
        items[i].unit = slot->source->kind == SOURCE_FILE ? "lines" : "routes";
        reading->operands[i] = (struct operand){slot->label, &slot->router};
    }
    return true;
}

static bool gather_messages(struct reading *reading)
{
    bool done = true;
    for (size_t i = 0; done && i < reading->count; i++) {
        const struct reading_slot *const slot = &reading->slots[i];
        done = slot->succeeded || notes_add(&reading->errors, "%s", slot->error.message);
        for (size_t k = 0; done && k < slot->router.notes.lines.count; k++)
            done = notes_add(&reading->notes, "%s", slot->router.notes.lines.items[k]);
    }
    return done && reading->errors.lines.count == 0;
}

bool reading_run(struct reading *reading, const struct invocation *invocation, bool with_inventory)
{
    const size_t count = invocation->sources.count;
    *reading = (struct reading){.operands = calloc(count, sizeof *reading->operands),
                                .slots = calloc(count, sizeof *reading->slots)};
    reading->count = reading->slots ? count : 0;
    struct progress_item *const items = calloc(count, sizeof *items);
    const bool prepared = reading->operands && reading->slots && items &&
                          prepare(reading, invocation, items, with_inventory);
    if (prepared) {
        const long cores = sysconf(_SC_NPROCESSORS_ONLN);
        const double started = clock_seconds();
        struct progress progress;
        progress_start(&progress, items, count, !invocation->quiet);
        parallel_for(count, cores > FEWEST_THREADS ? (size_t)cores : FEWEST_THREADS, read_slot,
                     reading);
        progress_stop(&progress);
        reading->seconds = clock_seconds() - started;
    }
    free(items);
    return prepared && gather_messages(reading);
}

void reading_free(struct reading *reading)
{
    for (size_t i = 0; i < reading->count; i++) {
        router_free(&reading->slots[i].router);
        free(reading->slots[i].label);
    }
    free(reading->slots);
    free(reading->operands);
    notes_free(&reading->errors);
    notes_free(&reading->notes);
    *reading = (struct reading){0};
}
