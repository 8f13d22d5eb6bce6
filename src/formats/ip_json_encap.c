#include "formats/ip_json_encap.h"

#include <errno.h>
#include <linux/lwtunnel.h>

enum {
    MOST_KEY_BYTES = 256
};

/* The place of the field that a key stands for, or the count. */
static size_t field_of(const struct encap_type *type, struct span key)
{
    if (type->number == LWTUNNEL_ENCAP_MPLS && span_is(key, "dst"))
        return 0;
    return encap_field_by_keyword(type, key);
}

/* These hold a local SRv6 action's segments, and its counters. */
static bool is_wrapper(const char *key)
{
    return strcmp(key, "srh") == 0 || strcmp(key, "stats64") == 0;
}

static bool has_come(const struct json_encap *encap, const char *key)
{
    for (struct span rest = writer_text(&encap->keys); rest.length > 0;) {
        if (span_is(span_take_word(&rest), key))
            return true;
    }
    return false;
}

bool json_encap_wants(const struct json_encap *encap, const struct json_event *event,
                      size_t key_depth)
{
    const char *const key = event->keys[key_depth];
    if (strcmp(key, "encap") == 0 || !encap->type)
        return strcmp(key, "encap") == 0;
    return is_wrapper(key) || (field_of(encap->type, span_of(key)) < encap->type->field_count &&
                               !has_come(encap, key));
}

static void take_field(struct json_encap *encap, const char *key, const struct json_event *event)
{
    const bool is_segments = strcmp(key, "segs") == 0;
    struct writer *const text = strcmp(key, "dst") == 0 ? &encap->destination : &encap->fields;
    if (text == &encap->fields)
        write_format(text, " %s", key);
    write_format(&encap->keys, " %s", key);
    write_char(text, ' ');
    if (event->kind != JSON_ARRAY_END) {
        write_span(text, event->text);
        return;
    }
    if (is_segments)
        write_format(text, "%zu [ ", encap->list_length);
    write_span(text, writer_text(&encap->list));
    write_string(text, is_segments ? " ]" : "");
    encap->list.used = encap->list_length = 0;
}

bool json_encap_take(struct json_encap *encap, const struct json_event *event, size_t key_depth,
                     struct error *error)
{
    const bool is_item = *event->keys[event->depth - 1] == '\0' && event->depth > key_depth + 1;
    const char *const key = event->keys[event->depth - (is_item ? 2 : 1)];
    if (encap->fields.used + encap->destination.used > INPUT_MAX_LINE ||
        encap->list.used > INPUT_MAX_LINE)
        return fail(error, "an encapsulation is longer than 1 MiB");
    if (event->kind == JSON_STRING && span_starts_with(span_of(key), "encap")) {
        encap->type = encap_type_by_name(event->text);
        return encap->type || encap_is_unreadable(event->text, error);
    }
    if (event->kind < JSON_ARRAY_END ||
        (event->depth > key_depth + 1 && strcmp(event->keys[event->depth - 2], "stats64") == 0))
        return true;
    if (*key == '\0' || has_come(encap, key) || encap->keys.used > MOST_KEY_BYTES)
        return fail(error, "unknown key '%s' in an encapsulation", key);
    if (is_item) {
        if (encap->list_length++ > 0)
            write_char(&encap->list, strcmp(key, "segs") == 0 ? ' ' : ',');
        write_span(&encap->list, event->text);
    } else {
        take_field(encap, key, event);
    }
    return true;
}

/* A program that has rewritten the JSON has kept only one of two equal keys. */
static bool lost_its_destination(const struct json_encap *encap)
{
    return field_of(encap->type, span_of("dst")) < encap->type->field_count &&
           !has_come(encap, "dst");
}

bool json_encap_finish(struct json_encap *encap, struct writer *text, struct error *error)
{
    if (!writer_flush(&encap->fields) || !writer_flush(&encap->list) ||
        !writer_flush(&encap->keys) || !writer_flush(&encap->destination))
        return fail_errno(error, ENOMEM);
    if (!encap->type || lost_its_destination(encap))
        return fail(error, "an encapsulation is incomplete; was the JSON rewritten?");
    /* Only now is the type sure to be known: with sorted keys, it comes among the fields. */
    for (struct span rest = writer_text(&encap->keys); rest.length > 0;) {
        const struct span key = span_take_word(&rest);
        if (field_of(encap->type, key) == encap->type->field_count)
            return fail(error, "unknown key '%.*s' in an encapsulation", SPAN_QUOTE(key));
    }
    write_format(text, " encap %s", encap->type->name);
    if (encap->destination.used > 0 && encap->type->number != LWTUNNEL_ENCAP_MPLS)
        write_string(text, " dst");
    write_span(text, writer_text(&encap->destination));
    write_span(text, writer_text(&encap->fields));
    /* A word without effect, which keeps the route's own "table" or "tos" out of it. */
    write_string(text, " notify");
    encap->type = NULL;
    encap->keys.used = encap->destination.used = encap->fields.used = 0;
    return true;
}

void json_encap_free(struct json_encap *encap)
{
    writer_free(&encap->keys);
    writer_free(&encap->destination);
    writer_free(&encap->fields);
    writer_free(&encap->list);
}
