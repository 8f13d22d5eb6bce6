#include "verify/tracker.h"

#include "verify/confirm.h"

/* Two tables may have one title, so a name is kept with the number of earlier ones like it. */
static bool name_comparisons(struct tracker *tracker)
{
    const struct live_check *const live = tracker->live;
    struct memo uses = {0};
    bool done = true;
    while (done && tracker->name_of_comparison.count < live->comparisons.count) {
        const struct live_comparison *const next =
            &live->comparisons.items[tracker->name_of_comparison.count];
        const struct comparison_name name =
            comparison_name(&(struct comparison){.judge = next->judge, .slice = next->slice});
        const size_t length = strlen(name.text) + 1;
        uint32_t *const earlier = memo_slot(&uses, name.text, length);
        char key[sizeof name.text + sizeof *earlier];
        uint32_t number = 0;
        if (earlier) {
            memcpy(key, name.text, length);
            memcpy(key + length, earlier, sizeof *earlier);
            ++*earlier;
            number = intern(&tracker->names, key, length + sizeof *earlier);
        }
        done = number && VECTOR_PUSH(&tracker->name_of_comparison, number);
    }
    memo_free(&uses);
    return done;
}

static bool clear(struct tracker *tracker, struct tracked_finding *reported)
{
    const bool done = tracker->hooks.converged(
        tracker->hooks.context, interner_get(&tracker->names, reported->key.comparison), reported);
    finding_map_remove(&tracker->reported, reported);
    return done;
}

static bool suspect(struct tracker *tracker, const struct finding_key *key,
                    const struct judge *judge, const struct finding *finding)
{
    /* Against a listing that is not kept up to date, any change looks like one more fault. */
    const uint64_t signature = judge->has_daemon ? finding_signature(judge, finding) : 0;
    struct tracked_finding *known = finding_map_find(&tracker->suspects, key);
    if (!known || known->signature != signature) {
        if (tracker->suspects.count == 0)
            tracker->oldest = tracker->now;
        known = known ? known : finding_map_add(&tracker->suspects, key);
        if (!known)
            return false;
        known->since = tracker->now;
        known->signature = signature;
    }
    known->read = tracker->reads;
    return true;
}

static bool hear(void *context, size_t comparison, const struct finding *finding)
{
    struct tracker *const tracker = context;
    if (comparison >= tracker->name_of_comparison.count && !name_comparisons(tracker))
        return false;
    const struct finding_key key = {tracker_name_of(tracker, comparison), finding->prefix};
    struct tracked_finding *const reported = finding_map_find(&tracker->reported, &key);
    if (reported && finding->kind == FINDING_NONE)
        return clear(tracker, reported);
    if (reported) {
        reported->kind = finding->kind;
        reported->read = tracker->reads;
        return true;
    }
    if (finding->kind != FINDING_NONE)
        return suspect(tracker, &key, tracker->live->comparisons.items[comparison].judge, finding);
    struct tracked_finding *const known = finding_map_find(&tracker->suspects, &key);
    if (known)
        finding_map_remove(&tracker->suspects, known);
    return true;
}

/* A fault keeps its age, or routes that come and go within it could hide it for ever. */
static void pass_age_on(void *context, size_t comparison, const struct prefix *from,
                        const struct prefix *to)
{
    struct tracker *const tracker = context;
    const struct finding_key old = {tracker_name_of(tracker, comparison), *from};
    struct tracked_finding *const heir =
        finding_map_find(&tracker->suspects, &(struct finding_key){old.comparison, *to});
    /* Against an outdated listing, a new route only looks like a part of the fault. */
    if (!heir || tracker->live->comparisons.items[comparison].judge->has_daemon)
        return;
    const struct tracked_finding *const earlier = finding_map_find(&tracker->suspects, &old);
    const double since = earlier ? earlier->since : tracker->now - tracker->settle_seconds;
    heir->since = since < heir->since ? since : heir->since;
    tracker->oldest = since < tracker->oldest ? since : tracker->oldest;
}

static bool is_outdated(const void *tracker, const struct tracked_finding *finding)
{
    return finding->read != ((const struct tracker *)tracker)->reads;
}

bool tracker_open(struct tracker *tracker, struct live_check *live)
{
    tracker->live = live;
    tracker->reads++;
    tracker->name_of_comparison.count = 0;
    live->listen = hear;
    live->hand_over = pass_age_on;
    live->context = tracker;
    finding_keys keys = {0};
    bool done = live_check_open(live) && name_comparisons(tracker) &&
                finding_map_select(&tracker->suspects, is_outdated, tracker, &keys);
    for (size_t i = 0; done && i < keys.count; i++)
        finding_map_remove(&tracker->suspects,
                           finding_map_find(&tracker->suspects, &keys.items[i]));
    keys.count = 0;
    done = done && finding_map_select(&tracker->reported, is_outdated, tracker, &keys);
    for (size_t i = 0; done && i < keys.count; i++)
        done = clear(tracker, finding_map_find(&tracker->reported, &keys.items[i]));
    free(keys.items);
    return done;
}

static bool report(struct tracker *tracker, const struct finding_key *key)
{
    size_t index = 0;
    while (tracker_name_of(tracker, index) != key->comparison)
        index++;
    struct live_comparison *const comparison = &tracker->live->comparisons.items[index];
    const struct finding *finding;
    finding_map_remove(&tracker->suspects, finding_map_find(&tracker->suspects, key));
    if (!live_comparison_describe(comparison, &key->prefix, &finding))
        return false;
    struct tracked_finding *const reported =
        finding ? finding_map_add(&tracker->reported, key) : NULL;
    if (!reported)
        return !finding;
    reported->kind = finding->kind;
    reported->read = tracker->reads;
    reported->since = tracker->now;
    return tracker->hooks.diverged(tracker->hooks.context,
                                   interner_get(&tracker->names, key->comparison),
                                   comparison->judge, finding, &reported->description);
}

static bool is_older(const void *time, const struct tracked_finding *finding)
{
    return finding->since <= *(const double *)time;
}

bool tracker_confirm(struct tracker *tracker, double time)
{
    const double latest = time - tracker->settle_seconds;
    finding_keys keys = {0};
    bool done = finding_map_select(&tracker->suspects, is_older, &latest, &keys);
    for (size_t i = 0; done && i < keys.count; i++)
        done = report(tracker, &keys.items[i]);
    free(keys.items);
    tracker_find_oldest(tracker);
    return done;
}

void tracker_find_oldest(struct tracker *tracker)
{
    tracker->oldest = tracker->now;
    for (size_t i = 0; i < tracker->suspects.slot_count; i++) {
        const struct tracked_finding *const slot = &tracker->suspects.slots[i];
        if (slot->key.comparison && slot->since < tracker->oldest)
            tracker->oldest = slot->since;
    }
}

void tracker_interrupt(struct tracker *tracker)
{
    finding_map_free(&tracker->suspects);
}

void tracker_free(struct tracker *tracker)
{
    finding_map_free(&tracker->suspects);
    finding_map_free(&tracker->reported);
    interner_free(&tracker->names);
    free(tracker->name_of_comparison.items);
}
