#include "unit.h"

#include <stdlib.h>

#include "fib/entry_list.h"

struct numbered {
    struct prefix prefix;
    uint32_t number;
};

static int compare_numbered(const void *left, const void *right)
{
    const struct numbered *const a = left;
    const struct numbered *const b = right;
    const int order = prefix_compare(&a->prefix, &b->prefix);
    return order != 0 ? order : (int)a->number - (int)b->number;
}

static void check_sort(enum family family, uint32_t count, uint64_t seed)
{
    struct numbered *const expected = calloc(count + 1, sizeof *expected);
    assert_non_null(expected);
    struct entry_list list = {.family = family};
    for (uint32_t i = 0; i < count; i++) {
        struct prefix prefix = {.family = (uint16_t)family,
                                .length = (uint16_t)random_below(&seed, family_bits(family) + 1)};
        for (unsigned k = 0; k < family_words(family); k++)
            prefix.address.word[k] = random_word(&seed);
        prefix_clear_host_bits(&prefix);
        expected[i] = (struct numbered){prefix, i + 1};
        assert_true(entry_list_append(&list, &prefix, i + 1));
    }
    bool has_repeats;
    assert_true(entry_list_sort(&list, &has_repeats));
    qsort(expected, count, sizeof *expected, compare_numbered);

    bool expect_repeats = false;
    for (uint32_t i = 0; i < count; i++) {
        const struct numbered actual = {entry_list_prefix(&list, i), entry_list_route(&list, i)};
        assert_int_equal(compare_numbered(&actual, &expected[i]), 0);
        if (i > 0 && prefix_compare(&expected[i - 1].prefix, &actual.prefix) == 0)
            expect_repeats = true;
        else
            assert_int_equal(entry_list_find(&list, &actual.prefix), i);
    }
    assert_int_equal(has_repeats, expect_repeats);
    arena_free(&list.arena);
    free(expected);
}

/* Short lists stay with insertion sort; longer ones make it give up in favour of the radix sort. */
TEST(sorting_is_stable_at_every_size)
{
    for (uint32_t count = 0; count < 200; count++) {
        check_sort(FAMILY_IPV4, count, count);
        check_sort(FAMILY_IPV6, count, count);
    }
}

TEST(lists_survive_growing_onto_huge_pages)
{
    check_sort(FAMILY_IPV4, 600000, 1);
    check_sort(FAMILY_IPV6, 300000, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sorting_is_stable_at_every_size),
        cmocka_unit_test(lists_survive_growing_onto_huge_pages),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
