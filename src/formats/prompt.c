#include "formats/prompt.h"

#include "fib/prefix_text.h"
#include "fib/vector.h"

enum {
    /* A directory's name may have spaces. */
    MOST_PROMPT_WORDS = 6
};

static bool is_one_of(char character, const char *set)
{
    return character && strchr(set, character);
}

static bool is_letter(char character)
{
    return (unsigned)((character | 0x20) - 'a') < 26;
}

/* A host, a shell's version or a vtysh mode: "r1", "bash-5.2", "r1(config)". */
static bool is_plain_name(struct span name)
{
    for (size_t i = 0; i < name.length; i++) {
        if (!is_letter(name.text[i]) && !is_one_of(name.text[i], "0123456789-_.:/\\()"))
            return false;
    }
    return true;
}

/* "root@r1:~", "[root@r1 ~]", "/ ", "r1:~ me" or "PS C:\". */
static bool starts_shell_prompt(struct span word)
{
    return span_contains(word, "@") || span_contains(word, ":~") || span_is(word, "PS") ||
           is_one_of(*word.text, "/~");
}

/* "Site# A,10.0.0.0/8" is a row of a table. */
static bool has_address_cell(struct span text)
{
    for (size_t i = 0; i < text.length; i++) {
        struct span cell = span_skip_blanks(span_after(text, i + 1));
        span_take_start(&cell, "\"");
        struct prefix prefix;
        if (is_one_of(text.text[i], ",;|\t") && prefix_scan(cell, &prefix) > 0)
            return true;
    }
    return false;
}

static bool is_command(struct span text)
{
    return text.length == 0 ||
           ((is_letter(*text.text) || is_one_of(*text.text, "./")) &&
            !looks_like_address(span_peek_word(text)) && !has_address_cell(text));
}

/* Prompts of any other make show themselves by the command after their mark: "r1#show ip route". */
static bool precedes_known_command(struct span line, struct span *command)
{
    static const char *const programs[] = {"ip",   "route", "netstat", "cat",
                                           "sudo", "show",  "vtysh",   "birdc"};
    size_t mark = 0;
    while (mark < line.length && !is_one_of(line.text[mark], "$#>%"))
        mark++;
    if (mark < 2 || mark == line.length)
        return false;
    struct span name = {line.text, mark};
    if (span_has_any_of(name, "\",;|^\t{"))
        return false;
    /* A host, and perhaps a directory. Anything longer may be a route with a comment. */
    const struct span host = span_take_word(&name);
    const struct span directory = span_take_word(&name);
    if (looks_like_address(host) || span_trim(name).length > 0 ||
        (directory.length > 0 ? !is_one_of(*directory.text, "~/") : host.length < mark))
        return false;
    *command = span_skip_blanks(span_after(line, mark + 1));
    return is_command(*command) && span_find(span_peek_word(*command), programs,
                                             ARRAY_LENGTH(programs)) < ARRAY_LENGTH(programs);
}

/* The two lines of Kali's prompt, and Oh My Zsh's arrow. */
static bool is_decorated_prompt(struct span line, struct span *command)
{
    *command = line;
    return (span_take_start(command, "\u250c\u2500\u2500(") ||
            span_take_start(command, "\u2514\u2500$") ||
            span_take_start(command, "\u2514\u2500#") || span_take_start(command, "\u279c ")) &&
           !has_address_cell(*command);
}

static bool is_usual_prompt(struct span line, struct span *command)
{
    struct span rest = line;
    /* Python's "(venv) ". */
    if (span_starts_with(rest, "(") && span_contains(span_peek_word(rest), ")"))
        span_take_word(&rest);
    if (rest.length == 0)
        return false;
    const bool is_shell = starts_shell_prompt(span_peek_word(rest));
    for (unsigned i = 0; i < (is_shell ? MOST_PROMPT_WORDS : 1) && rest.length > 0; i++) {
        struct span name = span_take_word(&rest);
        /* The cells of a table's row, or the "^C" of a command that was stopped. */
        if (span_starts_with(rest, "\t") || span_has_any_of(name, "\",;|^") ||
            looks_like_address(name))
            return false;
        const char mark = name.text[--name.length];
        if (!is_one_of(mark, "$#>%"))
            continue;
        *command = span_skip_blanks(rest);
        /* "B>" starts a route of FRR's, "%" an error of FRR's, and "#" a comment. */
        const size_t shortest_name = mark == '$' ? 0 : mark == '#' ? 1 : 2;
        return (is_shell || (is_plain_name(name) && name.length >= shortest_name)) &&
               !looks_like_address(name) && is_command(*command);
    }
    return false;
}

bool prompt_parse(struct span line, struct span *command)
{
    line = span_trim(line);
    return is_usual_prompt(line, command) || is_decorated_prompt(line, command) ||
           (line.length > 0 && is_letter(*line.text) && !span_starts_with(line, "default") &&
            precedes_known_command(line, command));
}

bool is_session_message(struct span line)
{
    static const char *const starts[] = {
        "Hello, this is FRRouting", "Hello, this is Quagga", "Copyright 1996-",
        "[sudo] password for ",     "Last login: ",          "Script started on ",
        "Script done on ",          "=~=~=~=~=~=~=~=~=~=~=",
    };
    line = span_trim(line);
    for (size_t i = 0; i < ARRAY_LENGTH(starts); i++) {
        if (span_starts_with(line, starts[i]))
            return true;
    }
    /* "Connection to r1 closed by remote host." is no farewell. */
    return span_is(line, "exit") || span_is(line, "logout") ||
           (span_take_start(&line, "Connection to ") && span_take_word(&line).length > 0 &&
            span_is(line, " closed."));
}

bool is_code_fence(struct span line)
{
    line = span_trim(line);
    if (!span_take_start(&line, "```"))
        return false;
    while (line.length > 0 && is_letter(*line.text))
        line = span_after(line, 1);
    return line.length == 0;
}
