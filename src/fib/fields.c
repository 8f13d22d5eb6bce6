#include "fib/fields.h"

#include "fib/vector.h"

static const char *const names[] = {"gateway", "device", "weight", "encap", "src", "mtu"};

unsigned field_parse(struct span name)
{
    return 1U << span_find(name, names, ARRAY_LENGTH(names)) & FIELDS_ALL;
}

struct fields_text fields_text(unsigned fields, const char *separator)
{
    struct fields_text result = {""};
    char *at = result.text;
    for (unsigned i = 0; i < ARRAY_LENGTH(names); i++) {
        if (fields & 1U << i)
            at = stpcpy(stpcpy(at, at == result.text ? "" : separator), names[i]);
    }
    return result;
}
