#include "headband.h"

#include "biosc/text.h"

static struct muse_prefix prefix_of(const struct headband *headband, const char *path,
                                    size_t length)
{
    struct muse_prefix prefix = muse_prefix_of(path, length);
    if (headband->id != 0)
        text_append(prefix.text, sizeof prefix.text, "/%.15g", headband->id);
    return prefix;
}

static bool is_of_another(const struct headband *headband, const struct muse_prefix *prefix)
{
    for (int i = 0; i < headband->other_count; i++)
        if (text_same(prefix->text, headband->others[i].text))
            return true;
    return headband->other_count == HEADBAND_MAX_OTHERS &&
           !text_same(prefix->text, headband->ours.text);
}

bool headband_owns_sample(struct headband *headband, const char *path, size_t prefix_length,
                          enum stream_kind stream)
{
    const struct muse_prefix prefix = prefix_of(headband, path, prefix_length);
    if (stream == STREAM_EEG && !headband->known) {
        headband->ours = prefix;
        headband->known = true;
    }
    if (is_of_another(headband, &prefix))
        return false;
    if (headband->known && text_same(prefix.text, headband->ours.text)) {
        headband->has_samples[stream] = true;
    } else if (stream == STREAM_EEG || headband->has_samples[stream]) {
        headband->others[headband->other_count++] = prefix;
        return false;
    }
    return stream == STREAM_EEG || !headband->surveying;
}

bool headband_owns(const struct headband *headband, const char *path, size_t prefix_length)
{
    const struct muse_prefix prefix = prefix_of(headband, path, prefix_length);
    return !headband->surveying && !is_of_another(headband, &prefix);
}
