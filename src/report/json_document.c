#include "report/json_document.h"

enum {
    JSON_SCHEMA = 1
};

void json_begin_document(struct json *json, const char *verdict)
{
    json_open(json, NULL, '{');
    json_number(json, "schema", JSON_SCHEMA);
    json_string(json, "verdict", verdict);
}

static void write_lines(struct json *json, const char *key, const struct notes *notes)
{
    json_break_line(json, 1);
    json_open(json, key, '[');
    for (size_t i = 0; i < notes->lines.count; i++)
        json_string(json, NULL, notes->lines.items[i]);
    json_close(json, ']');
}

void json_end_document(struct json *json, const struct report *report, const struct notes *errors)
{
    if (report->costs) {
        json_break_line(json, 1);
        json_open(json, "stats", '{');
        json_seconds(json, "read_seconds", report->costs->read_seconds);
        json_seconds(json, "total_seconds", report->costs->total_seconds);
        json_number(json, "peak_memory_bytes", report->costs->peak_memory_bytes);
        json_close(json, '}');
    }
    write_lines(json, "notes", report->notes);
    write_lines(json, "errors", errors);
    json_close(json, '}');
    write_char(json->writer, '\n');
}

void json_addresses(struct json *json, const char *key, const struct count *ipv4,
                    const struct count *ipv6)
{
    json_open(json, key, '{');
    json_word(json, family_key(FAMILY_IPV4), count_text(ipv4).text);
    json_word(json, family_key(FAMILY_IPV6), count_text(ipv6).text);
    json_close(json, '}');
}
