/*
 * Checks the verifier, through the public API, against a model that knows nothing of tries: it cuts
 * the address space at every prefix's ends and scans all routes for each piece. It shares no code
 * with the product, down to its arithmetic.
 */
#include "unit.h"

#include <arpa/inet.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fibcheck.h"
#include "lib/handles.h"

__extension__ typedef unsigned __int128 wide;

enum {
    MOST_TABLES = 300,
    MOST_ROUTES = 4000,
    MOST_FILTERS = 3,
    MOST_CUTS = 2 * (MOST_ROUTES + 2 * MOST_FILTERS) + 1,
};

/* What a route does. The first three forward. */
enum action {
    VIA_A,
    VIA_B,
    VIA_BOTH,
    BLACKHOLE,
    UNREACHABLE,
    THROW,
    ACTION_COUNT
};

struct block {
    wide first;
    wide last;
    unsigned length;
};

struct model_route {
    struct block block;
    size_t table;
    enum action action;
    uint32_t metric;
};

struct model {
    struct model_route routes[MOST_ROUTES];
    struct block only[MOST_FILTERS];
    struct block ignored[MOST_FILTERS];
    /* Between two cuts, nothing changes. */
    wide cuts[MOST_CUTS];
    struct block deciders[MOST_CUTS];

    size_t table_count;
    size_t route_count;
    size_t only_count;
    size_t ignored_count;
    size_t cut_count;
    unsigned bits;
    bool exact;
};

static struct block make_block(const struct model *model, wide address, unsigned length)
{
    const unsigned host_bits = model->bits - length;
    const wide mask = host_bits == 128 ? ~(wide)0 : ((wide)1 << host_bits) - 1;
    return (struct block){address & ~mask, address | mask, length};
}

static bool holds(const struct block *block, wide address)
{
    return block->first <= address && address <= block->last;
}

static bool same_block(const struct block *a, const struct block *b)
{
    return a->first == b->first && a->length == b->length;
}

static void to_bytes(const struct model *model, wide address, uint8_t *bytes)
{
    for (unsigned i = 0; i < model->bits / 8; i++)
        bytes[i] = (uint8_t)(address >> (model->bits - 8 - 8 * i));
}

static wide from_bytes(const struct model *model, const uint8_t *bytes)
{
    wide address = 0;
    for (unsigned i = 0; i < model->bits / 8; i++)
        address = address << 8 | bytes[i];
    return address;
}

static struct block parse_block(const struct model *model, const char *text)
{
    char address[64];
    snprintf(address, sizeof address, "%.*s", (int)strcspn(text, "/"), text);
    uint8_t bytes[16];
    assert_int_equal(inet_pton(model->bits == 32 ? AF_INET : AF_INET6, address, bytes), 1);
    const char *const slash = strchr(text, '/');
    return make_block(model, from_bytes(model, bytes),
                      slash ? (unsigned)strtoul(slash + 1, NULL, 10) : model->bits);
}

static const char *block_text(const struct model *model, const struct block *block, char text[64])
{
    uint8_t bytes[16];
    to_bytes(model, block->first, bytes);
    inet_ntop(model->bits == 32 ? AF_INET : AF_INET6, bytes, text, 64);
    snprintf(text + strlen(text), 5, "/%u", block->length);
    return text;
}

/* The longest match among the routes that are no longer than `longest`. */
static const struct model_route *scan(const struct model *model, size_t table, wide address,
                                      unsigned longest)
{
    const struct model_route *best = NULL;
    for (size_t i = 0; i < model->route_count; i++) {
        const struct model_route *const route = &model->routes[i];
        if (route->table != table || !holds(&route->block, address) ||
            route->block.length > longest)
            continue;
        if (!best || route->block.length > best->block.length ||
            (route->block.length == best->block.length && route->metric < best->metric))
            best = route;
    }
    return best;
}

static enum action action_at(const struct model *model, size_t table, wide address,
                             unsigned longest)
{
    const struct model_route *const route = scan(model, table, address, longest);
    return route ? route->action : THROW;
}

/* Returns false if all tables do the same. */
static bool differs_at(const struct model *model, wide address, enum fibcheck_kind *kind)
{
    const enum action reference = action_at(model, 0, address, 128);
    size_t forwarding = 0;
    bool differs = false;
    for (size_t table = 0; table < model->table_count; table++) {
        const enum action action = action_at(model, table, address, 128);
        forwarding += action <= VIA_BOTH;
        differs |= action != reference;
    }
    *kind = forwarding == model->table_count ? FIBCHECK_KIND_NEXT_HOP
            : forwarding == 0                ? FIBCHECK_KIND_DROP_TYPE
                                             : FIBCHECK_KIND_BLACKHOLE;
    return differs;
}

static bool is_selected(const struct model *model, wide address)
{
    bool selected = model->only_count == 0;
    for (size_t i = 0; i < model->only_count; i++)
        selected |= holds(&model->only[i], address);
    for (size_t i = 0; i < model->ignored_count; i++)
        selected &= !holds(&model->ignored[i], address);
    return selected;
}

static int compare_wide(const void *a, const void *b)
{
    wide left;
    wide right;
    memcpy(&left, a, sizeof left);
    memcpy(&right, b, sizeof right);
    return (left > right) - (left < right);
}

static void cut_around(struct model *model, const struct block *block)
{
    model->cuts[model->cut_count++] = block->first;
    if (block->last != make_block(model, 0, 0).last)
        model->cuts[model->cut_count++] = block->last + 1;
}

static void cut_space(struct model *model)
{
    model->cuts[0] = 0;
    model->cut_count = 1;
    for (size_t i = 0; i < model->route_count; i++)
        cut_around(model, &model->routes[i].block);
    for (size_t i = 0; i < model->only_count; i++)
        cut_around(model, &model->only[i]);
    for (size_t i = 0; i < model->ignored_count; i++)
        cut_around(model, &model->ignored[i]);
    qsort(model->cuts, model->cut_count, sizeof(wide), compare_wide);
    size_t kept = 1;
    for (size_t i = 1; i < model->cut_count; i++) {
        if (model->cuts[i] != model->cuts[kept - 1])
            model->cuts[kept++] = model->cuts[i];
    }
    model->cut_count = kept;

    for (size_t i = 0; i < model->cut_count; i++) {
        model->deciders[i] = make_block(model, 0, 0);
        for (size_t k = 0; k < model->route_count; k++) {
            const struct block *const block = &model->routes[k].block;
            if (holds(block, model->cuts[i]) && block->length > model->deciders[i].length)
                model->deciders[i] = *block;
        }
    }
}

struct expectation {
    enum fibcheck_kind kind;
    struct block ranges[MOST_CUTS];
    size_t range_count;
};

static bool is_latent(const struct model *model, const struct block *prefix)
{
    for (size_t i = 0; i < model->cut_count; i++) {
        if (holds(prefix, model->cuts[i]) && !is_selected(model, model->cuts[i]))
            return false;
    }
    size_t present = 0;
    bool differs = false;
    for (size_t table = 0; table < model->table_count; table++) {
        const struct model_route *const route = scan(model, table, prefix->first, prefix->length);
        present += route && route->block.length == prefix->length;
        differs |= action_at(model, table, prefix->first, prefix->length) !=
                   action_at(model, 0, prefix->first, prefix->length);
    }
    return present > 0 && (present < model->table_count || differs);
}

/* Returns whether the prefix should have a finding. */
static bool expect(const struct model *model, const struct block *prefix,
                   struct expectation *expected)
{
    expected->range_count = 0;
    for (size_t i = 0; i < model->cut_count; i++) {
        const wide first = model->cuts[i];
        const wide last =
            i + 1 < model->cut_count ? model->cuts[i + 1] - 1 : make_block(model, 0, 0).last;
        if (!same_block(&model->deciders[i], prefix) || !is_selected(model, first) ||
            !differs_at(model, first, &expected->kind))
            continue;
        if (expected->range_count > 0 &&
            expected->ranges[expected->range_count - 1].last + 1 == first)
            expected->ranges[expected->range_count - 1].last = last;
        else
            expected->ranges[expected->range_count++] = (struct block){first, last, 0};
    }
    if (expected->range_count > 0)
        return true;
    expected->kind = FIBCHECK_KIND_LATENT;
    return model->exact && is_latent(model, prefix);
}

static void check_count(const struct expectation *expected, const char *actual)
{
    wide total = 0;
    for (size_t i = 0; i < expected->range_count; i++)
        total += expected->ranges[i].last - expected->ranges[i].first + 1;
    if (total == 0) {
        assert_string_equal(
            actual, expected->range_count ? "340282366920938463463374607431768211456" : "0");
        return;
    }
    char digits[48] = "";
    char *start = digits + sizeof digits - 1;
    for (; total > 0; total /= 10)
        *--start = (char)('0' + total % 10);
    assert_string_equal(actual, start);
}

static void check_finding(const struct model *model, const struct block *prefix,
                          const struct expectation *expected,
                          const struct fibcheck_finding *finding)
{
    const struct block reported = parse_block(model, finding->prefix);
    assert_true(same_block(&reported, prefix));
    assert_int_equal(finding->kind, expected->kind);
    assert_int_equal(finding->range_count, expected->range_count);
    check_count(expected, finding->addresses);

    bool has_example = expected->range_count == 0;
    for (size_t i = 0; i < expected->range_count; i++) {
        assert_true(from_bytes(model, finding->ranges[i].first) == expected->ranges[i].first);
        assert_true(from_bytes(model, finding->ranges[i].last) == expected->ranges[i].last);
        has_example |= holds(&expected->ranges[i], parse_block(model, finding->example).first);
    }
    assert_true(has_example);

    for (size_t table = 0; table < model->table_count; table++) {
        const struct model_route *const route = scan(model, table, prefix->first, prefix->length);
        assert_int_equal(route != NULL, finding->routes[table] != NULL);
        if (route && finding->routes[table]) {
            const struct block matched = parse_block(model, finding->routes[table]->prefix);
            assert_true(same_block(&matched, &route->block));
            assert_int_equal(finding->routes[table]->metric, route->metric);
        }
    }
}

/* Spells one action in many ways: hops in either order, repeated, and with scaled weights. */
static void add_to_table(const struct model *model, const struct model_route *route,
                         fibcheck_table *table, uint64_t *seed)
{
    static const enum fibcheck_route_type types[ACTION_COUNT] = {[BLACKHOLE] = FIBCHECK_BLACKHOLE,
                                                                 [UNREACHABLE] =
                                                                     FIBCHECK_UNREACHABLE,
                                                                 [THROW] = FIBCHECK_THROW};
    const uint32_t scale = 1 + random_below(seed, 5);
    const struct fibcheck_nexthop a = {.gateway = "192.0.2.1", .device = "e0", .weight = scale};
    const struct fibcheck_nexthop b = {.gateway = "192.0.2.2", .device = "e0", .weight = 2 * scale};
    const struct fibcheck_nexthop lists[][3] = {{a, a, a}, {b, b, b}, {a, b, a}, {b, a, b}};
    size_t list = route->action;
    size_t count = 1 + random_below(seed, 2);
    if (route->action == VIA_BOTH) {
        list += random_below(seed, 2);
        count++;
    } else if (route->action > VIA_BOTH) {
        list = count = 0;
    }
    uint8_t bytes[16];
    to_bytes(model, route->block.first, bytes);
    assert_int_equal(fibcheck_table_add_binary(table, bytes, model->bits / 8, route->block.length,
                                               types[route->action], lists[list], count,
                                               route->metric),
                     0);
}

static fibcheck_options *make_options(const struct model *model)
{
    fibcheck_options *const options = fibcheck_options_new();
    char text[64];
    assert_int_equal(fibcheck_options_exact(options, model->exact), 0);
    for (size_t i = 0; i < model->only_count; i++)
        assert_int_equal(fibcheck_options_only(options, block_text(model, &model->only[i], text)),
                         0);
    for (size_t i = 0; i < model->ignored_count; i++)
        assert_int_equal(
            fibcheck_options_ignore(options, block_text(model, &model->ignored[i], text)), 0);
    return options;
}

static int compare_blocks(const void *left, const void *right)
{
    const struct block *const a = left;
    const struct block *const b = right;
    return a->first != b->first ? (a->first < b->first ? -1 : 1) : (int)a->length - (int)b->length;
}

static size_t check_findings(const struct model *model, fibcheck_result *result)
{
    static struct block prefixes[MOST_ROUTES + 1];
    static struct expectation expected;
    for (size_t i = 0; i < model->route_count; i++)
        prefixes[i] = model->routes[i].block;
    prefixes[model->route_count] = make_block(model, 0, 0);
    qsort(prefixes, model->route_count + 1, sizeof *prefixes, compare_blocks);

    const struct fibcheck_finding *finding;
    size_t count = 0;
    for (size_t i = 0; i <= model->route_count; i++) {
        if ((i > 0 && same_block(&prefixes[i - 1], &prefixes[i])) ||
            !expect(model, &prefixes[i], &expected))
            continue;
        assert_int_equal(fibcheck_result_next(result, &finding), 1);
        check_finding(model, &prefixes[i], &expected, finding);
        count++;
    }
    assert_int_equal(fibcheck_result_next(result, &finding), 0);
    assert_int_equal(fibcheck_result_count(result), count);
    return count;
}

/* Returns the number of findings. */
static size_t check_model(struct model *model, uint64_t *seed)
{
    fibcheck_table *tables[MOST_TABLES] = {0};
    for (size_t i = 0; i < model->table_count; i++)
        tables[i] = fibcheck_table_new();
    for (size_t i = 0; i < model->route_count; i++)
        add_to_table(model, &model->routes[i], tables[model->routes[i].table], seed);
    fibcheck_options *const options = make_options(model);
    /* The one setting that is not public: small tables would otherwise be one part. */
    options->compare.part_entries = random_below(seed, 3) * random_below(seed, 20);
    fibcheck_result *result;
    assert_int_equal(fibcheck_compare(tables, model->table_count, options, &result), 0);

    cut_space(model);
    const size_t count = check_findings(model, result);

    fibcheck_result_free(result);
    fibcheck_options_free(options);
    for (size_t i = 0; i < model->table_count; i++)
        fibcheck_table_free(tables[i]);
    return count;
}

static struct model *blank_model(unsigned bits, size_t table_count)
{
    static struct model model;
    model.bits = bits;
    model.table_count = table_count;
    model.route_count = model.only_count = model.ignored_count = 0;
    model.exact = false;
    return &model;
}

static void add_route(struct model *model, size_t table, struct block block, enum action action,
                      uint32_t metric)
{
    assert_true(model->route_count < MOST_ROUTES);
    model->routes[model->route_count++] = (struct model_route){block, table, action, metric};
}

/* Mostly a relative of an earlier prefix, so that prefixes nest, touch and fill each other. */
static struct block random_block(const struct model *model, uint64_t *seed)
{
    const wide all = make_block(model, 0, 0).last;
    wide address = 0;
    for (unsigned i = 0; i < 4; i++)
        address = (address << 32 | random_word(seed)) & all;
    if (model->route_count == 0 || random_below(seed, 6) == 0) {
        const wide addresses[] = {0, all, address, address};
        const unsigned lengths[] = {0, 1, model->bits >> random_below(seed, 2),
                                    random_below(seed, model->bits + 1)};
        return make_block(model, addresses[random_below(seed, 4)], lengths[random_below(seed, 4)]);
    }
    const struct block *const relative =
        &model->routes[random_below(seed, model->route_count)].block;
    if (relative->length > 0 && random_below(seed, 3) == 0)
        return make_block(model, relative->first ^ (wide)1 << (model->bits - relative->length),
                          relative->length);
    const unsigned length = relative->length + random_below(seed, 4);
    return make_block(model, relative->first | (address & (relative->last - relative->first)),
                      length > model->bits ? model->bits
                      : length > 0         ? length - random_below(seed, 2)
                                           : 0);
}

static struct model *random_model(unsigned bits, size_t table_count, size_t prefixes,
                                  uint64_t *seed)
{
    struct model *const model = blank_model(bits, table_count);
    const size_t actions = 1 + random_below(seed, ACTION_COUNT);
    const size_t rarity_of_faults = 2 + random_below(seed, 6 * table_count);
    for (size_t i = 0; i < prefixes; i++) {
        const struct block block = random_block(model, seed);
        const enum action action = random_below(seed, actions);
        const uint32_t metric = random_below(seed, 3);
        for (size_t table = 0; table < table_count; table++) {
            if (random_below(seed, rarity_of_faults) != 0)
                add_route(model, table, block, action, metric);
            else if (random_below(seed, 2))
                add_route(model, table, block, random_below(seed, ACTION_COUNT), metric);
        }
    }
    model->exact = random_below(seed, 3) == 0;
    while (model->only_count < MOST_FILTERS && random_below(seed, 4) == 0)
        model->only[model->only_count++] = random_block(model, seed);
    while (model->ignored_count < MOST_FILTERS && random_below(seed, 4) == 0)
        model->ignored[model->ignored_count++] = random_block(model, seed);
    return model;
}

static void check_random_models(unsigned bits)
{
    size_t consistent = 0;
    size_t findings = 0;
    for (uint64_t round = 0; round < 1800; round++) {
        uint64_t seed = round * 1000 + bits;
        const size_t count =
            check_model(random_model(bits, 2 + round % 9, random_below(&seed, 40), &seed), &seed);
        consistent += count == 0;
        findings += count;
    }
    /* Both verdicts must be common, or the test proves little. */
    assert_in_range(consistent, 200, 1400);
    assert_true(findings > 2000);
}

TEST(random_ipv4_tables_agree_with_the_model)
{
    check_random_models(32);
}

TEST(random_ipv6_tables_agree_with_the_model)
{
    check_random_models(128);
}

TEST(three_hundred_tables_agree_with_the_model)
{
    size_t findings = 0;
    for (uint64_t seed = 1, round = 0; round < 8; round++)
        findings += check_model(random_model(round % 2 ? 32 : 128, MOST_TABLES, 12, &seed), &seed);
    assert_true(findings > 0);
}

TEST(differing_defaults_affect_the_whole_family)
{
    for (unsigned bits = 32; bits <= 128; bits += 96) {
        uint64_t seed = bits;
        struct model *const model = blank_model(bits, 2);
        add_route(model, 0, make_block(model, 0, 0), VIA_A, 0);
        assert_int_equal(check_model(model, &seed), 1);
    }
}

/* With the siblings, every level has two children, which is the most that a walk has to hold. */
TEST(a_chain_of_every_length_agrees_with_the_model)
{
    const wide spines[] = {0, ~(wide)0, ~(wide)0 / 3};
    for (unsigned round = 0; round < 12; round++) {
        uint64_t seed = round;
        const bool with_siblings = round / 3 % 2;
        struct model *const model = blank_model(round < 6 ? 128 : 32, 2);
        const wide spine = spines[round % 3] & make_block(model, 0, 0).last;
        for (unsigned length = 0; length <= model->bits; length++) {
            add_route(model, 0, make_block(model, spine, length), VIA_A, 0);
            if (with_siblings && length > 0)
                add_route(model, 0,
                          make_block(model, spine ^ (wide)1 << (model->bits - length), length),
                          VIA_A, 0);
        }
        add_route(model, 1, make_block(model, 0, 0), VIA_B, 0);
        assert_int_equal(check_model(model, &seed), model->bits + 1);
        model->exact = true;
        assert_int_equal(check_model(model, &seed),
                         with_siblings ? 2 * model->bits + 1 : model->bits + 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_ipv4_tables_agree_with_the_model),
        cmocka_unit_test(random_ipv6_tables_agree_with_the_model),
        cmocka_unit_test(three_hundred_tables_agree_with_the_model),
        cmocka_unit_test(differing_defaults_affect_the_whole_family),
        cmocka_unit_test(a_chain_of_every_length_agrees_with_the_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
