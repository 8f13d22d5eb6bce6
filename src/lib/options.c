#include "lib/handles.h"

#include <errno.h>
#include <stdlib.h>

_Static_assert((int)FIBCHECK_MATCH_GATEWAY == FIELD_GATEWAY &&
                   (int)FIBCHECK_MATCH_DEVICE == FIELD_DEVICE &&
                   (int)FIBCHECK_MATCH_WEIGHT == FIELD_WEIGHT &&
                   (int)FIBCHECK_MATCH_ENCAP == FIELD_ENCAP,
               "the public bits are passed on as they are");

const char *fibcheck_version(void)
{
    return FIBCHECK_VERSION;
}

fibcheck_options *fibcheck_options_new(void)
{
    return calloc(1, sizeof(fibcheck_options));
}

void fibcheck_options_free(fibcheck_options *options)
{
    if (options)
        options_free(&options->compare);
    free(options);
}

int fibcheck_options_match(fibcheck_options *options, unsigned fields)
{
    if (!options || fields & ~(unsigned)FIELDS_DEFAULT)
        return -EINVAL;
    options->compare.match_on = fields;
    options->compare.match_off = FIELDS_ALL & ~fields;
    return 0;
}

int fibcheck_options_exact(fibcheck_options *options, int exact)
{
    if (!options)
        return -EINVAL;
    options->compare.exactness = exact ? EXACT_ALWAYS : EXACT_NEVER;
    return 0;
}

int fibcheck_options_only(fibcheck_options *options, const char *prefix)
{
    struct prefix parsed;
    if (!options || !parse_network(prefix, &parsed))
        return -EINVAL;
    return VECTOR_PUSH(&options->compare.only, parsed) ? 0 : -ENOMEM;
}

int fibcheck_options_ignore(fibcheck_options *options, const char *prefix)
{
    struct prefix parsed;
    if (!options || !parse_network(prefix, &parsed))
        return -EINVAL;
    return VECTOR_PUSH(&options->compare.ignored, parsed) ? 0 : -ENOMEM;
}

int fibcheck_options_map(fibcheck_options *options, const char *one, const char *other)
{
    if (!options || !one || !other)
        return -EINVAL;
    return options_add_synonym(&options->compare, span_of(one), span_of(other)) ? 0 : -ENOMEM;
}
