/* Colour, alignment and the lines that all text reports share. */
#ifndef REPORT_TEXT_STYLE_H
#define REPORT_TEXT_STYLE_H

#include "fib/escape.h"
#include "report/report.h"

enum style {
    STYLE_PLAIN,
    STYLE_GOOD,
    STYLE_BAD,
    STYLE_WARNING,
    STYLE_STRONG,
    STYLE_FAINT,
};

static inline void set_style(const struct report *report, enum style style)
{
    static const char *const codes[] = {"\033[0m",  "\033[1;32m", "\033[1;31m",
                                        "\033[33m", "\033[1m",    "\033[2m"};
    if (report->color)
        write_string(report->writer, codes[style]);
}

/* Writes text that may come from outside. */
static inline void write_styled(const struct report *report, enum style style, const char *text)
{
    set_style(report, style);
    write_escaped(report->writer, text, ESCAPE_TEXT);
    set_style(report, STYLE_PLAIN);
}

/* Fills a column of `width`, of which `text` has taken its share, and leaves a gap after it. */
static inline void end_column(const struct report *report, const char *text, size_t width)
{
    const size_t used = escaped_width(text);
    write_format(report->writer, "%*s", (int)(used < width ? width - used : 0) + 3, "");
}

static inline size_t widen(size_t width, const char *text)
{
    return escaped_width(text) > width ? escaped_width(text) : width;
}

static inline void write_quantity(struct writer *writer, size_t count, const char *one,
                                  const char *many)
{
    write_format(writer, "%s %s", number_grouped(count).text, count == 1 ? one : many);
}

/* With an empty line before them if there are any and `after_gap`. */
void write_notes(const struct report *report, bool after_gap);

/* The report must have costs. */
void write_costs(const struct report *report);

#endif
