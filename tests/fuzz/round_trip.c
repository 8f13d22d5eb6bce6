#include "round_trip.h"

#include <stdio.h>
#include <stdlib.h>

#include "formats/decode.h"
#include "formats/snapshot.h"
#include "verify/check.h"

static void demand(bool holds, const char *what, const struct writer *snapshot)
{
    if (holds)
        return;
    fprintf(stderr, "%s\n%.*s", what, (int)snapshot->used, writer_text(snapshot).text);
    abort();
}

static bool is_printable(struct span text)
{
    for (size_t i = 0; i < text.length; i++) {
        if (((uint8_t)text.text[i] < ' ' && text.text[i] != '\n') || text.text[i] == 0x7f)
            return false;
    }
    return true;
}

static bool forward_the_same(const struct router *one, const struct router *other)
{
    const struct operand operands[] = {{"one", one}, {"other", other}};
    const struct compare_options options = {
        .match_on = FIELDS_ALL, .exactness = EXACT_ALWAYS, .include_housekeeping = true};
    struct check check;
    const bool same = check_prepare(&check, operands, ARRAY_LENGTH(operands), &options) &&
                      check_run(&check) && check_findings(&check) == 0;
    check_free(&check);
    return same;
}

void demand_round_trip(const struct router *router)
{
    static const bool no_family[FAMILY_COUNT] = {false};
    struct writer first = {0};
    snapshot_write(&first, router, no_family);
    demand(is_printable(writer_text(&first)), "the snapshot has a control character", &first);

    struct span bytes = writer_text(&first);
    const struct file_request request = {.name = "snapshot", .settings = DEFAULT_FILE_SETTINGS};
    struct router reread = {0};
    struct error error;
    demand(decode_file(memory_stream(&bytes), &request, &reread, &error), error.message, &first);

    struct writer second = {0};
    snapshot_write(&second, &reread, no_family);
    demand(first.used == second.used && memcmp(first.buffer, second.buffer, first.used) == 0,
           "the snapshot changes when it is saved again", &first);
    demand(forward_the_same(router, &reread), "the snapshot forwards differently", &first);
    router_free(&reread);
    writer_free(&first);
    writer_free(&second);
}
