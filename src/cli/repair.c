#include <stdlib.h>

#include "cli/output.h"
#include "cli/reporting.h"
#include "cli/saving.h"
#include "cli/settle.h"
#include "report/batch.h"
#include "sources/route_changes.h"
#include "verify/advice.h"
#include "verify/transplant.h"

enum {
    TRIES_FOR_A_CALM_READ = 3
};

struct plans {
    struct repair *repairs;
    size_t count;
    /* Routes changed during every read, so that a dump may have skipped some. */
    bool is_unsure;
};

static void listen_in(void *changes, const char *netns)
{
    route_changes_listen(changes, netns);
}

static bool read_calmly(struct reading *reading, bool *is_unsure)
{
    bool done = true;
    *is_unsure = true;
    for (unsigned try = 0; done && *is_unsure && try < TRIES_FOR_A_CALM_READ; try++) {
        struct route_changes *const changes = route_changes_new();
        for (size_t i = 0; changes && i < reading->count; i++)
            source_for_each_netns(&reading->plan.sources.items[i].source, listen_in, changes);
        done = changes && reading_run(reading);
        *is_unsure = done && route_changes_any(changes);
        route_changes_free(changes);
    }
    return done;
}

static bool make_plans(struct reading *reading, struct check *check, struct plans *plans)
{
    reading->options.with_addresses = reading->options.with_route_settings = true;
    if (!read_calmly(reading, &plans->is_unsure))
        return false;
    if (origin_is_daemon(reading->operands[COLUMN_TARGET].router->origin)) {
        notes_add(
            &reading->errors,
            "the target is a daemon's table, which ip cannot change; name the reference first");
        return false;
    }
    if (!prepare_check(reading, &reading->invocation->compare, check))
        return false;
    plans->repairs = calloc(check->sets.count, sizeof *plans->repairs);
    while (plans->repairs && plans->count < check->sets.count) {
        const size_t index = plans->count++;
        if (!repair_plan(&plans->repairs[index], &check->judges[index], check->spaces))
            return false;
    }
    return plans->repairs != NULL;
}

static enum exit_status write_plans(const struct invocation *invocation, const struct plans *plans)
{
    size_t obstacles = 0;
    for (size_t i = 0; i < plans->count; i++)
        obstacles += plans->repairs[i].obstacles.count;
    struct output output;
    struct error error;
    bool done = output_open(&output, invocation->output_path, &error);
    if (done) {
        if (plans->is_unsure)
            write_batch_comment(
                output.writer,
                "routes kept changing while they were read; look before you apply this");
        write_batch(output.writer, plans->repairs, plans->count);
        done = output_close(&output, &error);
    }
    if (done && plans->is_unsure)
        error_set(&error, "routes kept changing while they were read, so the plan may be wrong");
    else if (done)
        error_set(&error, "%s prefix%s cannot be repaired; the plan's comments say why",
                  number_grouped(obstacles).text, obstacles == 1 ? "" : "es");
    const bool is_partial = obstacles > 0 || plans->is_unsure;
    if (!done || (is_partial && !invocation->quiet))
        complain("", error.message);
    return !done ? EXIT_UNKNOWN : is_partial ? EXIT_INCONSISTENT : EXIT_CONSISTENT;
}

static enum exit_status run_repair(const struct invocation *invocation)
{
    struct reading reading;
    struct check check = {0};
    struct plans plans = {0};
    enum exit_status status = EXIT_UNKNOWN;
    if (reading_open(&reading, invocation) && make_plans(&reading, &check, &plans) &&
        advise_on_repair(&check, &reading.notes)) {
        mention_all(invocation, &reading.notes);
        status = write_plans(invocation, &plans);
    } else {
        complain_of_all(&reading.errors);
    }
    for (size_t i = 0; i < plans.count; i++)
        repair_free(&plans.repairs[i]);
    free(plans.repairs);
    check_free(&check);
    reading_close(&reading);
    return status;
}

const struct command repair_command = {
    .name = "repair",
    .id = COMMAND_REPAIR,
    .usage = "repair REFERENCE TARGET",
    .summary = "print ip -batch lines that fix TARGET",
    .compares = true,
    .fewest_sources = 2,
    .most_sources = 2,
    .run = run_repair,
};
