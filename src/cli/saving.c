#include "cli/saving.h"

#include "cli/output.h"
#include "cli/reporting.h"
#include "formats/snapshot.h"

bool read_for_saving(struct reading *reading, const struct invocation *invocation)
{
    bool done = reading_open(reading, invocation);
    reading->options.is_for_saving = reading->options.with_inventory =
        invocation->command->most_sources == 1;
    reading->options.with_route_settings = true;
    done = done && reading_run(reading);
    if (done)
        mention_all(invocation, &reading->notes);
    else
        complain_of_all(&reading->errors);
    return done;
}

void mention_all(const struct invocation *invocation, const struct notes *notes)
{
    for (size_t i = 0; !invocation->quiet && i < notes->lines.count; i++)
        complain("note: ", notes->lines.items[i]);
}

bool write_snapshot(const struct invocation *invocation, const struct router *router)
{
    struct output output;
    struct error error;
    if (output_open(&output, invocation->output_path, &error)) {
        snapshot_write(output.writer, router, invocation->compare.skip_family);
        if (output_close(&output, &error))
            return true;
    }
    complain("", error.message);
    return false;
}
