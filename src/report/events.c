#include "report/events.h"

#include <stdlib.h>
#include <time.h>

#include "report/json_finding.h"
#include "report/text_routes.h"

static const char *const event_names[] = {
    [EVENT_READY] = "ready",     [EVENT_DIVERGED] = "diverged", [EVENT_CONVERGED] = "converged",
    [EVENT_UNKNOWN] = "unknown", [EVENT_NOTE] = "note",         [EVENT_STATS] = "stats",
};

char *finding_keys_text(const struct judge *judge, const struct finding *finding)
{
    struct writer text = {0};
    struct finding_writer writer;
    char *keys = NULL;
    if (finding_writer_init(&writer, judge, false)) {
        json_finding_keys(&(struct json){.writer = &text}, &writer, finding);
        keys = text.failure ? NULL : strndup(writer_text(&text).text, text.used);
    }
    finding_writer_free(&writer);
    writer_free(&text);
    return keys;
}

void write_event_time(struct writer *writer, double time)
{
    const time_t seconds = (time_t)time;
    struct tm parts;
    char text[64] = "";
    if (gmtime_r(&seconds, &parts))
        strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%S", &parts);
    write_format(writer, "%s.%03dZ", text, (int)(1e3 * (time - (double)seconds)));
}

static void write_finding_json(struct json *json, const struct event *event)
{
    json_string(json, "name", event->name);
    if (event->keys) {
        json_begin(json, NULL);
        write_string(json->writer, event->keys);
    } else {
        json_word(json, "prefix", prefix_text(event->prefix).text);
        json_word(json, "kind", finding_kind_name(event->finding_kind));
    }
    if (event->kind == EVENT_CONVERGED)
        json_seconds(json, "seconds", event->seconds);
}

void write_event_json(struct writer *writer, const struct event *event)
{
    struct json json = {.writer = writer};
    json_open(&json, NULL, '{');
    json_word(&json, "event", event_names[event->kind]);
    /* A script may well compare this one whole. */
    if (event->kind != EVENT_READY) {
        json_begin(&json, "time");
        write_char(writer, '"');
        write_event_time(writer, event->time);
        write_char(writer, '"');
    }
    if (event->prefix)
        write_finding_json(&json, event);
    if (event->lines) {
        json_open(&json, event->kind == EVENT_NOTE ? "notes" : "errors", '[');
        for (size_t i = 0; i < event->lines->lines.count; i++)
            json_string(&json, NULL, event->lines->lines.items[i]);
        json_close(&json, ']');
    }
    if (event->costs) {
        json_string(&json, "reason", event->costs->reason);
        json_number(&json, "reads", event->costs->reads);
        json_seconds(&json, "read_seconds", event->costs->read_seconds);
        json_number(&json, "updates", event->costs->updates);
        json_seconds(&json, "update_seconds", event->costs->update_seconds);
    }
    json_close(&json, '}');
}

static void write_divergence(struct writer *writer, const struct judge *judge,
                             const struct finding *finding)
{
    write_format(writer, " %s", finding_kind_name(finding->kind));
    const char *const cause = cause_name(finding_cause(judge, finding));
    if (cause)
        write_format(writer, " (%s)", cause);
    for (size_t i = 0; i < judge_width(judge); i++) {
        const struct route *const route = judge_route(judge, i, finding->row[i]);
        write_string(writer, "; ");
        write_escaped(writer, judge->set->columns.items[i].label, ESCAPE_TEXT);
        write_char(writer, ':');
        write_action(writer, route, finding->prefix.family, judge->match.fields);
        const struct prefix matched = finding_matched(finding, i);
        if (route && matched.length != finding->prefix.length)
            write_format(writer, " by %s", prefix_text(&matched).text);
    }
}

void write_event_text(struct writer *writer, const struct event *event)
{
    write_string(writer, event_names[event->kind]);
    if (event->prefix) {
        write_char(writer, ' ');
        write_escaped(writer, event->name, ESCAPE_TEXT);
        write_format(writer, " %s", prefix_text(event->prefix).text);
    }
    if (event->kind == EVENT_DIVERGED)
        write_divergence(writer, event->judge, event->finding);
    if (event->kind == EVENT_CONVERGED)
        write_format(writer, " after %.1f s", event->seconds);
    for (size_t i = 0; event->lines && i < event->lines->lines.count; i++) {
        write_string(writer, i == 0 ? ": " : "; ");
        write_escaped(writer, event->lines->lines.items[i], ESCAPE_TEXT);
    }
    if (event->costs)
        write_format(writer, ": %s; read %zu took %.1f ms; %zu updates so far took %.1f ms",
                     event->costs->reason, event->costs->reads, 1e3 * event->costs->read_seconds,
                     event->costs->updates, 1e3 * event->costs->update_seconds);
}
