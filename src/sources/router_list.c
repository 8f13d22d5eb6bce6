#include "sources/router_list.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "sources/capture_name.h"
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

static struct span name_of_file(const char *path)
{
    const struct span stem = capture_name_of(file_is_stdin(path) ? "stdin" : path).stem;
    const char *const slash = memrchr(stem.text, '/', stem.length);
    return slash ? span_after(stem, (size_t)(slash + 1 - stem.text)) : stem;
}

static bool add_file(struct router_list *list, const struct source *source, struct error *error)
{
    const enum capture_part part = capture_name_of(source->argument).part;
    if (part == CAPTURE_ADDRESSES || part == CAPTURE_NEIGHBOURS)
        return VECTOR_PUSH(&list->companions, source->argument) || fail_errno(error, ENOMEM);
    return add_named(list, *source, name_of_file(source->argument), error);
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
    char path[PATH_MAX];
    if (snprintf(path, PATH_MAX, "%s%s%s", source.argument, separator, name) >= PATH_MAX)
        return fail(error, "%s: %s", name, strerror(ENAMETOOLONG));
    source.argument = intern_string(&list->strings, span_of(path));
    return source.argument ? add_file(list, &source, error) : fail_errno(error, ENOMEM);
}

static bool add_folder(struct router_list *list, const struct source *source, struct error *error)
{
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
    return done && (count > 0 || fail(error, "%s has no routers in it", source->argument));
}

bool router_list_add(struct router_list *list, const struct source *source, struct error *error)
{
    struct stat status;
    if (source->kind == SOURCE_FILE && stat(source->argument, &status) == 0 &&
        S_ISDIR(status.st_mode))
        return add_folder(list, source, error);
    if (source->kind == SOURCE_FILE)
        return add_file(list, source, error);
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

/* The path of the HOST.routes that is among the routers, or NULL. */
static const char *capture_called(const struct router_list *list, struct span name)
{
    const uint32_t number = interner_find(&list->names, name.text, name.length);
    const struct source *const source = number ? &list->sources.items[number - 1] : NULL;
    return source && source->kind == SOURCE_FILE &&
                   capture_name_of(source->argument).part == CAPTURE_ROUTES
               ? source->argument
               : NULL;
}

bool router_list_check(const struct router_list *list, struct error *error)
{
    for (size_t i = 0; i < list->companions.count; i++) {
        const char *const path = list->companions.items[i];
        if (!capture_called(list, name_of_file(path)))
            return fail(error, "%s has no %.*s.routes beside it", path,
                        SPAN_QUOTE(name_of_file(path)));
    }
    for (size_t i = 0; i < list->sources.count; i++) {
        const struct source *const source = &list->sources.items[i];
        const char *const dot = strrchr(source->name, '.');
        const char *const owner =
            dot && source->kind == SOURCE_FILE && !capture_called(list, span_of(source->name))
                ? capture_called(list, (struct span){source->name, (size_t)(dot - source->name)})
                : NULL;
        if (owner)
            return fail(error,
                        "%s seems to belong to %s, beside which only .addr and .neigh can be read",
                        source->argument, owner);
    }
    return true;
}

void router_list_free(struct router_list *list)
{
    free(list->companions.items);
    free(list->sources.items);
    interner_free(&list->names);
    interner_free(&list->strings);
}
