#include "unit.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>

#include "fib/count.h"
#include "fib/prefix_quick.h"
#include "fib/prefix_text.h"
#include "fib/vector.h"

/* The copy has no NUL after it, so that the sanitizer sees any read past the end. */
static bool parse_exact_copy(const char *text, struct prefix *host)
{
    const size_t length = strlen(text);
    char *const copy = malloc(length + 1);
    assert_non_null(copy);
    for (size_t i = 0; i < length; i++)
        copy[i + 1] = text[i];
    const bool parsed = host_parse((struct span){copy + 1, length}, host);
    free(copy);
    return parsed;
}

static bool agrees_with_libc(const char *text)
{
    const enum family family = strchr(text, ':') ? FAMILY_IPV6 : FAMILY_IPV4;
    uint8_t bytes[16];
    const bool is_valid = inet_pton(family == FAMILY_IPV4 ? AF_INET : AF_INET6, text, bytes) == 1;
    struct prefix ours;
    if (parse_exact_copy(text, &ours) != is_valid)
        stop_test("'%s' should be %s\n", text, is_valid ? "accepted" : "refused");
    if (is_valid) {
        const struct prefix theirs = prefix_from_bytes(family, bytes);
        assert_memory_equal(&ours, &theirs, sizeof ours);
    }
    return is_valid;
}

TEST(parsing_agrees_with_inet_pton)
{
    static const char *const pieces[] = {
        ":",   ":",  ":", "::",   ".",     ".", "0",       "1",      "01",     "255",
        "256", "ab", "F", "ffff", "12345", "g", "1.2.3.4", "1:2:3:", "4:5:6:", "9.8."};
    uint64_t seed = 1;
    size_t valid = 0;
    for (unsigned round = 0; round < 500000; round++) {
        char text[128];
        char *end = text;
        for (unsigned count = 1 + random_below(&seed, 9); count > 0; count--)
            end = stpcpy(end, pieces[random_below(&seed, ARRAY_LENGTH(pieces))]);
        valid += agrees_with_libc(text);
    }
    assert_true(valid > 5000);
}

TEST(the_quick_scanner_takes_nothing_that_the_other_would_read_differently)
{
    static const char *const pieces[] = {"0",    "1",    "01", "00",    "25",  "255", "256",
                                         "999",  "1000", "32", "33",    "128", "129", "ab",
                                         "ffff", "F",    "g",  "12345", ""};
    static const char *const shapes[] = {"n.n.n.n/n ",   "n::/n\n",        "n:n::/n ", "n:n:n::/n;",
                                         "n:n:n:n::/n ", "n:n:n:n:n::/n ", "n::n/n ",  "n.n.n/n.n"};
    uint64_t seed = 3;
    size_t taken_quickly = 0;
    for (unsigned round = 0; round < 1000000; round++) {
        char text[2 * QUICK_SCAN_BYTES] = "";
        char *end = text;
        for (const char *at = shapes[round % ARRAY_LENGTH(shapes)]; *at; at++) {
            if (*at == 'n')
                end = stpcpy(end, pieces[random_below(&seed, ARRAY_LENGTH(pieces))]);
            else
                *end++ = (char)(random_below(&seed, 30) ? *at : (char)random_word(&seed));
        }
        struct prefix quick;
        struct prefix slow;
        const size_t taken = prefix_scan_quickly(text, &quick);
        if (taken > 0 && (prefix_scan((struct span){text, sizeof text}, &slow) != taken ||
                          prefix_compare(&quick, &slow) != 0))
            stop_test("'%s' is misread\n", text);
        taken_quickly += taken > 0;
    }
#ifdef __SSE2__
    assert_true(taken_quickly > 50000);
#endif
}

TEST(formatting_agrees_with_inet_ntop)
{
    uint64_t seed = 2;
    for (unsigned round = 0; round < 100000; round++) {
        const enum family family = round % 4 ? FAMILY_IPV6 : FAMILY_IPV4;
        uint16_t groups[8];
        for (unsigned i = 0; i < 8; i++)
            groups[i] =
                (uint16_t)(random_below(&seed, 2) ? 0
                                                  : random_word(&seed) >> random_below(&seed, 32));
        const struct prefix host = prefix_from_bytes(family, groups);
        char expected[INET6_ADDRSTRLEN];
        inet_ntop(family == FAMILY_IPV4 ? AF_INET : AF_INET6, groups, expected, sizeof expected);
        /* glibc still writes the long-deprecated ::a.b.c.d. */
        if (family == FAMILY_IPV4 || !strchr(expected, '.') || strstr(expected, "::ffff:"))
            assert_string_equal(host_text(&host).text, expected);
        assert_true(agrees_with_libc(host_text(&host).text));
    }
}

TEST(lengths_are_checked)
{
    static const char *const good[] = {"0.0.0.0/0", "10.0.0.1/32", "::/0", "::1/128",
                                       "2001:db8::/33"};
    static const char *const bad[] = {
        "10.0.0.0/33",  "::/129",      "10.0.0.0/", "10.0.0.0/-1", "10/8",
        "10.0.0.0/8/8", "10.0.0.0/08", "::/1280",   "/8",          ""};
    struct prefix prefix;
    for (size_t i = 0; i < ARRAY_LENGTH(good); i++) {
        assert_true(prefix_parse(span_of(good[i]), &prefix));
        assert_string_equal(prefix_text(&prefix).text, good[i]);
    }
    for (size_t i = 0; i < ARRAY_LENGTH(bad); i++)
        assert_false(prefix_parse(span_of(bad[i]), &prefix));
}

TEST(counts_go_beyond_128_bits)
{
    const struct range everything = prefix_range(&(struct prefix){.family = FAMILY_IPV6});
    struct count count = count_of_range(&everything, FAMILY_IPV6);
    assert_string_equal(count_text(&count).text, "340282366920938463463374607431768211456");
    const struct count again = count;
    count_add(&count, &again);
    assert_string_equal(count_grouped(&count).text,
                        "680,564,733,841,876,926,926,749,214,863,536,422,912");
    assert_string_equal(number_grouped(0).text, "0");
    assert_string_equal(number_grouped(999).text, "999");
    assert_string_equal(number_grouped(1000002).text, "1,000,002");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parsing_agrees_with_inet_pton),
        cmocka_unit_test(the_quick_scanner_takes_nothing_that_the_other_would_read_differently),
        cmocka_unit_test(formatting_agrees_with_inet_ntop),
        cmocka_unit_test(lengths_are_checked),
        cmocka_unit_test(counts_go_beyond_128_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
