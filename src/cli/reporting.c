#include "cli/reporting.h"

#include <errno.h>
#include <stdlib.h>

#include "cli/heap.h"
#include "cli/metrics_file.h"
#include "cli/output.h"
#include "fib/clock.h"

struct run_costs costs_so_far(double read_seconds, double started)
{
    return (struct run_costs){read_seconds, clock_seconds() - started, heap_peak_bytes()};
}

static bool wants_color(const struct invocation *invocation, const struct output *output)
{
    if (invocation->color != COLOR_AUTO)
        return invocation->color == COLOR_ALWAYS;
    const char *const no_color = getenv("NO_COLOR");
    const char *const terminal = getenv("TERM");
    return output->is_terminal && !(no_color && *no_color) &&
           !(terminal && strcmp(terminal, "dumb") == 0);
}

static bool write_report(const struct invocation *invocation, const struct outcome *outcome,
                         struct error *error)
{
    struct metrics_file file = {0};
    if (invocation->format == &report_prometheus)
        metrics_file_start(&file, invocation->output_path);
    struct output output;
    if (!output_open(&output, invocation->output_path, error))
        return false;
    const struct report report = {.writer = output.writer,
                                  .notes = outcome->notes,
                                  .costs = outcome->costs,
                                  .limit = invocation->limit,
                                  .color = wants_color(invocation, &output),
                                  .was_live = outcome->was_live,
                                  .is_of_network = invocation->command->id & COMMANDS_ON_ROUTERS,
                                  .metrics = &file.metrics};
    if (outcome->check)
        invocation->format->check(&report, outcome->check);
    else if (outcome->lookups)
        invocation->format->lookup(&report, outcome->lookups);
    else if (outcome->network)
        invocation->format->network(&report, outcome->network);
    else if (outcome->trace)
        invocation->format->trace(&report, outcome->trace);
    else
        invocation->format->unknown(&report, outcome->errors);
    return output_close(&output, error);
}

enum exit_status deliver(const struct invocation *invocation, const struct outcome *outcome,
                         enum exit_status status)
{
    struct error error;
    if (!(invocation->quiet && !invocation->output_path) &&
        !write_report(invocation, outcome, &error)) {
        complain("", error.message);
        status = EXIT_UNKNOWN;
    }
    if (invocation->format != &report_nagios)
        return status;
    return (enum exit_status)(status == EXIT_UNKNOWN ? PLUGIN_UNKNOWN
                                                     : nagios_status(outcome->check));
}

void complain_of_all(struct notes *errors)
{
    if (errors->lines.count == 0) {
        struct error error;
        error_set_errno(&error, errno == EOVERFLOW ? EOVERFLOW : ENOMEM);
        if (!notes_add(errors, "%s", error.message))
            complain("", error.message);
    }
    for (size_t i = 0; i < errors->lines.count; i++)
        complain("", errors->lines.items[i]);
}

enum exit_status deliver_unknown(const struct invocation *invocation, struct notes *errors)
{
    complain_of_all(errors);
    const struct notes no_notes = {0};
    /* A report file must not go on saying "consistent". */
    if (invocation->format->is_for_programs || invocation->output_path)
        return deliver(invocation, &(struct outcome){.errors = errors, .notes = &no_notes},
                       EXIT_UNKNOWN);
    return EXIT_UNKNOWN;
}
