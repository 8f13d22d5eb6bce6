#include "verify/network_check.h"

#include <pthread.h>

#include "fib/parallel.h"
#include "verify/comparison.h"
#include "verify/sweep.h"

static const struct prefix never_forwarded[] = {
    {{{0}}, FAMILY_IPV4, 32},         {{{0x7f000000}}, FAMILY_IPV4, 8},
    {{{0xe0000000}}, FAMILY_IPV4, 4}, {{{0xffffffff}}, FAMILY_IPV4, 32},
    {{{0}}, FAMILY_IPV6, 127},        {{{0xfe800000}}, FAMILY_IPV6, 10},
    {{{0xff000000}}, FAMILY_IPV6, 8},
};

/* A fault of some row. */
struct sighting {
    uint32_t fault;
    struct witnesses witnesses;
};

struct row_result {
    /* Its sightings, among those of the thread that inspected it. */
    uint32_t thread;
    uint32_t first;
    uint32_t count;
    unsigned deaths;
};

struct stretch {
    struct range range;
    uint32_t row;
};

struct analysis;

/* What one thread has done. */
struct worker {
    struct analysis *analysis;
    uint32_t index;
    struct inspector *inspector;
    /* A narrow row is looked up here first, without the lock. */
    struct memo recent;
    range_list ranges;
    VECTOR(struct stretch) stretches;
    VECTOR(struct sighting) sightings;
    bool failed;
};

/* Of one family. */
struct analysis {
    struct network_check *check;
    enum family family;
    struct space space;
    struct partition partition;
    struct worker *workers;
    size_t threads;
    /* It guards the check's faults, and these two. */
    pthread_mutex_t lock;
    struct interner rows;
    VECTOR(struct row_result) results;
};

static bool note_fault(void *context, const struct fault *fault, struct witnesses witnesses)
{
    struct worker *const worker = context;
    pthread_mutex_lock(&worker->analysis->lock);
    const struct sighting sighting = {
        intern(&worker->analysis->check->faults, fault, fault_size(fault)), witnesses};
    pthread_mutex_unlock(&worker->analysis->lock);
    return sighting.fault && VECTOR_PUSH(&worker->sightings, sighting);
}

/* Numbers a row, and inspects it unless some thread has. Returns 0 when memory runs out. */
static uint32_t number_row(struct worker *worker, const uint32_t *row, size_t size)
{
    struct analysis *const analysis = worker->analysis;
    pthread_mutex_lock(&analysis->lock);
    const uint32_t number = intern(&analysis->rows, row, size);
    const bool is_new = number > analysis->results.count;
    const bool has_room = !is_new || VECTOR_PUSH(&analysis->results, (struct row_result){0});
    pthread_mutex_unlock(&analysis->lock);
    if (!is_new || !has_room)
        return has_room ? number : 0;
    struct row_result result = {.thread = worker->index,
                                .first = (uint32_t)worker->sightings.count};
    if (!inspect_row(worker->inspector, row, analysis->family, &result.deaths))
        return 0;
    result.count = (uint32_t)worker->sightings.count - result.first;
    pthread_mutex_lock(&analysis->lock);
    analysis->results.items[number - 1] = result;
    pthread_mutex_unlock(&analysis->lock);
    return number;
}

static bool visit_node(void *context, const struct sweep_node *node)
{
    enum {
        WIDEST_RECENT = 256
    };
    struct worker *const worker = context;
    const size_t size = worker->analysis->partition.width * sizeof *node->row;
    if (!sweep_ranges(node, &worker->analysis->space, &worker->ranges))
        return false;
    if (worker->ranges.count == 0)
        return true;
    uint32_t unshared = 0;
    uint32_t *const number =
        size <= WIDEST_RECENT && worker->recent.values.count < MEMO_MOST_USEFUL_KEYS
            ? memo_slot(&worker->recent, node->row, size)
            : &unshared;
    if (number && *number == 0)
        *number = number_row(worker, node->row, size);
    for (size_t i = 0; number && *number && i < worker->ranges.count; i++) {
        if (!VECTOR_PUSH(&worker->stretches, (struct stretch){worker->ranges.items[i], *number}))
            return false;
    }
    return number && *number;
}

static void work(void *context, size_t index)
{
    struct analysis *const analysis = context;
    /* On our own stack, it shares no cache line with another thread's. */
    struct worker worker = {.analysis = analysis, .index = (uint32_t)index};
    worker.inspector = inspector_new(analysis->check->network, note_fault, &worker);
    worker.failed = !worker.inspector ||
                    !sweep(&analysis->partition, (struct sweep_share){index, analysis->threads},
                           (struct sweep_visitor){.visit = visit_node, .context = &worker});
    inspector_free(worker.inspector);
    memo_free(&worker.recent);
    free(worker.ranges.items);
    analysis->workers[index] = worker;
}

/* The lowest, but not one that lies wholly among the reserved addresses at the bottom. */
static bool is_better_sample(const struct range *range, const struct range *best,
                             enum family family)
{
    const uint32_t first_usable = family == FAMILY_IPV4 ? 0x01000000 : 0x20000000;
    const bool is_usable = range->last.word[0] >= first_usable;
    return is_usable != (best->last.word[0] >= first_usable)
               ? is_usable
               : address_compare(&range->first, &best->first) < 0;
}

struct address network_example(const struct network_finding *finding)
{
    struct range sample = finding->sample;
    return ranges_example(&(range_list){&sample, 1, 1}, finding->fault->family);
}

static bool add_stretch(const struct analysis *analysis, const struct stretch *stretch)
{
    struct network_check *const check = analysis->check;
    const struct row_result *const result = &analysis->results.items[stretch->row - 1];
    for (enum normal_death death = 0; result->deaths && death < NORMAL_DEATHS; death++) {
        const struct count addresses = count_of_range(&stretch->range, analysis->family);
        if (result->deaths >> death & 1)
            count_add(&check->normal_deaths[death][analysis->family], &addresses);
    }
    for (uint32_t i = 0; i < result->count; i++) {
        const struct sighting *const sighting =
            &analysis->workers[result->thread].sightings.items[result->first + i];
        struct network_finding *const finding = &check->findings.items[sighting->fault - 1];
        range_list *const ranges = &finding->ranges;
        if (!VECTOR_PUSH(ranges, stretch->range))
            return false;
        if (ranges->count == 1 ||
            is_better_sample(&stretch->range, &finding->sample, analysis->family)) {
            finding->sample = stretch->range;
            finding->witnesses = sighting->witnesses;
        }
    }
    return true;
}

static bool collect(struct analysis *analysis)
{
    struct network_check *const check = analysis->check;
    bool done = true;
    for (size_t i = 0; i < analysis->threads; i++)
        done &= !analysis->workers[i].failed;
    while (done && check->findings.count < interner_count(&check->faults)) {
        const struct network_finding finding = {
            .fault = interner_get(&check->faults, (uint32_t)check->findings.count + 1)};
        done = VECTOR_PUSH(&check->findings, finding);
    }
    for (size_t i = 0; i < analysis->threads; i++) {
        for (size_t k = 0; done && k < analysis->workers[i].stretches.count; k++)
            done = add_stretch(analysis, &analysis->workers[i].stretches.items[k]);
    }
    for (size_t i = 0; i < analysis->threads; i++) {
        free(analysis->workers[i].stretches.items);
        free(analysis->workers[i].sightings.items);
    }
    check->rows += analysis->results.count;
    return done;
}

static bool analyse_family(struct network_check *check, struct network *network,
                           const struct compare_options *options, enum family family)
{
    const size_t width = network->places.count;
    struct entry_list *const lists = calloc(width, sizeof *lists);
    size_t entries = 0;
    bool is_wide = false;
    for (size_t i = 0; i < width; i++) {
        entries += network->places.items[i].entries[family].count;
        is_wide |= network->places.items[i].entries[family].is_wide;
    }
    struct analysis analysis = {.check = check,
                                .family = family,
                                .lock = PTHREAD_MUTEX_INITIALIZER,
                                .threads = parallel_threads_for(entries / ENTRIES_WORTH_A_THREAD)};
    analysis.workers = calloc(analysis.threads, sizeof *analysis.workers);
    bool done = lists && analysis.workers && space_init(&analysis.space, family, options);
    for (size_t i = 0; done && i < width; i++) {
        done = !is_wide || entry_list_widen(&network->places.items[i].entries[family]);
        lists[i] = network->places.items[i].entries[family];
    }
    done = done && partition_init(&analysis.partition, lists, width, PART_ENTRIES);
    if (done)
        parallel_for(analysis.threads, analysis.threads, work, &analysis);
    done = done && collect(&analysis);
    partition_free(&analysis.partition);
    space_free(&analysis.space);
    interner_free(&analysis.rows);
    free(analysis.results.items);
    free(analysis.workers);
    free(lists);
    return done;
}

static int compare_names(const struct fault *a, const struct fault *b)
{
    for (size_t i = 0; i < a->count && i < b->count; i++) {
        const int order = strcmp(a->names[i], b->names[i]);
        if (order != 0)
            return order;
    }
    return a->count - b->count;
}

static int compare_findings(const void *left, const void *right)
{
    const struct network_finding *const a = left;
    const struct network_finding *const b = right;
    if (a->fault->kind != b->fault->kind)
        return a->fault->kind - b->fault->kind;
    if (a->fault->family != b->fault->family)
        return a->fault->family - b->fault->family;
    const int order = address_compare(&a->ranges.items[0].first, &b->ranges.items[0].first);
    return order != 0 ? order : compare_names(a->fault, b->fault);
}

bool network_check_run(struct network_check *check, struct network *network,
                       const struct compare_options *options)
{
    *check = (struct network_check){.network = network};
    struct compare_options narrowed = *options;
    memset(&narrowed.ignored, 0, sizeof narrowed.ignored);
    bool done = true;
    for (size_t i = 0; done && i < options->ignored.count + ARRAY_LENGTH(never_forwarded); i++)
        done = VECTOR_PUSH(&narrowed.ignored, i < options->ignored.count
                                                  ? options->ignored.items[i]
                                                  : never_forwarded[i - options->ignored.count]);
    for (enum family family = 0; done && family < FAMILY_COUNT; family++)
        done = options->skip_family[family] || analyse_family(check, network, &narrowed, family);
    free(narrowed.ignored.items);
    for (size_t i = 0; done && i < check->findings.count; i++) {
        struct network_finding *const finding = &check->findings.items[i];
        ranges_tidy(&finding->ranges, finding->fault->family);
        finding->addresses = ranges_count(&finding->ranges, finding->fault->family);
    }
    if (done)
        VECTOR_SORT(&check->findings, compare_findings);
    return done;
}

/* Adds what a finding has in common with the earlier findings of the same routers. */
static bool add_lasting_ranges(const struct network_finding *finding,
                               const struct network_check *earlier, range_list *lasting)
{
    for (size_t i = 0; i < earlier->findings.count; i++) {
        const struct network_finding *const old = &earlier->findings.items[i];
        if (old->fault->kind != finding->fault->kind ||
            old->fault->family != finding->fault->family ||
            compare_names(old->fault, finding->fault) != 0)
            continue;
        const struct space space = {finding->fault->family, old->ranges};
        for (size_t k = 0; k < finding->ranges.count; k++) {
            if (!cutter_finish(&(struct cutter){
                    .space = &space, .result = lasting, .rest = finding->ranges.items[k]}))
                return false;
        }
    }
    return true;
}

bool network_check_confirm(struct network_check *check, const struct network_check *earlier)
{
    size_t kept = 0;
    bool done = true;
    for (size_t i = 0; i < check->findings.count; i++) {
        struct network_finding finding = check->findings.items[i];
        range_list lasting = {0};
        done = done && add_lasting_ranges(&finding, earlier, &lasting);
        free(finding.ranges.items);
        ranges_tidy(&lasting, finding.fault->family);
        finding.ranges = lasting;
        finding.addresses = ranges_count(&lasting, finding.fault->family);
        const struct space space = {finding.fault->family, lasting};
        const struct prefix example = {network_example(&finding), finding.fault->family,
                                       (uint16_t)family_bits(finding.fault->family)};
        if (lasting.count > 0 && !space_covers(&space, &example)) {
            finding.sample = lasting.items[0];
            finding.witnesses = (struct witnesses){0};
        }
        if (lasting.count > 0)
            check->findings.items[kept++] = finding;
    }
    check->unsettled = check->findings.count - kept;
    check->findings.count = kept;
    return done;
}

void network_check_free(struct network_check *check)
{
    for (size_t i = 0; i < check->findings.count; i++)
        free(check->findings.items[i].ranges.items);
    free(check->findings.items);
    interner_free(&check->faults);
    *check = (struct network_check){0};
}
