#include "formats.h"

#include "edf/edf.h"
#include "replay.h"

const struct recording_format *const recording_formats[] = {
    &replay_format,      &edf_format,          &muse_format,
    &muse_player_format, &mind_monitor_format, &table_format,
};
