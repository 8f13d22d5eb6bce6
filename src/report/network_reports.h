/* The parts of the formats (report.h) that are for `network` and `trace`. */
#ifndef REPORT_NETWORK_REPORTS_H
#define REPORT_NETWORK_REPORTS_H

#include "report/report.h"

void network_as_text(const struct report *report, const struct network_check *check);
void network_as_json(const struct report *report, const struct network_check *check);
void trace_as_text(const struct report *report, const struct trace *trace);
void trace_as_json(const struct report *report, const struct trace *trace);

/* "10.0.0.0/8", or "10.0.0.1 to 10.0.0.7" if it is no prefix. */
void write_range(struct writer *writer, const struct range *range, enum family family);

/* What decided at a step's place: "10.0.0.0/8 in table 7, bgp", "rule 100: prohibit" or "no route".
 */
void write_decision(struct writer *writer, const struct trace *trace,
                    const struct trace_step *step);

static inline bool step_has_decision(const struct trace_step *step)
{
    return step->place != TRACE_NO_PLACE && step->outcome != OUTCOME_LOOP &&
           step->outcome != OUTCOME_AS_ABOVE;
}

static inline struct prefix step_prefix(const struct trace *trace, const struct trace_step *step)
{
    struct prefix prefix = trace->address;
    prefix.length = (uint16_t)step->decision.length;
    prefix_clear_host_bits(&prefix);
    return prefix;
}

static inline const struct policy *step_policy(const struct trace *trace,
                                               const struct trace_step *step)
{
    return &trace->network->policies[trace->network->places.items[step->place].router];
}

#endif
