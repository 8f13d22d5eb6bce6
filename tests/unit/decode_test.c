/* Properties of the text decoders that take too many cases for the command-line tests. */
#include "unit.h"

#include <stdio.h>
#include <stdlib.h>

#include "fib/escape.h"
#include "formats/decode.h"
#include "formats/snapshot.h"

static struct span read_fixture(void)
{
    static char bytes[1 << 16];
    FILE *const file = fopen("tests/fixtures/snapshot-v1.fib", "r");
    assert_non_null(file);
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    assert_in_range(size, 1000, sizeof bytes - 1);
    return (struct span){bytes, size};
}

/* Appends the snapshot of what was read to `saved`. */
static bool decode_and_save(struct stream stream, struct writer *saved)
{
    struct router router = {0};
    struct error error;
    const struct file_request request = {.name = "input", .settings = DEFAULT_FILE_SETTINGS};
    const bool decoded = decode_file(stream, &request, &router, &error);
    if (decoded)
        snapshot_write(saved, &router, (const bool[FAMILY_COUNT]){false});
    router_free(&router);
    return decoded;
}

TEST(a_snapshot_cut_anywhere_is_refused)
{
    const struct span whole = read_fixture();
    struct writer saved = {0};
    for (size_t size = 0; size <= whole.length; size++) {
        struct span bytes = {whole.text, size};
        assert_int_equal(decode_and_save(memory_stream(&bytes), &saved), size == whole.length);
    }
    writer_free(&saved);
}

static bool read_one_byte(void *context, char *buffer, size_t *size, struct error *error)
{
    *size = 1;
    return memory_stream(context).read(context, buffer, size, error);
}

TEST(a_slow_pipe_reads_like_a_file)
{
    struct writer table = {0};
    for (unsigned i = 0; i < 20000; i++)
        write_format(&table, "10.%u.%u.0/24 hop%u\n", i / 256, i % 256, i % 7);
    struct span fast = writer_text(&table);
    struct span slow = fast;
    struct writer saved[2] = {0};
    assert_true(decode_and_save(memory_stream(&fast), &saved[0]));
    assert_true(decode_and_save((struct stream){read_one_byte, &slow}, &saved[1]));
    assert_int_equal(saved[0].used, saved[1].used);
    assert_memory_equal(saved[0].buffer, saved[1].buffer, saved[0].used);
    writer_free(&table);
    writer_free(&saved[0]);
    writer_free(&saved[1]);
}

TEST(any_name_survives_escaping)
{
    static const char alphabet[] = "ax5c\\ \t\n\"#\x1b\x7f\x80\x9b\xa9\xae\xc2\xc3\xe2\xed\xf0\xff";
    struct interner strings = {0};
    struct writer escaped = {0};
    uint64_t seed = 1;
    for (unsigned round = 0; round < 50000; round++) {
        char name[8] = "";
        for (size_t i = 0, length = 1 + random_below(&seed, sizeof name - 1); i < length; i++)
            name[i] = alphabet[random_below(&seed, sizeof alphabet - 1)];
        escaped.used = 0;
        write_escaped(&escaped, name, ESCAPE_WORD);
        for (size_t i = 0; i < escaped.used; i++)
            assert_true((uint8_t)escaped.buffer[i] > ' ' && escaped.buffer[i] != 0x7f);
        assert_string_equal(intern_unescaped(&strings, writer_text(&escaped)), name);
    }
    writer_free(&escaped);
    interner_free(&strings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_snapshot_cut_anywhere_is_refused),
        cmocka_unit_test(a_slow_pipe_reads_like_a_file),
        cmocka_unit_test(any_name_survives_escaping),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
