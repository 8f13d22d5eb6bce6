/* As in json.c, the keys are a promise to scripts. */
#include "report/network_reports.h"

#include "report/json_document.h"
#include "report/json_finding.h"

static void write_names(struct json *json, const char *key, const char *const *names, size_t count)
{
    json_open(json, key, '[');
    for (size_t i = 0; i < count; i++)
        json_string(json, NULL, names[i]);
    json_close(json, ']');
}

static void write_finding(struct json *json, const struct network_finding *finding)
{
    static const char *const manners[FAULT_MANNERS] = {[LOOP_ON_ALL_PATHS] = "all",
                                                       [LOOP_ON_SOME_PATHS] = "some",
                                                       [BLACKHOLE_NO_ROUTE] = "no-route",
                                                       [BLACKHOLE_ON_PURPOSE] = "dropped",
                                                       [BLACKHOLE_LINK_DOWN] = "link-down"};
    const struct fault *const fault = finding->fault;
    json_break_line(json, 2);
    json_open(json, NULL, '{');
    json_word(json, "kind", fault->kind == FAULT_LOOP ? "loop" : "blackhole");
    write_names(json, "routers", fault->names, fault->count);
    json_word(json, fault->kind == FAULT_LOOP ? "paths" : "reason", manners[fault->manner]);
    if (fault->other_count > 0)
        write_names(json, "also_through", fault->names + fault->count, fault->other_count);
    json_optional(json, "sent_by", finding->witnesses.sender);
    json_optional(json, "delivered_by", finding->witnesses.deliverer);
    if (fault->is_uncertain)
        json_bool(json, "ambiguous", true);
    const struct address example = network_example(finding);
    json_ranges(json, &finding->ranges, &finding->addresses, &example, fault->family);
    json_close(json, '}');
}

void network_as_json(const struct report *report, const struct network_check *check)
{
    static const char *const deaths[NORMAL_DEATHS] = {"after_defaults", "null_routed"};
    const struct network *const network = check->network;
    struct json json = {.writer = report->writer};
    json_begin_document(&json, check->findings.count ? "inconsistent" : "consistent");
    if (report->was_live)
        json_number(&json, "unsettled", check->unsettled);
    json_break_line(&json, 1);
    json_open(&json, "routers", '[');
    for (size_t i = 0; i < network->router_count; i++)
        json_string(&json, NULL, network->routers[i].label);
    json_close(&json, ']');
    json_break_line(&json, 1);
    json_open(&json, "next_hops", '{');
    json_number(&json, "owned", network->owned_hops);
    json_number(&json, "leaving", network->leaving_hops);
    json_close(&json, '}');
    json_break_line(&json, 1);
    json_open(&json, "normal", '{');
    for (enum normal_death death = 0; death < NORMAL_DEATHS; death++)
        json_addresses(&json, deaths[death], &check->normal_deaths[death][FAMILY_IPV4],
                       &check->normal_deaths[death][FAMILY_IPV6]);
    json_close(&json, '}');
    json_break_line(&json, 1);
    json_open(&json, "findings", '[');
    for (size_t i = 0; i < check->findings.count; i++)
        write_finding(&json, &check->findings.items[i]);
    json_close(&json, ']');
    json_end_document(&json, report, &(struct notes){0});
}

static void write_decision_keys(struct json *json, const struct trace *trace,
                                const struct trace_step *step)
{
    const struct policy *const policy = step_policy(trace, step);
    const struct route *const route = decision_route(policy, &step->decision);
    const struct prefix prefix = step_prefix(trace, step);
    if (step->decision.rule)
        json_number(json, "rule", step->decision.rule->priority);
    if (route)
        json_string(
            json, "table",
            table_title(&policy->set.columns.items[step->decision.column].table->name).text);
    json_begin(json, "route");
    json->needs_comma = false;
    json_route(json, route, &prefix, &policy->options);
}

void trace_as_json(const struct report *report, const struct trace *trace)
{
    struct json json = {.writer = report->writer};
    json_begin_document(&json, trace_has_fault(trace) ? "inconsistent" : "consistent");
    json_word(&json, "address", host_text(&trace->address).text);
    json_break_line(&json, 1);
    json_open(&json, "steps", '[');
    for (size_t i = 0; i < trace->steps.count; i++) {
        const struct trace_step *const step = &trace->steps.items[i];
        json_break_line(&json, 2);
        json_open(&json, NULL, '{');
        if (step->hop) {
            json_number(&json, "parent", step->parent);
            json_optional(&json, "gateway",
                          prefix_is_set(&step->hop->gateway) ? host_text(&step->hop->gateway).text
                                                             : step->hop->label);
            json_optional(&json, "dev", step->hop->device);
        }
        if (step->certainty == OWNERS_AMBIGUOUS)
            json_bool(&json, "ambiguous", true);
        json_string(&json, "router",
                    step->place == TRACE_NO_PLACE ? NULL
                                                  : trace->network->places.items[step->place].name);
        json_word(&json, "outcome", trace_outcome_name(step->outcome));
        if (step_has_decision(step))
            write_decision_keys(&json, trace, step);
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_end_document(&json, report, &(struct notes){0});
}
