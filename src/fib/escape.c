#include "fib/escape.h"

/* C1 controls, and the characters that break lines or reorder text. */
static bool is_unprintable(uint32_t code)
{
    return code < 0xa0 || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069) || (code >= 0xd800 && code <= 0xdfff) ||
           code > 0x10ffff;
}

/* The length of the printable character that the text starts with, or 0. */
static size_t printable_length(const char *text)
{
    const uint8_t first = (uint8_t)text[0];
    if (first < 0x80)
        return first >= ' ' && first != 0x7f;
    if (first < 0xc2 || first > 0xf4)
        return 0;
    const size_t length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
    uint32_t code = first & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if (((uint8_t)text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | ((uint8_t)text[i] & 0x3fU);
    }
    const bool is_overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
    return is_overlong || is_unprintable(code) ? 0 : length;
}

static bool is_special(char character, enum escape_style style)
{
    return (character == '\\' && style != ESCAPE_TEXT) ||
           (character == '"' && style == ESCAPE_JSON) || (character == ' ' && style == ESCAPE_WORD);
}

void write_escaped(struct writer *writer, const char *text, enum escape_style style)
{
    for (;; text++) {
        const char *const start = text;
        for (size_t length; !is_special(*text, style) && (length = printable_length(text));)
            text += length;
        write_span(writer, (struct span){start, (size_t)(text - start)});
        if (!*text)
            return;
        write_char(writer, '\\');
        if (style == ESCAPE_JSON && is_special(*text, style)) {
            write_char(writer, *text);
        } else {
            write_string(writer, style == ESCAPE_JSON ? "\\x" : "x");
            write_hex_bytes(writer, text, 1);
        }
    }
}

size_t escaped_width(const char *text)
{
    size_t width = 0;
    while (*text) {
        const size_t length = printable_length(text);
        width += length ? 1 : strlen("\\xNN");
        text += length ? length : 1;
    }
    return width;
}

/* The byte that the text starts by escaping, or 0. */
static int escaped_byte(struct span text)
{
    if (text.length < 4 || !span_starts_with(text, "\\x"))
        return 0;
    const int high = hex_digit_value(text.text[2]);
    const int low = hex_digit_value(text.text[3]);
    return high < 0 || low < 0 ? 0 : high * 16 + low;
}

const char *intern_unescaped(struct interner *strings, struct span text)
{
    if (!memchr(text.text, '\\', text.length))
        return intern_string(strings, text);
    struct writer plain = {0};
    while (text.length > 0) {
        const int byte = escaped_byte(text);
        write_char(&plain, (char)(byte ? byte : *text.text));
        text = span_after(text, byte ? 4 : 1);
    }
    const char *const string = plain.failure ? NULL : intern_string(strings, writer_text(&plain));
    writer_free(&plain);
    return string;
}
