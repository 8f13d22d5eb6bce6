/*
 * Encapsulations, as canonical text: two are the same exactly when their texts are.
 *
 * The text is what `ip route` prints after "encap", with the fields in a fixed order and without
 * those that are zero: "mpls 100/200 ttl 5", "ip id 7 dst 192.0.2.9", "seg6 mode encap segs 1 [
 * a::1 ]". Attributes that we do not know follow as "bytes HEX", and an unknown type is "type-N
 * bytes HEX", so that nothing the kernel said is lost.
 */
#ifndef FORMATS_ENCAP_H
#define FORMATS_ENCAP_H

#include "fib/writer.h"

enum encap_value {
    ENCAP_U8,
    ENCAP_BE64,
    ENCAP_IPV4,
    ENCAP_IPV6,
    ENCAP_TABLE,
    ENCAP_DEVICE,
    /* A label stack; it has no keyword. */
    ENCAP_LABELS,
    /* A keyword with no value. */
    ENCAP_FLAG,
    ENCAP_SEGMENTS,
    ENCAP_HMAC,
    ENCAP_WORD,
    /* Statistics, which say nothing about forwarding. */
    ENCAP_COUNTER,
};

struct encap_field {
    const char *keyword;
    enum encap_value value;
    /* The netlink attribute that holds just this value, or 0 if it needs code of its own. */
    uint16_t attribute;
};

struct encap_type {
    const char *name;
    uint16_t number;
    const struct encap_field *fields;
    size_t field_count;
};

/* These return NULL for a type that we do not know. */
const struct encap_type *encap_type_by_name(struct span name);
const struct encap_type *encap_type_by_number(uint16_t number);

/* The field's place in the type, or the count if it has no such field. */
size_t encap_field_by_keyword(const struct encap_type *type, struct span keyword);

/* Fails, and says that we cannot read this type of encapsulation from text. */
bool encap_is_unreadable(struct span name, struct error *error);

/* Takes what follows "encap" off `rest`, and writes it in canonical form. */
bool encap_parse(struct span *rest, struct writer *canonical, struct error *error);

#endif
