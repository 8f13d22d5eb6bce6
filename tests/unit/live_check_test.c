/* After any number of changes, the incremental state must be that of a fresh check. */
#include "unit.h"

#include <stdio.h>
#include <stdlib.h>

#include "fib/prefix_text.h"
#include "verify/cause.h"
#include "verify/finding_map.h"
#include "verify/live_check.h"

enum {
    TABLES = 3,
    PREFIXES = 400,
    METRICS = 2,
    CHANGES = 100000,
    CHANGES_BETWEEN_CHECKS = 250,
    /* 0 is no route. */
    KINDS_OF_ROUTE = 7,
};

struct world {
    struct prefix prefixes[PREFIXES];
    unsigned kinds[TABLES][PREFIXES][METRICS];
    /* The first table is a daemon's, and so never changes. */
    bool has_daemon;
    /* The first table has a TOS route. */
    bool has_slice;
    struct compare_options options;
    struct finding_map heard;
    struct route *route;
    uint64_t seed;
};

static void make_route(struct route *route, unsigned kind, uint32_t metric,
                       const struct prefix *prefix)
{
    static const uint8_t types[KINDS_OF_ROUTE] = {[5] = ROUTE_BLACKHOLE, [6] = ROUTE_THROW};
    route_clear(route);
    route->type = types[kind];
    route->metric = metric + 1;
    route->protocol = kind == 3 ? "boot" : "bgp";
    *route_add_hop(route) = (struct hop){
        .gateway = {{{kind}}, FAMILY_IPV4, 32}, .weight = 1, .flags = kind == 4 ? HOP_DEAD : 0};
    route_normalize(route, prefix);
}

/* Mostly relatives of earlier ones, so that they nest and fill each other. */
static void choose_prefixes(struct world *world)
{
    world->prefixes[1].family = FAMILY_IPV6;
    for (size_t count = 2; count < PREFIXES;) {
        struct prefix prefix = world->prefixes[random_below(&world->seed, count)];
        const unsigned longer =
            1 + random_below(&world->seed, random_below(&world->seed, 8) ? 2 : 60);
        for (unsigned i = 0; i < longer && prefix.length < family_bits(prefix.family);
             i++, prefix.length++)
            prefix.address.word[prefix.length / 32] |= random_below(&world->seed, 2)
                                                       << (31 - prefix.length % 32);
        size_t same = 0;
        while (same < count && prefix_compare(&world->prefixes[same], &prefix) != 0)
            same++;
        if (same == count)
            world->prefixes[count++] = prefix;
    }
}

static struct table_home home_of(size_t table)
{
    return (struct table_home){{1, table + 1}, TABLE_MAIN};
}

struct dump {
    struct router routers[TABLES];
    struct router *pointers[TABLES + 1];
    struct operand operands[TABLES];
    struct check check;
};

static void dump_world(struct dump *dump, const struct world *world)
{
    for (size_t i = 0; i < TABLES; i++) {
        const bool is_daemon = i == 0 && world->has_daemon;
        struct router *const router = dump->pointers[i] = &dump->routers[i];
        *router = (struct router){.origin = is_daemon ? ORIGIN_FRR : ORIGIN_KERNEL,
                                  .stated_fields = FIELDS_ALL};
        struct table *const table = router_add_table(router, (struct table_name){.id = TABLE_MAIN});
        table->home = is_daemon ? (struct table_home){0} : home_of(i);
        for (size_t k = 0; k < (size_t)PREFIXES * METRICS; k++) {
            const unsigned kind = world->kinds[i][k / METRICS][k % METRICS];
            make_route(world->route, kind, k % METRICS, &world->prefixes[k / METRICS]);
            assert_true(!kind || table_add(table, &world->prefixes[k / METRICS], world->route));
        }
        make_route(world->route, 1, 0, &world->prefixes[0]);
        world->route->tos = 0x10;
        assert_true(
            i > 0 || !world->has_slice ||
            table_add(table, &(struct prefix){{{0x80000000}}, FAMILY_IPV4, 1}, world->route));
        assert_true(router_finish(router));
        dump->operands[i] = (struct operand){"", router};
    }
    dump->pointers[TABLES] = NULL;
    assert_true(check_prepare(&dump->check, dump->operands, TABLES, &world->options));
}

static void free_dump(struct dump *dump)
{
    check_free(&dump->check);
    for (size_t i = 0; i < TABLES; i++)
        router_free(&dump->routers[i]);
}

static bool hear(void *context, size_t comparison, const struct finding *finding)
{
    struct finding_map *const heard = context;
    const struct finding_key key = {(uint32_t)comparison + 1, finding->prefix};
    struct tracked_finding *const known = finding_map_find(heard, &key);
    if (finding->kind != FINDING_NONE)
        (known ? known : finding_map_add(heard, &key))->kind = finding->kind;
    else if (known)
        finding_map_remove(heard, known);
    return finding->kind != FINDING_NONE || known;
}

static void compare_with(const struct world *world, struct live_comparison *live,
                         const struct comparison *fresh)
{
    struct finding_cursor cursor;
    findings_open(&cursor, fresh);
    for (const struct finding *expected; (expected = findings_next(&cursor));) {
        const struct finding_key key = {(uint32_t)live->index + 1, expected->prefix};
        const struct tracked_finding *const heard = finding_map_find(&world->heard, &key);
        const struct finding *actual;
        assert_true(live_comparison_describe(live, &expected->prefix, &actual));
        if (!heard || !actual) {
            stop_test("%s is missing\n", prefix_text(&expected->prefix).text);
            break;
        }
        assert_int_equal(heard->kind, expected->kind);
        assert_int_equal(finding_cause(live->judge, actual), finding_cause(fresh->judge, expected));
        assert_memory_equal(actual->lengths, expected->lengths, TABLES);
        assert_int_equal(actual->ranges.count, expected->ranges.count);
        assert_int_equal(count_compare(&actual->addresses, &expected->addresses), 0);
    }
    assert_true(findings_close(&cursor));
    for (size_t i = 0; i < TABLES; i++)
        assert_int_equal(live->route_counts[i], comparison_route_count(fresh, i));
    for (enum family family = 0; family < FAMILY_COUNT; family++)
        assert_int_equal(live->tries[family].trie.node_count, fresh->families[family].effort.nodes);
}

static size_t compare_with_fresh_check(const struct world *world, struct live_check *live)
{
    static struct dump fresh;
    dump_world(&fresh, world);
    assert_true(check_run(&fresh.check));
    assert_int_equal(live->comparisons.count, fresh.check.comparisons.count);
    for (size_t i = 0; i < live->comparisons.count; i++)
        compare_with(world, &live->comparisons.items[i], &fresh.check.comparisons.items[i]);
    assert_int_equal(world->heard.count, check_findings(&fresh.check));
    free_dump(&fresh);
    return world->heard.count;
}

static void change(struct world *world, struct live_check *live, size_t table, size_t place,
                   unsigned kind)
{
    const struct prefix *const prefix = &world->prefixes[place / METRICS];
    unsigned *const old = &world->kinds[table][place / METRICS][place % METRICS];
    if (!kind && !*old)
        return;
    make_route(world->route, kind ? kind : *old, place % METRICS, prefix);
    const struct route_event event = {!kind  ? ROUTE_DELETED
                                      : *old ? ROUTE_SET
                                             : ROUTE_ADDED,
                                      home_of(table), *prefix, world->route};
    *old = kind;
    assert_int_equal(live_check_apply(live, &event), EVENT_APPLIED);
}

static void follow_random_changes(struct world *world)
{
    world->options.expects_changes = true;
    world->route = route_new(ROUTE_MAX_HOPS);
    choose_prefixes(world);
    for (size_t i = 0; i < PREFIXES; i += 2)
        world->kinds[0][i][0] = world->kinds[1][i][0] = 1 + random_below(&world->seed, 2);
    static struct dump dump;
    dump_world(&dump, world);
    struct live_check live = {
        .check = &dump.check, .routers = dump.pointers, .listen = hear, .context = &world->heard};
    assert_true(live_check_open(&live));

    size_t findings = 0;
    for (unsigned step = 1; step <= CHANGES; step++) {
        /* The tables fill up and run empty by turns, and most changes reach all of them. */
        const bool deletes = random_below(&world->seed, 10) < (step / 5000 % 2 ? 9U : 3U);
        const unsigned kind = deletes ? 0 : 1 + random_below(&world->seed, KINDS_OF_ROUTE - 1);
        const size_t place = random_below(&world->seed, (size_t)PREFIXES * METRICS);
        for (size_t table = world->has_daemon; table < TABLES; table++) {
            if (random_below(&world->seed, 8))
                change(world, &live, table, place, kind);
        }
        if (step % CHANGES_BETWEEN_CHECKS == 0)
            findings += compare_with_fresh_check(world, &live);
    }
    assert_true(findings > 5000);
    live_check_close(&live);
    free_dump(&dump);
    finding_map_free(&world->heard);
    options_free(&world->options);
    free(world->route);
}

TEST(between_kernels)
{
    static struct world world = {.seed = 1};
    follow_random_changes(&world);
}

TEST(with_a_slice_and_a_filter)
{
    static struct world world = {.seed = 2, .has_slice = true, .options.exactness = EXACT_ALWAYS};
    assert_true(
        VECTOR_PUSH(&world.options.ignored, (struct prefix){{{0x40000000}}, FAMILY_IPV4, 3}));
    follow_random_changes(&world);
}

TEST(against_a_daemon)
{
    static struct world world = {.seed = 3, .has_daemon = true};
    follow_random_changes(&world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(between_kernels),
        cmocka_unit_test(with_a_slice_and_a_filter),
        cmocka_unit_test(against_a_daemon),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
