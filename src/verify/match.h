/* Decides which properties of routes are compared, from the options and from what the tables are.
 */
#ifndef VERIFY_MATCH_H
#define VERIFY_MATCH_H

#include "verify/options.h"
#include "verify/pairing.h"

/* Whether a hop's device is compared depends on what else names the hop. */
enum hop_kind {
    HOP_KIND_GATEWAY = 1 << 0,
    HOP_KIND_LINK_LOCAL_GATEWAY = 1 << 1,
    /* Delivery to a connected subnet or to the router itself. */
    HOP_KIND_CONNECTED = 1 << 2,
    /* A route such as `dev wg0`. */
    HOP_KIND_DEVICE_ONLY = 1 << 3,
    HOP_KINDS_ALL = (1 << 4) - 1,
};

struct match {
    /* Has FIELD_DEVICE only if the device of every kind of hop is compared. */
    unsigned fields;
    /* The kinds of hop whose device is compared. */
    unsigned device_kinds;
    /* The kinds of hop that the tables have. */
    unsigned present_kinds;
    /* The least that any of the tables' formats has. */
    enum drop_detail drop_detail;
    /* The tables are in different VRFs or namespaces, so most devices are not compared. */
    bool apart;
    /* A plain table uses the names of the other tables' devices as its next hops. */
    bool labels_name_devices;
};

enum hop_kind hop_kind(const struct route *route, const struct hop *hop);

/* As JSON spells it: "link-local". */
const char *hop_kind_name(enum hop_kind kind);

/* Returns false when memory runs out. */
bool match_decide(const struct table_set *set, const struct compare_options *options,
                  struct match *match);

/* Adds the name of every device in the set's tables. Returns false when memory runs out. */
bool collect_devices(const struct table_set *set, struct interner *devices);

#endif
