/* What every JSON report begins and ends with. */
#ifndef REPORT_JSON_DOCUMENT_H
#define REPORT_JSON_DOCUMENT_H

#include "report/json_writer.h"
#include "report/report.h"

void json_begin_document(struct json *json, const char *verdict);

/* The costs if they are wanted, the notes and the errors. */
void json_end_document(struct json *json, const struct report *report, const struct notes *errors);

/* An object with a count for each family. */
void json_addresses(struct json *json, const char *key, const struct count *ipv4,
                    const struct count *ipv6);

#endif
