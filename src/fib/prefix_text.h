/*
 * Addresses and prefixes to and from text. Parsing is most of the time that a check of two files
 * takes, so it does without libc; see also prefix_quick.h. It accepts what inet_pton() accepts.
 */
#ifndef FIB_PREFIX_TEXT_H
#define FIB_PREFIX_TEXT_H

#include "fib/prefix.h"
#include "fib/span.h"

/* Returned by value, so that `prefix_text(p).text` can be an argument of printf(). */
struct prefix_text {
    char text[sizeof "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff/128"];
};

/*
 * Reads ADDRESS or ADDRESS/LENGTH from the start of `text`, and returns how many bytes it took, or
 * 0 if there is neither. Host bits stay as they were written.
 */
size_t prefix_scan(struct span text, struct prefix *prefix);

/* As prefix_scan(), but nothing may follow. */
bool prefix_parse(struct span text, struct prefix *prefix);

/* As prefix_parse(), but without a length. */
bool host_parse(struct span text, struct prefix *host);

/* Reads a prefix's length as "24", "/24" or "255.255.255.0". */
bool length_parse(struct span text, enum family family, uint16_t *length);

/* The length of an IPv4 netmask. Returns false if its ones are not all at the start. */
bool netmask_length(uint32_t mask, uint16_t *length);

/* As prefix_parse(), and also as people write one: "10/8", "10.0.0.0/255.0.0.0", "10.0.0.0 /8". */
bool prefix_parse_loosely(struct span text, struct prefix *prefix);

/* Whether a word is made like an address or a prefix, whether or not it is a valid one. */
bool looks_like_address(struct span word);

/* IPv6 is written in the short form of RFC 5952. */
struct prefix_text address_text(const struct address *address, enum family family);
struct prefix_text host_text(const struct prefix *host);
struct prefix_text prefix_text(const struct prefix *prefix);

/* The same without a NUL, into the room of a struct prefix_text. They return the end of the text.
 */
char *address_put(char *at, const struct address *address, enum family family);
char *prefix_put(char *at, const struct prefix *prefix);

#endif
