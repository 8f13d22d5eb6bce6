#include "formats/bird_reply.h"

enum {
    CODE_DIGITS = 4,
    /* 8xxx are run-time errors and 9xxx parse errors. */
    FIRST_ERROR_CODE = 8000,
};

static bool parse_code(struct span line, uint32_t *code)
{
    if (line.length < CODE_DIGITS || !span_to_u32((struct span){line.text, CODE_DIGITS}, code) ||
        line.text[1] == 'x')
        return false;
    return line.length == CODE_DIGITS || line.text[CODE_DIGITS] == '-' ||
           is_blank(line.text[CODE_DIGITS]);
}

bool bird_line_has_code(struct span line)
{
    uint32_t code;
    return parse_code(line, &code);
}

static bool break_off(struct input *input, const char *cause, struct span text)
{
    input->failed = true;
    return fail(input->error, "%s%.*s", cause, (int)(text.length < 200 ? text.length : 200),
                text.text);
}

bool bird_reply_line(struct bird_reply *reply, struct span *text)
{
    struct input *const input = reply->input;
    for (struct span line; !reply->is_over;) {
        if (!input_line(input, &line))
            return !input->failed && break_off(input, "BIRD's reply is cut short", span_of(""));
        /* A log message can come at any time. */
        if (span_starts_with(line, "+"))
            continue;
        if (span_starts_with(line, " ")) {
            *text = span_after(line, 1);
            return true;
        }
        if (!parse_code(line, &reply->code))
            return break_off(input, "this is not a reply of BIRD's: ", line);
        const bool is_bare = line.length == CODE_DIGITS;
        *text = span_after(line, is_bare ? CODE_DIGITS : CODE_DIGITS + 1);
        reply->is_over = is_bare || line.text[CODE_DIGITS] != '-';
        return reply->code < FIRST_ERROR_CODE || break_off(input, "BIRD says: ", *text);
    }
    return false;
}
