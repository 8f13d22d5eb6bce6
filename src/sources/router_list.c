#include "sources/router_list.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "sources/file.h"
#include "sources/netns.h"

static bool add_named(struct router_list *list, struct source source, struct span name,
                      struct error *error)
{
    const uint32_t number = intern(&list->names, name.text, name.length);
    if (number && number <= list->sources.count) {
        const char *const other = list->sources.items[number - 1].argument;
        return fail(error, "two routers are called '%.*s': %s and %s", SPAN_QUOTE(name),
                    other ? other : "this namespace",
                    source.argument ? source.argument : "this namespace");
    }
    source.name = number ? interner_get(&list->names, number) : NULL;
    return (number && VECTOR_PUSH(&list->sources, source)) || fail_errno(error, ENOMEM);
}

/* "lab/r1.example.fib.gz" is "r1.example". An ending that we do not know may be part of a host's
 * name. */
static struct span name_of_file(const char *path)
{
    static const char *const endings[] = {".gz",  ".bz2",  ".txt",      ".json",      ".csv",
                                          ".fib", ".snap", ".snapshot", ROUTES_ENDING};
    const char *const slash = strrchr(path, '/');
    struct span name = span_of(slash ? slash + 1 : file_is_stdin(path) ? "stdin" : path);
    for (size_t i = 0; i < ARRAY_LENGTH(endings); i++) {
        if (name.length > strlen(endings[i]) && span_ends_with(name, endings[i]))
            name.length -= strlen(endings[i]);
    }
    return name;
}

static int may_be_of_a_router(const struct dirent *entry)
{
    const struct span name = span_of(entry->d_name);
    return *name.text != '.' && !span_starts_with(name, "README") && !span_ends_with(name, ".md");
}

static bool add_folder_entry(struct router_list *list, struct source source, const char *name,
                             struct error *error)
{
    const char *const separator = span_ends_with(span_of(source.argument), "/") ? "" : "/";
    char path[PATH_MAX + sizeof ROUTES_ENDING];
    if (snprintf(path, PATH_MAX, "%s%s%s", source.argument, separator, name) >= PATH_MAX)
        return fail(error, "%s: %s", name, strerror(ENAMETOOLONG));
    source.argument = intern_string(&list->strings, span_of(path));
    if (!source.argument)
        return fail_errno(error, ENOMEM);
    if (!span_ends_with(span_of(name), ADDRESSES_ENDING) &&
        !span_ends_with(span_of(name), NEIGHBOURS_ENDING))
        return add_named(list, source, name_of_file(source.argument), error);
    memcpy(strrchr(path, '.'), ROUTES_ENDING, sizeof ROUTES_ENDING);
    return access(path, F_OK) == 0 ||
           fail(error, "%s has no %s beside it", source.argument, strrchr(path, '/') + 1);
}

static bool add_folder(struct router_list *list, const struct source *source, struct error *error)
{
    const size_t before = list->sources.count;
    struct dirent **entries;
    const int count = scandir(source->argument, &entries, may_be_of_a_router, versionsort);
    if (count < 0)
        return fail(error, "%s: %s", source->argument, strerror(errno));
    bool done = true;
    for (int i = 0; i < count; i++) {
        done = done && add_folder_entry(list, *source, entries[i]->d_name, error);
        free(entries[i]);
    }
    free(entries);
    return done && (list->sources.count > before ||
                    fail(error, "%s has no routers in it", source->argument));
}

bool router_list_add(struct router_list *list, const struct source *source, struct error *error)
{
    struct stat status;
    if (source->kind == SOURCE_FILE && stat(source->argument, &status) == 0 &&
        S_ISDIR(status.st_mode))
        return add_folder(list, source, error);
    if (source->kind == SOURCE_FILE)
        return add_named(list, *source, name_of_file(source->argument), error);
    const struct source whole = {.kind = SOURCE_KERNEL, .argument = source->argument};
    return add_named(list, whole, span_of(source->argument ? source->argument : "kernel"), error);
}

struct naming {
    struct router_list *list;
    struct error *error;
    bool failed;
};

static void add_namespace(void *context, const char *name)
{
    struct naming *const naming = context;
    const struct source source = {.kind = SOURCE_NETNS,
                                  .argument = intern_string(&naming->list->strings, span_of(name))};
    naming->failed =
        naming->failed || (source.argument ? !router_list_add(naming->list, &source, naming->error)
                                           : !fail_errno(naming->error, ENOMEM));
}

bool router_list_add_namespaces(struct router_list *list, struct error *error)
{
    const size_t before = list->sources.count;
    struct naming naming = {list, error, false};
    netns_for_each_name(add_namespace, &naming);
    return !naming.failed &&
           (list->sources.count > before || fail(error, "no network namespace has a name"));
}

void router_list_free(struct router_list *list)
{
    free(list->sources.items);
    interner_free(&list->names);
    interner_free(&list->strings);
}
