#include "verify/judge.h"

bool judge_init(struct judge *judge, const struct table_set *set,
                const struct compare_options *options)
{
    *judge = (struct judge){.set = set, .options = options};
    judge->has_daemon = set_find_column(set, origin_is_daemon) != NULL;
    judge->is_exact = options->exactness == EXACT_BY_DEFAULT ? judge->has_daemon
                                                             : options->exactness == EXACT_ALWAYS;
    if (options->is_coverage) {
        judge->is_exact = false;
        return actions_init(&judge->actions, set, &judge->match, options);
    }
    if (!match_decide(set, options, &judge->match) ||
        !actions_init(&judge->actions, set, &judge->match, options))
        return false;
    struct match strict = judge->match;
    strict.device_kinds = HOP_KINDS_ALL;
    return !judge->match.apart || actions_init(&judge->strict_actions, set, &strict, options);
}

void judge_free(struct judge *judge)
{
    actions_free(&judge->actions);
    actions_free(&judge->strict_actions);
}

enum finding_kind judge_difference(const struct judge *judge, const uint32_t *row)
{
    if (judge->options->is_coverage)
        return FINDING_UNCOVERED;
    size_t forwarding = 0;
    for (size_t i = 0; i < judge_width(judge); i++) {
        const struct route *const route = judge_route(judge, i, row[i]);
        forwarding += route && route_type_forwards(route_effect(route));
    }
    if (forwarding == 0)
        return FINDING_DROP_TYPE;
    return forwarding == judge_width(judge) ? FINDING_NEXT_HOP : FINDING_BLACKHOLE;
}

const char *finding_kind_name(enum finding_kind kind)
{
    static const char *const names[FINDING_KIND_COUNT] = {
        [FINDING_NONE] = "none",         [FINDING_BLACKHOLE] = "blackhole",
        [FINDING_NEXT_HOP] = "next-hop", [FINDING_DROP_TYPE] = "drop-type",
        [FINDING_LATENT] = "latent",     [FINDING_UNCOVERED] = "uncovered",
    };
    return names[kind];
}
