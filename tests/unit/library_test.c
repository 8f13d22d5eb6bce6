/* The parts of the public API that the model test does not reach. */
#include "unit.h"

#include <errno.h>

#include "fibcheck.h"

static size_t count_findings(fibcheck_table *const *tables, const fibcheck_options *options)
{
    fibcheck_result *result;
    assert_int_equal(fibcheck_compare(tables, 2, options, &result), 0);
    const size_t count = fibcheck_result_count(result);
    fibcheck_result_free(result);
    return count;
}

static void add(fibcheck_table *table, const char *prefix, struct fibcheck_nexthop hop)
{
    assert_int_equal(fibcheck_table_add(table, prefix, FIBCHECK_UNICAST, &hop, 1, 7), 0);
}

TEST(nonsense_is_refused)
{
    fibcheck_table *const table = fibcheck_table_new();
    const struct fibcheck_nexthop hop = {.gateway = "A"};
    const struct fibcheck_nexthop heavy = {.gateway = "A", .weight = 65537};
    const uint8_t address[16] = {10, 0, 0, 1};
    assert_int_equal(fibcheck_table_add(table, "10.0.0.1/8", FIBCHECK_UNICAST, &hop, 1, 0),
                     -EINVAL);
    assert_int_equal(fibcheck_table_add(table, "ten", FIBCHECK_UNICAST, &hop, 1, 0), -EINVAL);
    assert_int_equal(fibcheck_table_add(table, NULL, FIBCHECK_UNICAST, &hop, 1, 0), -EINVAL);
    assert_int_equal(fibcheck_table_add(NULL, "::/0", FIBCHECK_UNICAST, &hop, 1, 0), -EINVAL);
    assert_int_equal(fibcheck_table_add(table, "::/0", FIBCHECK_UNICAST, NULL, 0, 0), -EINVAL);
    assert_int_equal(fibcheck_table_add(table, "::/0", FIBCHECK_BLACKHOLE, &hop, 1, 0), -EINVAL);
    assert_int_equal(fibcheck_table_add(table, "::/0", FIBCHECK_UNICAST, &heavy, 1, 0), -EINVAL);
    assert_int_equal(fibcheck_table_add(table, "::/0", (enum fibcheck_route_type)6, NULL, 0, 0),
                     -EINVAL);
    assert_int_equal(fibcheck_table_add(table, "::/0", FIBCHECK_UNICAST, &hop, 4097, 0),
                     -EOVERFLOW);
    assert_int_equal(fibcheck_table_add_binary(table, address, 4, 24, FIBCHECK_THROW, NULL, 0, 0),
                     -EINVAL);
    assert_int_equal(fibcheck_table_add_binary(table, address, 4, 33, FIBCHECK_THROW, NULL, 0, 0),
                     -EINVAL);
    assert_int_equal(fibcheck_table_add_binary(table, address, 6, 32, FIBCHECK_THROW, NULL, 0, 0),
                     -EINVAL);

    fibcheck_result *result;
    assert_int_equal(fibcheck_compare(&table, 1, NULL, &result), -EINVAL);
    assert_null(result);
    fibcheck_table *const with_empty[] = {table, fibcheck_table_new()};
    assert_int_equal(count_findings(with_empty, NULL), 0);
    fibcheck_table_free(with_empty[0]);
    fibcheck_table_free(with_empty[1]);
}

TEST(a_finding_tells_the_routes)
{
    fibcheck_table *const tables[] = {fibcheck_table_new(), fibcheck_table_new()};
    add(tables[0], "2001:db8::/32", (struct fibcheck_nexthop){"2001:DB8:0::1", "e0", "mpls 5", 3});
    add(tables[0], "10.0.0.0/8", (struct fibcheck_nexthop){.gateway = "port 7"});
    assert_int_equal(fibcheck_table_add(tables[1], "::/0", FIBCHECK_PROHIBIT, NULL, 0, 0), 0);
    fibcheck_result *result;
    const struct fibcheck_finding *finding;
    assert_int_equal(fibcheck_compare(tables, 2, NULL, &result), 0);

    assert_int_equal(fibcheck_result_next(result, &finding), 1);
    assert_int_equal(fibcheck_result_match(result) & FIBCHECK_MATCH_DEVICE, 0);
    assert_int_equal(finding->address_size, 4);
    assert_string_equal(finding->example, "10.0.0.1");
    assert_string_equal(finding->routes[0]->hops[0].gateway, "port 7");
    assert_null(finding->routes[1]);

    assert_int_equal(fibcheck_result_next(result, &finding), 1);
    assert_int_equal(finding->kind, FIBCHECK_KIND_DROP_TYPE);

    assert_int_equal(fibcheck_result_next(result, &finding), 1);
    const struct fibcheck_nexthop *const hop = finding->routes[0]->hops;
    assert_int_equal(finding->routes[0]->hop_count, 1);
    assert_string_equal(hop->gateway, "2001:db8::1");
    assert_string_equal(hop->device, "e0");
    assert_string_equal(hop->encap, "mpls 5");
    assert_int_equal(hop->weight, 3);
    assert_string_equal(finding->routes[1]->prefix, "::/0");
    assert_int_equal(finding->routes[1]->type, FIBCHECK_PROHIBIT);

    assert_int_equal(fibcheck_result_next(result, &finding), 0);
    assert_null(finding);
    fibcheck_result_free(result);
    fibcheck_table_free(tables[0]);
    fibcheck_table_free(tables[1]);
}

TEST(options_and_later_routes_change_the_next_result)
{
    fibcheck_table *const tables[] = {fibcheck_table_new(), fibcheck_table_new()};
    add(tables[0], "10.0.0.0/8", (struct fibcheck_nexthop){.gateway = "192.0.2.1", .device = "e0"});
    add(tables[1], "10.0.0.0/8", (struct fibcheck_nexthop){.gateway = "192.0.2.1", .device = "e1"});
    assert_int_equal(count_findings(tables, NULL), 1);

    fibcheck_options *const options = fibcheck_options_new();
    assert_int_equal(fibcheck_options_match(options, FIBCHECK_MATCH_GATEWAY), 0);
    assert_int_equal(count_findings(tables, options), 0);
    assert_int_equal(fibcheck_options_match(options, FIBCHECK_MATCH_DEVICE), 0);
    assert_int_equal(count_findings(tables, options), 1);
    assert_int_equal(fibcheck_options_map(options, "e0", "e1"), 0);
    assert_int_equal(count_findings(tables, options), 0);
    assert_int_equal(fibcheck_options_match(options, 1U << 9), -EINVAL);

    add(tables[1], "9.0.0.0/8", (struct fibcheck_nexthop){.device = "e0"});
    assert_int_equal(count_findings(tables, options), 1);
    fibcheck_options_free(options);
    fibcheck_table_free(tables[0]);
    fibcheck_table_free(tables[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nonsense_is_refused),
        cmocka_unit_test(a_finding_tells_the_routes),
        cmocka_unit_test(options_and_later_routes_change_the_next_result),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
