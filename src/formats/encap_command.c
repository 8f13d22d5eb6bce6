#include "formats/encap_command.h"

#include <errno.h>
#include <inttypes.h>

#include "formats/encap.h"
#include "formats/route_syntax.h"

/* A header that is inserted, not wrapped around, has a last place for the packet's destination. */
static void print_segments(struct writer *printed, struct span list)
{
    const bool is_inserted = span_contains(writer_text(printed), " mode inline ") ||
                             span_contains(writer_text(printed), " action End.B6 ");
    size_t count = is_inserted ? 2 : 1;
    for (size_t i = 0; i < list.length; i++)
        count += list.text[i] == ',';
    write_format(printed, "%zu [", count);
    for (struct span segment; span_take_field(&list, ',', &segment);)
        write_format(printed, " %.*s", SPAN_QUOTE(segment));
    write_string(printed, is_inserted ? " :: ]" : " ]");
}

static void print_value(struct writer *printed, const struct encap_field *field, struct span value)
{
    const bool is_class = strcmp(field->keyword, "tos") == 0 || strcmp(field->keyword, "tc") == 0;
    uint32_t number;
    uint8_t tos;
    if (field->value == ENCAP_SEGMENTS)
        print_segments(printed, value);
    else if (field->value == ENCAP_HMAC && span_to_u32(value, &number))
        write_format(printed, "%" PRIX32, number);
    else if (is_class && tos_parse(value, &tos))
        write_number(printed, tos);
    else
        write_span(printed, value);
}

static void print_fields(struct span *rest, const struct encap_type *type, struct writer *printed)
{
    if (!type->fields[0].keyword) {
        write_char(printed, ' ');
        write_span(printed, span_take_word(rest));
    }
    for (;;) {
        if (span_take_if(rest, "srh") || span_take_if(rest, "count"))
            continue;
        const size_t place = encap_field_by_keyword(type, span_peek_word(*rest));
        if (place == type->field_count)
            return;
        span_take_word(rest);
        write_format(printed, " %s ", type->fields[place].keyword);
        if (type->fields[place].value != ENCAP_FLAG)
            print_value(printed, &type->fields[place], span_take_word(rest));
    }
}

bool encap_parse_command(struct span *rest, struct writer *canonical, struct error *error)
{
    const struct span name = span_take_word(rest);
    const struct encap_type *const type = encap_type_by_name(name);
    if (!type)
        return encap_is_unreadable(name, error);
    struct writer printed = {0};
    write_span(&printed, name);
    print_fields(rest, type, &printed);
    struct span text = writer_text(&printed);
    const bool done =
        (!printed.failure || fail_errno(error, ENOMEM)) && encap_parse(&text, canonical, error) &&
        (span_trim(text).length == 0 ||
         fail(error, "'%.*s' comes twice in an encapsulation", SPAN_QUOTE(span_peek_word(text))));
    writer_free(&printed);
    return done;
}
