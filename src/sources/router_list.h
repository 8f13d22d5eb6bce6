/* Turns the words that name routers, folders of them included, into one source for each. */
#ifndef SOURCES_ROUTER_LIST_H
#define SOURCES_ROUTER_LIST_H

#include "sources/source.h"

/* A zeroed list is empty. */
struct router_list {
    /* Each is a whole router, and has a name. */
    VECTOR(struct source) sources;
    /* The paths of the files that are read along with a router's routes. */
    VECTOR(const char *) companions;
    struct interner names;
    struct interner strings;
};

/* These fail if a name comes twice. */

/* A namespace, a file or a folder. The source's strings must outlive the list. */
bool router_list_add(struct router_list *list, const struct source *source, struct error *error);

/* Every namespace that `ip netns` lists. */
bool router_list_add_namespaces(struct router_list *list, struct error *error);

/* Once all are added: fails if a file would be left unread, or be taken for a router of its own. */
bool router_list_check(const struct router_list *list, struct error *error);

void router_list_free(struct router_list *list);

#endif
