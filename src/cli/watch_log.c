#include "cli/watch_log.h"

#include <errno.h>
#include <syslog.h>

#include "cli/metrics_file.h"
#include "cli/output.h"
#include "fib/clock.h"

enum {
    /* Beyond this, a `converged` event repeats only the prefix and the kind. */
    MOST_DESCRIBED_BYTES = 64 << 20,
    MOST_BUFFERED_BYTES = 64 << 10,
};

static bool wants_metrics(const struct watch_log *log)
{
    return log->invocation->format == &report_prometheus;
}

static bool out_of_memory(void)
{
    complain("", strerror(ENOMEM));
    return false;
}

static void send_to_syslog(const struct event *event, struct span message)
{
    static const int priorities[] = {
        [EVENT_READY] = LOG_INFO,  [EVENT_DIVERGED] = LOG_WARNING, [EVENT_CONVERGED] = LOG_NOTICE,
        [EVENT_UNKNOWN] = LOG_ERR, [EVENT_NOTE] = LOG_INFO,        [EVENT_STATS] = LOG_DEBUG,
    };
    openlog("fibcheck", LOG_PID, LOG_DAEMON);
    syslog(priorities[event->kind], "%.*s", (int)message.length, message.text);
}

bool watch_log_event(struct watch_log *log, struct event event)
{
    const struct invocation *const invocation = log->invocation;
    const bool is_json = invocation->format == &report_json;
    event.time = calendar_seconds();
    log->message.used = 0;
    (is_json ? write_event_json : write_event_text)(&log->message, &event);
    if (log->message.failure)
        return out_of_memory();
    if (invocation->wants_syslog)
        send_to_syslog(&event, writer_text(&log->message));
    if (invocation->quiet && (wants_metrics(log) || !invocation->output_path))
        return true;
    if (!is_json) {
        write_event_time(&log->lines, event.time);
        write_char(&log->lines, ' ');
    }
    write_span(&log->lines, writer_text(&log->message));
    write_char(&log->lines, '\n');
    return log->lines.used < MOST_BUFFERED_BYTES || watch_log_flush(log);
}

bool watch_log_flush(struct watch_log *log)
{
    if (log->lines.failure)
        return out_of_memory();
    struct error error;
    const bool done = log->lines.used == 0 ||
                      output_append(wants_metrics(log) ? NULL : log->invocation->output_path,
                                    writer_text(&log->lines), &error);
    log->lines.used = 0;
    if (!done)
        complain("", error.message);
    return done;
}

static bool log_divergence(void *context, const char *name, const struct judge *judge,
                           const struct finding *finding, char **description)
{
    struct watch_log *const log = context;
    const bool is_json = log->invocation->format == &report_json;
    char *const keys = is_json ? finding_keys_text(judge, finding) : NULL;
    if (is_json && !keys)
        return out_of_memory();
    log->are_metrics_outdated = true;
    const bool done = watch_log_event(log, (struct event){.kind = EVENT_DIVERGED,
                                                          .name = name,
                                                          .prefix = &finding->prefix,
                                                          .keys = keys,
                                                          .judge = judge,
                                                          .finding = finding});
    if (keys && log->described_bytes < MOST_DESCRIBED_BYTES) {
        log->described_bytes += strlen(keys);
        *description = keys;
    } else {
        free(keys);
    }
    return done;
}

static bool log_convergence(void *context, const char *name, const struct tracked_finding *finding)
{
    struct watch_log *const log = context;
    log->described_bytes -= finding->description ? strlen(finding->description) : 0;
    log->are_metrics_outdated = true;
    return watch_log_event(log, (struct event){.kind = EVENT_CONVERGED,
                                               .name = name,
                                               .prefix = &finding->key.prefix,
                                               .finding_kind = finding->kind,
                                               .keys = finding->description,
                                               .seconds = clock_seconds() - finding->since});
}

struct tracker_hooks watch_log_hooks(struct watch_log *log)
{
    return (struct tracker_hooks){log_divergence, log_convergence, log};
}

static bool count_findings(struct metrics *metrics, const struct tracker *tracker)
{
    const struct live_check *const live = tracker->live;
    size_t *const row_of_name = calloc(interner_count(&tracker->names) + 1, sizeof *row_of_name);
    bool done = row_of_name != NULL;
    for (size_t i = 0; done && i < live->comparisons.count; i++) {
        const struct live_comparison *const comparison = &live->comparisons.items[i];
        struct metrics_row *const row = metrics_add_row(
            metrics, &(struct comparison){.judge = comparison->judge, .slice = comparison->slice});
        if (row)
            memcpy(row->routes, comparison->route_counts,
                   judge_width(comparison->judge) * sizeof *row->routes);
        row_of_name[tracker_name_of(tracker, i)] = i;
        done = row != NULL;
    }
    for (size_t i = 0; done && i < tracker->reported.slot_count; i++) {
        const struct tracked_finding *const finding = &tracker->reported.slots[i];
        if (finding->key.comparison)
            metrics->rows.items[row_of_name[finding->key.comparison]].findings[finding->kind]++;
    }
    metrics->is_known = true;
    metrics->unsettled = tracker->suspects.count;
    free(row_of_name);
    return done;
}

bool watch_log_metrics(struct watch_log *log, const struct tracker *tracker)
{
    log->are_metrics_outdated = false;
    if (!wants_metrics(log))
        return true;
    struct metrics_file file;
    metrics_file_start(&file, log->invocation->output_path);
    struct output output;
    struct error error;
    bool done =
        (!tracker || count_findings(&file.metrics, tracker) || fail_errno(&error, ENOMEM)) &&
        output_open(&output, log->invocation->output_path, &error);
    if (done) {
        metrics_write(output.writer, &file.metrics);
        done = output_close(&output, &error);
    }
    if (!done)
        complain("", error.message);
    metrics_free(&file.metrics);
    return done;
}

void watch_log_close(struct watch_log *log)
{
    writer_free(&log->lines);
    writer_free(&log->message);
    closelog();
}
