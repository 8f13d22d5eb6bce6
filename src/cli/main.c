#include <signal.h>

#include "cli/heap.h"
#include "cli/help.h"
#include "cli/invocation.h"
#include "cli/output.h"
#include "cli/reporting.h"
#include "fibcheck.h"

static enum exit_status show_information(const struct invocation *invocation)
{
    struct output output;
    struct error error;
    if (output_open(&output, NULL, &error)) {
        if (invocation->wants_help)
            write_help(output.writer);
        else
            write_string(output.writer, "fibcheck " FIBCHECK_VERSION "\n");
        if (output_close(&output, &error))
            return EXIT_CONSISTENT;
    }
    complain("", error.message);
    return EXIT_UNKNOWN;
}

/* To a monitoring system, our 2 would mean that the router is in a critical state. */
static enum exit_status report_misuse(const struct invocation *invocation, struct error *error)
{
    if (!invocation->is_plugin) {
        complain("", error->message);
        return EXIT_UNKNOWN;
    }
    struct notes errors = {{&(char *){error->message}, 1, 1}};
    return deliver_unknown(
        &(struct invocation){.command = &check_command, .format = &report_nagios}, &errors);
}

int main(int argc, char **argv)
{
    /* Hitting a file size limit should be a failed write that we clean up after, not our death. */
    signal(SIGXFSZ, SIG_IGN);

    heap_prefer_huge_pages();

    struct invocation invocation;
    struct error error;
    enum exit_status status = EXIT_UNKNOWN;
    if (!invocation_parse(&invocation, argc > 0 ? (size_t)argc - 1 : 0, argv + 1, &error)) {
        error_append(&error, " (see fibcheck --help)");
        status = report_misuse(&invocation, &error);
    } else if (invocation.wants_help || invocation.wants_version) {
        status = show_information(&invocation);
    } else {
        status = invocation.command->run(&invocation);
    }
    invocation_free(&invocation);
    return (int)status;
}
