#include "report/text_style.h"

void write_notes(const struct report *report, bool after_gap)
{
    if (after_gap && report->notes->lines.count > 0)
        write_char(report->writer, '\n');
    for (size_t i = 0; i < report->notes->lines.count; i++) {
        write_styled(report, STYLE_WARNING, "note");
        write_string(report->writer, ": ");
        write_escaped(report->writer, report->notes->lines.items[i], ESCAPE_TEXT);
        write_char(report->writer, '\n');
    }
}

void write_costs(const struct report *report)
{
    write_format(report->writer, "read in %.1f ms, verified after %.1f ms; peak memory %.1f MB\n",
                 1e3 * report->costs->read_seconds, 1e3 * report->costs->total_seconds,
                 (double)report->costs->peak_memory_bytes / 1e6);
}
