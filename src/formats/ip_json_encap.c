#include "formats/ip_json_encap.h"

#include <errno.h>
#include <linux/lwtunnel.h>

/* The place of the field that a key stands for, or the count. */
static size_t field_of(const struct encap_type *type, const char *key)
{
    if (type->number == LWTUNNEL_ENCAP_MPLS && strcmp(key, "dst") == 0)
        return 0;
    return encap_field_by_keyword(type, span_of(key));
}

/* These hold a local SRv6 action's segments, and its counters. */
static bool is_wrapper(const char *key)
{
    return strcmp(key, "srh") == 0 || strcmp(key, "stats64") == 0;
}

bool json_encap_wants(const struct json_encap *encap, const struct json_event *event,
                      size_t key_depth)
{
    const char *const key = event->keys[key_depth];
    if (strcmp(key, "encap") == 0 || !encap->type)
        return strcmp(key, "encap") == 0;
    const size_t field = field_of(encap->type, key);
    return is_wrapper(key) || (field < encap->type->field_count && !(encap->seen >> field & 1));
}

static void take_field(struct json_encap *encap, const struct encap_field *field,
                       const struct json_event *event)
{
    const bool is_segments = field->value == ENCAP_SEGMENTS;
    if (field->keyword)
        write_format(&encap->fields, " %s", field->keyword);
    write_char(&encap->fields, ' ');
    if (event->kind != JSON_ARRAY_END) {
        write_span(&encap->fields, event->text);
        return;
    }
    if (is_segments)
        write_format(&encap->fields, "%zu [ ", encap->list_length);
    write_span(&encap->fields, writer_text(&encap->list));
    write_string(&encap->fields, is_segments ? " ]" : "");
    encap->list.used = encap->list_length = 0;
}

bool json_encap_take(struct json_encap *encap, const struct json_event *event, size_t key_depth,
                     struct error *error)
{
    const bool is_item = *event->keys[event->depth - 1] == '\0' && event->depth > key_depth + 1;
    const char *const key = event->keys[event->depth - (is_item ? 2 : 1)];
    if (encap->fields.used > INPUT_MAX_LINE || encap->list.used > INPUT_MAX_LINE)
        return fail(error, "an encapsulation is longer than 1 MiB");
    if (event->kind == JSON_STRING && span_starts_with(span_of(key), "encap")) {
        encap->type = encap_type_by_name(event->text);
        return encap->type || encap_is_unreadable(event->text, error);
    }
    if (event->kind < JSON_ARRAY_END ||
        (event->depth > key_depth + 1 && strcmp(event->keys[event->depth - 2], "stats64") == 0))
        return true;
    const size_t field = encap->type ? field_of(encap->type, key) : 0;
    if (!encap->type || field == encap->type->field_count)
        return fail(error, "unknown key '%s' in an encapsulation", key);
    if (is_item) {
        if (encap->list_length++ > 0)
            write_char(&encap->list, strcmp(key, "segs") == 0 ? ' ' : ',');
        write_span(&encap->list, event->text);
    } else {
        encap->seen |= UINT32_C(1) << field;
        take_field(encap, &encap->type->fields[field], event);
    }
    return true;
}

/* A program that has rewritten the JSON has kept only one of two equal keys. */
static bool lost_its_destination(const struct json_encap *encap)
{
    const size_t field = field_of(encap->type, "dst");
    return field < encap->type->field_count && !(encap->seen >> field & 1);
}

bool json_encap_finish(struct json_encap *encap, struct writer *text, struct error *error)
{
    if (!encap->type || lost_its_destination(encap))
        return fail(error, "an encapsulation is incomplete; was the JSON rewritten?");
    if (!writer_flush(&encap->fields) || !writer_flush(&encap->list))
        return fail_errno(error, ENOMEM);
    write_format(text, " encap %s", encap->type->name);
    write_span(text, writer_text(&encap->fields));
    /* A word without effect, which keeps the route's own "table" or "tos" out of it. */
    write_string(text, " notify");
    encap->type = NULL;
    encap->seen = 0;
    encap->fields.used = 0;
    return true;
}

void json_encap_free(struct json_encap *encap)
{
    writer_free(&encap->fields);
    writer_free(&encap->list);
}
