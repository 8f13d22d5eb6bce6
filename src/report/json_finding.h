/* Routes and findings as JSON, for every report that has them. */
#ifndef REPORT_JSON_FINDING_H
#define REPORT_JSON_FINDING_H

#include "report/json_writer.h"
#include "verify/agreement.h"

/* A NULL route gives null. */
void json_route(struct json *json, const struct route *route, const struct prefix *prefix,
                const struct compare_options *options);

/* The key "agree": the groups, each a list of columns. */
void json_grouping(struct json *json, const struct grouping *grouping);

/* The keys "addresses", "example" and "ranges". The ranges may be empty only if `example` is set.
 */
void json_ranges(struct json *json, const range_list *ranges, const struct count *addresses,
                 const struct address *example, enum family family);

/* Writes the findings of one judge, and remembers the text of the routes that they keep repeating.
 */
struct finding_writer {
    const struct judge *judge;
    struct grouping grouping;
    struct writer texts;
    /* For each column and route number up to a limit, where its text is. */
    struct remembered_text {
        uint32_t start;
        uint32_t length;
    } * *remembered;
};

/* Returns false when memory runs out. Call finding_writer_free() either way. */
bool finding_writer_init(struct finding_writer *writer, const struct judge *judge,
                         bool is_for_many);
void finding_writer_free(struct finding_writer *writer);

/* Writes a finding's keys into an object that is open. */
void json_finding_keys(struct json *json, struct finding_writer *writer,
                       const struct finding *finding);

#endif
