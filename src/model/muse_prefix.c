#include "biosc/muse_prefix.h"

#include "biosc/text.h"

#include <string.h>

struct muse_prefix muse_prefix_of(const char *path, size_t length)
{
    struct muse_prefix bare, prefix;
    const size_t slash = length > 0 && *path == '/';
    text_copy_part(bare.text, sizeof bare.text, path + slash, length - slash);
    text_printable(prefix.text, sizeof prefix.text, bare.text);
    return prefix;
}

bool muse_prefix_take_key(struct spec *keys, struct muse_prefix *prefix, bool *given,
                          struct error *error)
{
    const char *text = spec_take(keys, "prefix");
    if (!text)
        return true;
    const size_t length = strlen(text);
    if (length >= MUSE_PREFIX_SIZE)
        return fail(error, "prefix '%.40s...' is longer than %d bytes", text, MUSE_PREFIX_SIZE - 1);
    *prefix = muse_prefix_of(text, length - (length > 0 && text[length - 1] == '/'));
    *given = true;
    return true;
}

void muse_prefix_tell_of_other(const struct unit *unit, const struct muse_prefix *ours,
                               const struct muse_prefix *other)
{
    unit_notice(unit, NOTICE_WARNING, "reading '/%s' and ignoring '/%s' (choose with prefix=)",
                ours->text, other->text);
}
