/* What the command line asks for. */
#ifndef CLI_INVOCATION_H
#define CLI_INVOCATION_H

#include "report/report.h"
#include "sources/bird_tables.h"
#include "sources/source.h"

/* As diff(1). */
enum exit_status {
    EXIT_CONSISTENT = 0,
    EXIT_INCONSISTENT = 1,
    EXIT_UNKNOWN = 2,
};

/* Bits, so that an option can list the commands that take it. */
enum command_id {
    COMMAND_CHECK = 1 << 0,
    COMMAND_GET = 1 << 1,
    COMMAND_SAVE = 1 << 2,
    COMMAND_AGGREGATE = 1 << 3,
    COMMAND_MERGE = 1 << 4,
    COMMAND_WATCH = 1 << 5,
    COMMAND_REPAIR = 1 << 6,
    COMMAND_NETWORK = 1 << 7,
    COMMAND_TRACE = 1 << 8,
    COMMANDS_ON_ROUTERS = COMMAND_NETWORK | COMMAND_TRACE,
};

enum color_choice {
    COLOR_AUTO,
    COLOR_ALWAYS,
    COLOR_NEVER,
};

struct invocation {
    const struct command *command;
    VECTOR(struct source) sources;
    struct compare_options compare;
    VECTOR(struct bird_table_choice) bird_tables;
    struct file_settings files;
    /* The last --input-format, and the number of sources before it. */
    const struct format *input_format;
    size_t sources_before_format;
    double settle_seconds;
    double timeout_seconds;
    double interval_seconds;
    /* 0 without --wait. */
    double wait_seconds;
    /* For `get` and `trace`. */
    struct packet packet;
    /* Where a trace starts. */
    const char *from;
    bool wants_all_namespaces;
    const struct report_format *format;
    /* NULL for standard output. */
    const char *output_path;
    size_t limit;
    enum color_choice color;
    bool wants_family[FAMILY_COUNT];
    bool quiet;
    bool stats;
    bool wants_syslog;
    /* It asks for Nagios's format. This is known even if the command line is wrong. */
    bool is_plugin;
    bool wants_help;
    bool wants_version;
    /* The values that came from --config. */
    struct interner strings;
};

struct command {
    const char *name;
    enum command_id id;
    const char *usage;
    const char *summary;
    /* The first operand is an address, not a source. */
    bool takes_address;
    /* A daemon that is the only source brings its kernel with it. */
    bool compares;
    size_t fewest_sources;
    size_t most_sources;
    enum exit_status (*run)(const struct invocation *invocation);
};

extern const struct command check_command;
extern const struct command get_command;
extern const struct command save_command;
extern const struct command aggregate_command;
extern const struct command merge_command;
extern const struct command watch_command;
extern const struct command repair_command;
extern const struct command network_command;
extern const struct command trace_command;

/* Ends with NULL. */
extern const struct command *const commands[];

/* The invocation points into `arguments`. Call invocation_free() even if this fails. */
bool invocation_parse(struct invocation *invocation, size_t count, char *const *arguments,
                      struct error *error);
void invocation_free(struct invocation *invocation);

/* Whether the only source is a daemon, which is then compared with its kernel. */
bool invocation_has_lone_daemon(const struct invocation *invocation);

#endif
