#include "biosc/driver.h"
#include "biosc/text.h"

#include "emg2/emg2.h"
#include "muse/muse.h"
#include "osc/osc.h"
#include "otb/otb.h"

#define PROBE(name, unit_name, usage, model)                                                  \
    {                                                                                         \
        name, unit_name, "[:[HOST:]PORT]" usage, model, probe_driver_create, probe_sim_create \
    }

const struct device_type device_types[] = {
    PROBE("muovi", "muovi",
          "  mode=emg|eeg|impedance|test gain=8|4 quat=wxyz|xyzw\n      peer=IP web=URL|off",
          &otb_models[OTB_MUOVI]),
    PROBE("muovi+", "plus", "  as above", &otb_models[OTB_MUOVI_PLUS]),
    PROBE("due+", "due", "  as above, without EEG", &otb_models[OTB_DUE]),
    PROBE("quattro+", "quattro", "  as above, without EEG", &otb_models[OTB_QUATTRO]),
    PROBE("probe", "probe", "  finds out which of those four it is", NULL),
    {"syncstation", "station",
     "[:HOST[:PORT]]  SLOT=MODE SLOT.KEY=VALUE latency=1..200 rec=on\n      slots: muovi1-4 "
     "plus1-2 due1-10 quattro1-2",
     NULL, station_driver_create, station_sim_create},
    {"emg2", "emg2", ":SERIAL_PORT  rate=500|250 mode=normal|test baud=N", NULL, emg2_driver_create,
     emg2_sim_create},
    {"muse", "muse", ":SERIAL_PORT  preset=14|12|10|ab|ad notch=60|50 baud=N", NULL,
     muse_driver_create, muse_sim_create},
    {"osc", "osc", "[:[HOST:]PORT]  rate=HZ prefix=/NAME", NULL, osc_driver_create, osc_sim_create},
    {FILE_DEVICE, "file",
     ":PATH  speed=X loop=on rate=HZ kind=emg|eeg units=uV|mV|V\n      time=s|ms|us|index|none "
     "decimal=point|comma prefix=/NAME",
     NULL, NULL, NULL},
    {0},
};

const struct device_type *device_type_find(const char *name, struct error *error)
{
    char known[256] = "";
    for (const struct device_type *type = device_types; type->name; type++) {
        if (text_same(type->name, name))
            return type;
        text_list(known, sizeof known, type->name);
    }
    error_set(error, "unknown device type '%.60s' (allowed: %s)", name, known);
    return NULL;
}
