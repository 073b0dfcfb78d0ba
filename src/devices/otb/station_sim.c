#include "otb.h"
#include "probe_sim.h"
#include "station_protocol.h"

#include "biosc/bytes.h"
#include "biosc/text.h"

#include <math.h>

#define VERSION_TEXT "SyncStation simulator 2.18\r\n"
enum { MAX_COMMAND_SIZE = 33, BUFFER_SIZE = 210 * 10 * STATION_MAX_FRAME_SIZE / 2 };

struct station_sim {
    struct sim sim;
    const struct otb_model *models[STATION_PLACES];
    bool absent[STATION_PLACES], disabled[STATION_PLACES];
    bool slow_with_eeg;
    struct station_layout layout;
    uint8_t command[MAX_COMMAND_SIZE];
    size_t command_size;
};

static struct station_sim *station_of(struct sim *sim)
{
    return CONTAINER_OF(sim, struct station_sim, sim);
}

static size_t render(struct sim *sim, uint64_t index, uint8_t *frame)
{
    const struct station_sim *station = station_of(sim);
    uint8_t *at = frame;
    for (int place = 0; place < STATION_PLACES; place++) {
        const struct otb_format *format = &station->layout.formats[place];
        if (!format->model)
            continue;
        if (station->absent[place] || station->disabled[place])
            memset(at, 0, otb_frame_size(format));
        else
            otb_sim_frame(sim, format, place,
                          index * (uint64_t)otb_rate_hz(format) / (uint64_t)sim->rate_hz, at);
        at += otb_frame_size(format);
    }
    const double time_s = (double)index / sim->rate_hz;
    for (int input = 1; input <= 4; input++)
        at = write_be(at, (uint32_t)lrint(6553 * sin(M_PI * input * time_s)), 2); /* 1 V */
    at = write_be(at, otb_sim_trigger(time_s), 2);
    at = write_be(at, (uint32_t)index + (uint32_t)sim->script.first_counter, 2);
    return (size_t)(at - frame);
}

static void start(struct station_sim *station, const uint8_t *controls, size_t count)
{
    bool only_eeg = count > 0;
    station->layout = (struct station_layout){0};
    for (size_t i = 0; i < count; i++) {
        const int place = controls[i] >> 4;
        struct otb_format *format = &station->layout.formats[place];
        format->model = station->models[place];
        station->disabled[place] = !otb_read_control_byte(controls[i], format);
        only_eeg = only_eeg && format->mode == OTB_EEG;
    }
    const double rate_hz = only_eeg && station->slow_with_eeg ? OTB_EEG_RATE_HZ : OTB_EMG_RATE_HZ;
    const double packet_ms = count > 0 ? station_packet_intervals(&station->layout).shortest_ms : 5;
    sim_start(&station->sim, rate_hz, (int)lround(packet_ms * rate_hz / 1000));
}

static void obey(struct station_sim *station, const uint8_t *command, size_t count)
{
    if (command[0] & 0x80) {
        if (count == 0 && !station->sim.running)
            sim_reply(&station->sim, VERSION_TEXT, strlen(VERSION_TEXT));
    } else if (command[0] & 1) {
        start(station, command + 1, count);
    } else {
        sim_stop(&station->sim);
        station->sim.buffered = 0;
    }
}

static void command(struct sim *sim, const uint8_t *bytes, size_t size)
{
    struct station_sim *station = station_of(sim);
    for (size_t i = 0; i < size; i++) {
        station->command[station->command_size++] = bytes[i];
        const size_t count = station->command[0] >> 1 & 0x1F;
        if (station->command_size < count + 2)
            continue;
        station->command_size = 0;
        if (station_crc(station->command, count + 1) == bytes[i])
            obey(station, station->command, count);
    }
}

static void closed(struct sim *sim)
{
    station_of(sim)->command_size = 0;
}

static const struct station_slot *find_slot(const char *name, size_t length)
{
    for (const struct station_slot *slot = station_slots; slot < station_slots + STATION_SLOT_NAMES;
         slot++)
        if (strlen(slot->name) == length && text_after(name, slot->name))
            return slot;
    return NULL;
}

/* Nothing on the wire says which probes the last two places hold, so their names do. */
static void follow(struct sim *sim, struct spec *spec)
{
    for (const struct station_slot *slot = station_slots; slot < station_slots + STATION_SLOT_NAMES;
         slot++)
        if (spec_take(spec, slot->name))
            station_of(sim)->models[slot->place] = &otb_models[slot->model];
}

static bool configure(struct sim *sim, struct spec *spec, struct error *error)
{
    struct station_sim *station = station_of(sim);
    for (const char *name = spec_take(spec, "absent"); name;
         name = strchr(name, '+') ? strchr(name, '+') + 1 : NULL) {
        const struct station_slot *slot = find_slot(name, strcspn(name, "+"));
        if (!slot)
            return fail(error, "unknown slot in '%.60s' (write it like absent=muovi2+due1)", name);
        station->absent[slot->place] = true;
    }
    int slow = 0;
    const bool known = spec_choice(spec, "rate", "2000|500", &slow, error);
    station->slow_with_eeg = slow;
    follow(sim, spec);
    return known;
}

struct sim *station_sim_create(const struct device_type *type)
{
    (void)type;
    static const struct sim_ops ops = {.command = command,
                                       .render = render,
                                       .closed = closed,
                                       .configure = configure,
                                       .follow = follow};
    struct station_sim *station = NEW(struct station_sim);
    for (int i = STATION_SLOT_NAMES - 1; i >= 0; i--)
        station->models[station_slots[i].place] = &otb_models[station_slots[i].model];
    station->sim.ops = &ops;
    station->sim.plan =
        (struct link_plan){.kind = LINK_LISTEN, .endpoint = {LOOPBACK_HOST, STATION_PORT}};
    station->sim.buffer_size = BUFFER_SIZE;
    return &station->sim;
}
