#include "cli/plan.h"

#include <stdlib.h>

static bool add_source(struct plan *plan, struct source source)
{
    return VECTOR_PUSH(&plan->sources, (struct planned_source){.source = source});
}

static bool add_kernel_of(struct plan *plan, const struct daemon_site *site, struct notes *notes)
{
    const struct source kernel = {
        .kind = SOURCE_KERNEL, .argument = site->netns, .site = site, .is_implied = true};
    return add_source(plan, kernel) &&
           (!site->netns_is_unknown ||
            notes_add(notes, "cannot see which namespace the daemon runs in, and assumed this one; "
                             "use --kernel=NETNS if that is wrong"));
}

static bool find_evidence(struct plan *plan, size_t bird, struct notes *notes)
{
    size_t index = 0;
    while (index < plan->operand_count && plan->sources.items[index].source.kind != SOURCE_KERNEL)
        index++;
    const bool is_listed = index < plan->operand_count;
    plan->sources.items[bird].evidence = is_listed ? index : plan->sources.count;
    return is_listed || add_kernel_of(plan, &plan->sites[bird], notes);
}

static bool locate_daemons(struct plan *plan, const struct invocation *invocation,
                           struct notes *errors)
{
    bool done = true;
    for (size_t i = 0; i < plan->site_count; i++) {
        const struct source *const source = &invocation->sources.items[i];
        struct error error;
        if (source_is_daemon(source) &&
            !source_locate(source, invocation->timeout_seconds, &plan->sites[i], &error)) {
            notes_add(errors, "%s", error.message);
            done = false;
        }
    }
    return done;
}

bool plan_make(struct plan *plan, const struct invocation *invocation, struct notes *notes,
               struct notes *errors)
{
    const size_t count = invocation->sources.count;
    *plan = (struct plan){.sites = calloc(count, sizeof *plan->sites)};
    plan->site_count = plan->sites ? count : 0;
    if (!plan->sites || !locate_daemons(plan, invocation, errors))
        return false;

    const struct daemon_site *frr = NULL;
    for (size_t i = count; i-- > 0;)
        frr = invocation->sources.items[i].kind == SOURCE_FRR ? &plan->sites[i] : frr;
    for (size_t i = 0; i < count; i++) {
        struct source source = invocation->sources.items[i];
        source.site = frr;
        if (!add_source(plan, source))
            return false;
    }
    if (invocation_has_lone_daemon(invocation) && !add_kernel_of(plan, &plan->sites[0], notes))
        return false;
    plan->operand_count = plan->sources.count;

    for (size_t i = 0; i < count; i++) {
        if (invocation->sources.items[i].kind == SOURCE_BIRD && !find_evidence(plan, i, notes))
            return false;
    }
    return true;
}

void plan_free(struct plan *plan)
{
    for (size_t i = 0; i < plan->site_count; i++)
        daemon_site_free(&plan->sites[i]);
    free(plan->sites);
    free(plan->sources.items);
    *plan = (struct plan){0};
}
