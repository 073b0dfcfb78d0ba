#include "headband.h"

#include "biosc/text.h"

#include <string.h>

static bool copy_prefix(char to[HEADBAND_PREFIX_SIZE], const char *from, size_t length)
{
    char bare[HEADBAND_PREFIX_SIZE];
    const size_t slash = length > 0 && *from == '/';
    const bool whole = text_copy_part(bare, sizeof bare, from + slash, length - slash);
    text_printable(to, HEADBAND_PREFIX_SIZE, bare);
    return whole;
}

bool headband_take_key(struct headband *headband, struct spec *keys, struct error *error)
{
    const char *prefix = spec_take(keys, "prefix");
    if (!prefix)
        return true;
    const size_t length = strlen(prefix);
    headband->given = headband->known = true;
    return copy_prefix(headband->prefix, prefix,
                       length - (length > 0 && prefix[length - 1] == '/')) ||
           fail(error, "prefix '%.40s...' is longer than %d bytes", prefix,
                HEADBAND_PREFIX_SIZE - 1);
}

bool headband_owns(struct headband *headband, const char *path, size_t prefix_length)
{
    char prefix[HEADBAND_PREFIX_SIZE];
    copy_prefix(prefix, path, prefix_length);
    if (headband->id != 0)
        text_append(prefix, sizeof prefix, "/%.15g", headband->id);
    if (!headband->known)
        text_copy(headband->prefix, sizeof headband->prefix, prefix);
    headband->known = true;
    if (text_same(prefix, headband->prefix))
        return true;
    if (!headband->has_other)
        text_copy(headband->other, sizeof headband->other, prefix);
    headband->has_other = true;
    return false;
}
