#include "formats/paste.h"

#include <errno.h>
#include <stdlib.h>

#include "formats/ip_batch.h"
#include "formats/prompt.h"
#include "formats/snapshot.h"

enum {
    ESCAPE = 0x1b,
    LATIN_1_NO_BREAK_SPACE = 0xa0,
    LONGEST_SEQUENCE = 512,
    SAMPLE_BYTES = 64 << 10,
};

enum listing_kind {
    LISTING_IPV4,
    LISTING_IPV6,
    LISTING_NEXTHOPS,
    /* No prompt has said. */
    LISTING_UNKNOWN,
    LISTING_KIND_COUNT,
};

struct paste {
    struct input *raw;
    /* A snapshot's names may hold any printable character. */
    bool keeps_unicode;
    bool ends_lines_with_return;
    /* The last block ended within a line, which is too long to be a prompt. */
    bool is_mid_line;
    /* Some output has come since the last prompt. */
    bool is_in_output;
    bool has_typed_changes;
    enum listing_kind next_listing;
    size_t listings[LISTING_KIND_COUNT];
    /* The start of a line that the last block did not finish. */
    size_t held_length;
    char held[INPUT_BLOCK];
};

/* These return how many bytes the text's first character or sequence takes, or 0 for no match. */

static size_t control_sequence_length(struct span text)
{
    size_t i = 2;
    while (i < text.length && text.text[i] >= '0' && text.text[i] <= '?')
        i++;
    /* Colour, erasing, modes and home. Text around other cursor movements is not what it seems. */
    return i < text.length && text.text[i] && strchr("mKJHhl", text.text[i]) ? i + 1 : 0;
}

/* A prompt sets the window's title with one. */
static size_t system_command_length(struct span text)
{
    for (size_t i = 2; i < text.length && text.text[i] != '\n'; i++) {
        if (text.text[i] == '\a' || (text.text[i] == '\\' && text.text[i - 1] == ESCAPE))
            return i + 1;
    }
    return 0;
}

static size_t escape_length(struct span text)
{
    if (text.length > LONGEST_SEQUENCE)
        text.length = LONGEST_SEQUENCE;
    if (span_starts_with(text, "\x1b["))
        return control_sequence_length(text);
    if (span_starts_with(text, "\x1b]"))
        return system_command_length(text);
    /* `tput sgr0` also resets the character set. */
    return span_starts_with(text, "\x1b(B") ? 3 : 0;
}

static size_t wide_space_length(struct span text)
{
    if (span_starts_with(text, "\xc2\xa0"))
        return 2;
    const bool is_typographic =
        text.length >= 3 && span_starts_with(text, "\xe2\x80") &&
        ((uint8_t)(text.text[2] - 0x80) <= 0x0a || (uint8_t)text.text[2] == 0xaf);
    return is_typographic || span_starts_with(text, "\xe3\x80\x80") ? 3 : 0;
}

/* A byte order mark, which files that were joined have in the middle, or a space of no width. */
static size_t invisible_length(struct span text)
{
    return span_starts_with(text, "\xef\xbb\xbf") || span_starts_with(text, "\xe2\x80\x8b") ? 3 : 0;
}

/* Copies a line to `start`, which is not after it, and returns the copy. */
static struct span copy_plainly(const struct paste *paste, struct span line, char *start)
{
    char *to = start;
    while (line.length > 0) {
        const uint8_t byte = (uint8_t)*line.text;
        size_t length = byte == ESCAPE ? escape_length(line) : 0;
        /* Bash sends one between a command and its output. */
        if (byte == '\r' && to == start)
            length = 1;
        if (byte >= 0x80 && (!paste->keeps_unicode || to == start))
            length = invisible_length(line);
        if (length == 0 && byte >= 0x80 && !paste->keeps_unicode) {
            const bool is_latin_1 =
                byte == LATIN_1_NO_BREAK_SPACE && (to == start || (uint8_t)to[-1] < 0x80);
            length = is_latin_1 ? 1 : wide_space_length(line);
            if (length > 0)
                *to++ = ' ';
        }
        if (length == 0)
            *to++ = (char)byte;
        line = span_after(line, length ? length : 1);
    }
    return (struct span){start, (size_t)(to - start)};
}

static enum listing_kind listing_of(struct span command)
{
    static const char *const ipv6_words[] = {"-6", "-6n", "-n6", "-6rn", "-rn6", "-nr6"};
    if (span_contains(command, "nexthop"))
        return LISTING_NEXTHOPS;
    if (span_contains(command, "ipv6") || span_contains(command, "inet6") ||
        span_contains(command, "master6") || span_contains(command, "kernel6"))
        return LISTING_IPV6;
    while (command.length > 0) {
        if (span_find(span_take_word(&command), ipv6_words, ARRAY_LENGTH(ipv6_words)) <
            ARRAY_LENGTH(ipv6_words))
            return LISTING_IPV6;
    }
    return LISTING_IPV4;
}

static bool is_output(struct paste *paste, struct span line)
{
    struct span command;
    if (prompt_parse(line, &command)) {
        paste->is_in_output = false;
        paste->next_listing = listing_of(command);
        paste->has_typed_changes |= ip_batch_recognize(command);
        return false;
    }
    if (is_code_fence(line) || (!paste->is_in_output && is_session_message(line)))
        return false;
    if (!paste->is_in_output && span_trim(line).length > 0) {
        paste->is_in_output = true;
        paste->listings[paste->next_listing]++;
    }
    return true;
}

typedef int8_t byte_vector __attribute__((vector_size(16)));

/* Every line that needs work after the first of an output has one of these bytes. */
static inline bool has_notable_byte(byte_vector bytes)
{
    const byte_vector found = (bytes < 0) | (bytes == ESCAPE) | ((bytes >= '#') & (bytes <= '%')) |
                              (bytes == '>') | (bytes == '`');
    uint64_t halves[2];
    memcpy(halves, &found, sizeof halves);
    return halves[0] | halves[1];
}

/* The length of the whole lines at the start of the text that surely need no work. */
static size_t clean_length(struct span text)
{
    size_t length = 0;
    for (byte_vector bytes; text.length - length >= sizeof bytes; length += sizeof bytes) {
        memcpy(&bytes, text.text + length, sizeof bytes);
        if (has_notable_byte(bytes))
            break;
    }
    const char *const newline = memrchr(text.text, '\n', length);
    return newline ? (size_t)(newline + 1 - text.text) : 0;
}

/* Cleans the first `size` bytes of the buffer in place, and returns how many are left. */
static size_t clean(struct paste *paste, char *buffer, size_t size)
{
    char *to = buffer;
    for (struct span rest = {buffer, size}, line; rest.text && rest.length > 0;) {
        const size_t skipped = paste->is_in_output && !paste->is_mid_line ? clean_length(rest) : 0;
        if (to != rest.text)
            memmove(to, rest.text, skipped);
        to += skipped;
        rest = span_after(rest, skipped);

        span_take_field(&rest, '\n', &line);
        line = copy_plainly(paste, line, to);
        if (paste->is_mid_line || is_output(paste, line))
            to += line.length;
        paste->is_mid_line = !rest.text;
        if (rest.text)
            *to++ = '\n';
    }
    return (size_t)(to - buffer);
}

/* Where to cut a block: after its last line, or else where no character or sequence is split. */
static size_t whole_length(const char *buffer, size_t size)
{
    const char *const newline = memrchr(buffer, '\n', size);
    if (newline)
        return (size_t)(newline + 1 - buffer);
    const char *const escape = memrchr(buffer + size - LONGEST_SEQUENCE, ESCAPE, LONGEST_SEQUENCE);
    size_t length = escape ? (size_t)(escape - buffer) : size - 1;
    for (unsigned i = 0; i < 3 && ((uint8_t)buffer[length] & 0xc0) == 0x80; i++)
        length--;
    return length;
}

/* Reads until the buffer has a newline or is full. `*used` stays as it was only at the end. */
static bool read_more(struct paste *paste, char *buffer, size_t *used)
{
    for (size_t size = 1; size > 0 && *used < INPUT_BLOCK;) {
        char *const fresh = buffer + *used;
        size = INPUT_BLOCK - *used;
        if (!input_read(paste->raw, fresh, &size))
            return false;
        for (size_t i = 0; paste->ends_lines_with_return && i < size; i++)
            fresh[i] = (char)(fresh[i] == '\r' ? '\n' : fresh[i]);
        *used += size;
        if (memchr(fresh, '\n', size))
            break;
    }
    return true;
}

static bool read_cleaned(void *context, char *buffer, size_t *size, struct error *error)
{
    (void)error;
    struct paste *const paste = context;
    size_t used;
    do {
        used = paste->held_length;
        memcpy(buffer, paste->held, used);
        if (!read_more(paste, buffer, &used))
            return false;
        const size_t whole = input_is_drained(paste->raw) ? used : whole_length(buffer, used);
        paste->held_length = used - whole;
        memcpy(paste->held, buffer + whole, paste->held_length);
        *size = clean(paste, buffer, whole);
    } while (*size == 0 && used > 0);
    return true;
}

bool paste_open(struct input *raw, struct filter *filter)
{
    struct span sample = input_peek(raw, SAMPLE_BYTES);
    if (sample.length > SAMPLE_BYTES)
        sample.length = SAMPLE_BYTES;
    struct paste *const paste = malloc(sizeof *paste);
    if (!paste)
        return fail_errno(raw->error, ENOMEM);
    memset(paste, 0, offsetof(struct paste, held));
    paste->raw = raw;
    paste->keeps_unicode = span_contains(sample, SNAPSHOT_MAGIC " ");
    paste->ends_lines_with_return = !span_contains(sample, "\n") && span_contains(sample, "\r");
    paste->next_listing = LISTING_UNKNOWN;
    *filter = (struct filter){{read_cleaned, paste}, free};
    return true;
}

bool paste_repeats_a_listing(const struct filter *filter)
{
    const struct paste *const paste = filter->stream.context;
    return paste->listings[LISTING_IPV4] > 1 || paste->listings[LISTING_IPV6] > 1;
}

bool paste_has_typed_changes(const struct filter *filter)
{
    const struct paste *const paste = filter->stream.context;
    return paste->has_typed_changes;
}
