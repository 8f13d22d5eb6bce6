/* What the commands share in getting their result out. */
#ifndef CLI_REPORTING_H
#define CLI_REPORTING_H

#include "cli/invocation.h"

/* Exactly one of the first five is set. */
struct outcome {
    const struct check *check;
    const struct lookup_results *lookups;
    const struct network_check *network;
    const struct trace *trace;
    const struct notes *errors;
    const struct notes *notes;
    const struct run_costs *costs;
    bool was_live;
};

/* `started` is by clock_seconds(). */
struct run_costs costs_so_far(double read_seconds, double started);

/* Writes the report and returns `status`, or EXIT_UNKNOWN if it could not be written.
 * For Nagios it returns the plugin's status instead. */
enum exit_status deliver(const struct invocation *invocation, const struct outcome *outcome,
                         enum exit_status status);

/* Prints errors on standard error. An empty list stands for the meaning of errno. */
void complain_of_all(struct notes *errors);

/* Prints the errors, and reports the verdict "unknown" to those who would read a report. */
enum exit_status deliver_unknown(const struct invocation *invocation, struct notes *errors);

#endif
