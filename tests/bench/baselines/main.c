/*
 * Verifies files of "PREFIX NEXTHOP" lines with one of the algorithms, and exits like diff(1).
 *
 * Usage: baseline [--phases] ALGORITHM FILE...
 *
 * Alone, it is a whole program as one would write it down: fgets(), inet_pton(), and an insertion
 * for each line. With --phases it reads all files first, keeps to one core, and prints what the
 * algorithm alone cost, as JSON.
 */
#include <arpa/inet.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "algorithm.h"
#include "fib/clock.h"
#include "fib/vector.h"

struct reader {
    char *next_hops[MOST_NEXT_HOPS];
};

_Noreturn void die(const char *what)
{
    fprintf(stderr, "baseline: cannot go on: %s\n", what);
    exit(2);
}

void *allocate(size_t count, size_t size)
{
    void *const memory = calloc(count, size);
    if (!memory)
        die("out of memory");
    return memory;
}

/* A next hop's number is its place in a hash table. hsearch() hashes similar addresses alike. */
static int next_hop_number(struct reader *reader, const char *word)
{
    uint32_t hash = 2166136261;
    for (const char *at = word; *at; at++)
        hash = (hash ^ (uint8_t)*at) * 16777619;
    for (size_t probes = 0; probes < MOST_NEXT_HOPS; probes++, hash++) {
        char **const place = &reader->next_hops[hash % MOST_NEXT_HOPS];
        if (!*place)
            *place = strdup(word);
        if (*place && strcmp(*place, word) == 0)
            return 1 + (int)(hash % MOST_NEXT_HOPS);
    }
    die("too many next hops");
}

static void read_table(struct reader *reader, const char *path, size_t table,
                       void (*take)(void *context, size_t table, const struct table_line *line),
                       void *context)
{
    FILE *const file = fopen(path, "r");
    if (!file)
        die(path);
    for (char text[256]; fgets(text, sizeof text, file);) {
        if (text[0] == ';' || text[0] == '#')
            continue;
        const char *const address = strtok(text, "/");
        const char *const length = strtok(NULL, " \t");
        const char *const next_hop = strtok(NULL, " \t\n");
        struct table_line line = {.is_ipv6 = strchr(text, ':')};
        if (!next_hop || inet_pton(line.is_ipv6 ? AF_INET6 : AF_INET, address, line.prefix) != 1)
            die("a malformed line");
        line.length = (uint8_t)strtoul(length, NULL, 10);
        line.next_hop = next_hop[0] == 't' && strcmp(next_hop, "throw") == 0
                            ? NO_ROUTE
                            : next_hop_number(reader, next_hop);
        take(context, table, &line);
    }
    fclose(file);
}

typedef VECTOR(struct table_line) line_list;

static void keep_line(void *lists, size_t table, const struct table_line *line)
{
    if (!VECTOR_PUSH((line_list *)lists + table, *line))
        die("out of memory");
}

/* getrusage() would count the memory of the process that started this one. */
static long peak_bytes(void)
{
    FILE *const status = fopen("/proc/self/status", "re");
    long kilobytes = 0;
    for (char line[256]; status && fgets(line, sizeof line, status);) {
        if (strncmp(line, "VmHWM:", strlen("VmHWM:")) == 0)
            kilobytes = strtol(line + strlen("VmHWM:"), NULL, 10);
    }
    if (!status || fclose(status) != 0)
        die("cannot read /proc/self/status");
    return kilobytes * 1024;
}

static void run_in_phases(const struct algorithm *algorithm, struct reader *reader, char **paths,
                          size_t tables, struct counters *counters)
{
    cpu_set_t core;
    CPU_ZERO(&core);
    CPU_SET((size_t)sched_getcpu(), &core);
    if (sched_setaffinity(0, sizeof core, &core) != 0)
        die("cannot keep to one core");
    line_list *const lists = allocate(tables, sizeof *lists);
    for (size_t table = 0; table < tables; table++)
        read_table(reader, paths[table], table, keep_line, lists);

    const long bytes_before = peak_bytes();
    const double started = clock_seconds();
    void *const state = algorithm->open(tables);
    for (size_t table = 0; table < tables; table++) {
        for (size_t i = 0; i < lists[table].count; i++)
            algorithm->insert(state, table, &lists[table].items[i]);
    }
    if (algorithm->prepare)
        algorithm->prepare(state);
    const double built = clock_seconds();
    algorithm->verify(state, counters);
    printf("{\"build_seconds\": %f, \"verify_seconds\": %f, \"node_accesses\": %zu, "
           "\"comparisons\": %zu, \"bytes\": %ld, \"differences\": %zu}\n",
           built - started + counters->late_build_seconds,
           clock_seconds() - built - counters->late_build_seconds, counters->node_accesses,
           counters->comparisons, peak_bytes() - bytes_before, counters->differences);
    for (size_t table = 0; table < tables; table++)
        free(lists[table].items);
    free(lists);
}

static const struct algorithm *algorithm_named(const char *name)
{
    static const struct algorithm *const all[] = {&veritable, &taco, &normalization, &joint_trie};
    for (size_t i = 0; name && i < ARRAY_LENGTH(all); i++) {
        if (strcmp(all[i]->name, name) == 0)
            return all[i];
    }
    die("the algorithms are veritable, taco, normalization and fibcheck");
}

int main(int argc, char **argv)
{
    static struct reader reader;
    const bool has_phases = argc > 1 && strcmp(argv[1], "--phases") == 0;
    const struct algorithm *const algorithm = algorithm_named(argv[1 + has_phases]);
    char **const paths = argv + 2 + has_phases;
    const size_t tables = (size_t)argc - 2 - has_phases;
    if (tables < 2 || tables > algorithm->most_tables)
        die("the algorithm does not take that many files");
    struct counters counters = {0};
    if (has_phases) {
        run_in_phases(algorithm, &reader, paths, tables, &counters);
        return counters.differences > 0;
    }
    void *const state = algorithm->open(tables);
    for (size_t table = 0; table < tables; table++)
        read_table(&reader, paths[table], table, algorithm->insert, state);
    if (algorithm->prepare)
        algorithm->prepare(state);
    algorithm->verify(state, &counters);
    printf("%zu\n", counters.differences);
    return counters.differences > 0;
}
