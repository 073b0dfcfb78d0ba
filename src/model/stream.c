#include "biosc/model.h"

#include "biosc/text.h"

#include <string.h>

static const struct {
    const char *name, *unit;
} kinds[STREAM_KINDS] = {
    [STREAM_EMG] = {"emg", "uV"},
    [STREAM_EEG] = {"eeg", "uV"},
    [STREAM_AUX] = {"aux", "V"},
    [STREAM_QUAT] = {"quat", ""},
    [STREAM_EULER] = {"euler", "deg"},
    [STREAM_ACC] = {"acc", "mg"},
    [STREAM_IMPEDANCE] = {"impedance", "uV"},
    [STREAM_TRIGGER] = {"trigger", ""},
    [STREAM_BUFFER] = {"buffer", "%"},
    [STREAM_BATTERY] = {"battery", ""},
    [STREAM_PACE] = {"pace", "ms"},
    [STREAM_ENVELOPE] = {"envelope", "uV"},
    [STREAM_LEVEL] = {"level", ""},
    [STREAM_ACTIVITY] = {"activity", ""},
    [STREAM_ONSET] = {"onset", ""},
    [STREAM_OFFSET] = {"offset", "s"},
    [STREAM_CENTROID] = {"centroid", ""},
    [STREAM_MEDIAN_FREQ] = {"median_freq", "Hz"},
    [STREAM_QUALITY] = {"quality", ""},
    [STREAM_CALIBRATED] = {"calibrated", ""},
    [STREAM_GYRO] = {"gyro", "deg/s"},
    [STREAM_DRLREF] = {"drlref", "uV"},
    [STREAM_QUANTIZATION] = {"quantization", ""},
    [STREAM_ELEMENTS] = {"elements", ""},
};

const char *stream_kind_name(enum stream_kind kind)
{
    return kinds[kind].name;
}

const char *stream_kind_unit(enum stream_kind kind)
{
    return kinds[kind].unit;
}

void stream_set_labels(struct stream *stream, const char *labels)
{
    for (int c = 0; c < stream->channel_count && *labels; c++) {
        const size_t length = strcspn(labels, " ");
        text_copy_part(stream->channels[c].label, sizeof stream->channels[c].label, labels, length);
        labels += length + (labels[length] == ' ');
    }
}

void stream_set_converter(struct stream *stream, int bits, double scale)
{
    stream->bits = bits;
    for (int c = 0; c < stream->channel_count; c++)
        stream->channels[c].scale = scale;
}

struct block block_slice(const struct block *block, size_t first, size_t count)
{
    struct block slice = *block;
    slice.index += first;
    slice.time_ns = block_time_ns(block, first);
    slice.count = count;
    slice.values = block_sample(block, first);
    if (block->measured)
        slice.measured += first * (size_t)block->stream->electrode_count;
    return slice;
}

struct layout_text stream_layout(const struct stream *stream)
{
    struct layout_text layout = {""};
    char *end = layout.text;
    for (int c = 0; c < stream->channel_count; c++) {
        if (c > 0)
            *end++ = ' ';
        for (const char *from = stream->channels[c].label; *from; from++)
            *end++ = (char)(*from == ' ' || *from == '\t' ? '_' : *from);
    }
    return layout;
}
