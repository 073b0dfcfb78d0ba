/* Listens to one headband's app, and brings what it sends into the model's units. */
#include "osc.h"
#include "reader.h"

#include "biosc/muse_2014.h"
#include "biosc/muse_prefix.h"
#include "biosc/text.h"

#include <math.h>
#include <string.h>

enum {
    MAX_BUNDLE_DEPTH = 8,
    MAX_BUNDLED_MESSAGES = 4096,
    IDLE_TICKS = 500 / DRIVER_TICK_MS,
    NO_EEG_TICKS = 3000 / DRIVER_TICK_MS,
    ACC_PATIENCE = 100, /* samples */
};
#define COMPLAINT_INTERVAL_NS (10 * NS_PER_S)

struct app {
    struct driver driver;
    struct app_reader reader;
    bool prefix_given;
    struct muse_prefix prefix;
    int64_t complained_ns;

    struct sender {
        bool prefix_known, configured, sends_counts, sends_eeg, told_of_aux, told_of_other;
        float acc_gain, drlref_gain; /* 0 until it is known */
        int unsure_acc_samples, ticks, idle_ticks;
    } sender;
};

static struct app *app_of(struct driver *driver)
{
    return CONTAINER_OF(driver, struct app, driver);
}

static const struct unit *unit_of(const struct app *app)
{
    return &app->reader.source.unit;
}

static void complain(struct app *app, const struct error *error)
{
    if (app->complained_ns != 0 && app->driver.now_ns - app->complained_ns < COMPLAINT_INTERVAL_NS)
        return;
    app->complained_ns = app->driver.now_ns;
    char cause[400];
    text_printable(cause, sizeof cause, error->text);
    unit_notice(unit_of(app), NOTICE_WARNING,
                "input is left out: %s (see osc in biosc-devices(7) for what to send)", cause);
}

/* One sender can carry several headbands, whose samples must not be mixed. */
static bool is_ours(struct app *app, const struct app_message *message)
{
    const struct muse_prefix prefix = muse_prefix_of(message->address, message->prefix_length);
    if (!app->prefix_given && !app->sender.prefix_known) {
        app->prefix = prefix;
        app->sender.prefix_known = message->topic != APP_CONFIG;
    }
    if (text_same(prefix.text, app->prefix.text))
        return true;
    if (!app->prefix_given && !app->sender.told_of_other && message->topic == APP_SAMPLE) {
        muse_prefix_tell_of_other(unit_of(app), &app->prefix, &prefix);
        app->sender.told_of_other = true;
    }
    return false;
}

/* Another biosc repeats an annotation for each of its units. One without a prefix is for all. */
static bool is_for_us(const struct app *app, const struct app_message *message)
{
    const struct muse_prefix prefix = muse_prefix_of(message->address, message->prefix_length);
    return !*prefix.text || !(app->prefix_given || app->sender.prefix_known) ||
           text_same(prefix.text, app->prefix.text);
}

static bool scale_acc(struct app *app, float xyz[3])
{
    struct sender *sender = &app->sender;
    if (sender->acc_gain == 0)
        sender->acc_gain = app_acc_gain(xyz);
    if (sender->acc_gain == 0 && sender->unsure_acc_samples < ACC_PATIENCE &&
        ++sender->unsure_acc_samples == ACC_PATIENCE)
        unit_notice(unit_of(app), NOTICE_WARNING,
                    "acceleration is left out: it shows no gravity in g or milli-g (does the "
                    "sender run with --no-scale?)");
    for (int i = 0; i < 3; i++)
        xyz[i] *= sender->acc_gain;
    return sender->acc_gain != 0;
}

static bool scale_drlref(struct sender *sender, float drlref[2])
{
    const bool zero_in_any_unit = drlref[0] == 0 && drlref[1] == 0;
    if (sender->drlref_gain == 0)
        sender->drlref_gain = muse_drlref_gain(fmaxf(drlref[0], drlref[1]));
    for (int i = 0; i < 2; i++)
        drlref[i] *= sender->drlref_gain;
    return sender->drlref_gain != 0 || zero_in_any_unit;
}

/* False while the sender's unit is not known. */
static bool scale(struct app *app, struct app_reading *reading)
{
    if (reading->kind == STREAM_ACC)
        return scale_acc(app, reading->values);
    return reading->kind != STREAM_DRLREF || scale_drlref(&app->sender, reading->values);
}

static void take_sensor(struct app *app, const struct app_message *message)
{
    struct app_reading reading = {.kind = message->stream, .arrival_ns = app->driver.now_ns};
    memcpy(reading.values, message->numbers, sizeof reading.values);
    if (message->topic == APP_DROPPED)
        reading.lost = (uint32_t)message->numbers[0];
    else if (!message->finite || !scale(app, &reading))
        reading.lost = 1;
    if (message->topic == APP_DROPPED && reading.lost == 0)
        return;

    if (reading.kind == STREAM_EEG && message->number_count > APP_CHANNELS &&
        !app->sender.told_of_aux) {
        unit_notice(unit_of(app), NOTICE_INFO,
                    "taking the first %d of the sender's %d EEG channels", APP_CHANNELS,
                    message->number_count);
        app->sender.told_of_aux = true;
    }
    app->sender.idle_ticks = 0;
    app->sender.sends_eeg |= reading.kind == STREAM_EEG;
    app_reader_add(&app->reader, &reading);
}

/* Parsing allocates, so only the first that tells the rate is read. */
static void take_config(struct app *app, const char *json)
{
    const struct app_config config = app_read_config(json);
    if (config.eeg_rate_hz == 0)
        return;
    app->sender.configured = app->sender.prefix_known = true;
    app->sender.sends_counts = config.counts;
    if (config.counts)
        unit_notice(unit_of(app), NOTICE_WARNING,
                    "the sender's samples are left out: they are counts, not microvolts (start it "
                    "without --no-scale)");
    else
        app_reader_configure(&app->reader, &config);
}

static void annotate(const struct app *app, const struct app_message *message)
{
    struct event event = {.kind = EVENT_ANNOTATION, .annotation.time_ns = app->driver.now_ns};
    memcpy((void *)event.annotation.fields, (const void *)message->texts, sizeof message->texts);
    if (message->topic == APP_MARKER)
        event = plain_annotation(app->driver.now_ns, message->address);
    unit_send_event(unit_of(app), &event);
}

static void on_message(void *context, struct span bytes)
{
    struct app *app = context;
    struct app_message message;
    struct error error;
    if (!app_read_message(bytes, &message, &error)) {
        complain(app, &error);
    } else if (message.topic == APP_MARKER || message.topic == APP_ANNOTATION) {
        if (is_for_us(app, &message))
            annotate(app, &message);
    } else if (message.topic == APP_CONFIG) {
        if (!app->sender.configured && is_ours(app, &message))
            take_config(app, message.texts[0]);
    } else if (message.topic != APP_OTHER && !app->sender.sends_counts && is_ours(app, &message)) {
        take_sensor(app, &message);
    }
}

static void on_received(struct driver *driver, const uint8_t *bytes, size_t size)
{
    struct error error;
    if (!packet_walk((struct span){bytes, size},
                     (struct packet_limits){MAX_BUNDLE_DEPTH, MAX_BUNDLED_MESSAGES}, on_message,
                     app_of(driver), &error))
        complain(app_of(driver), &error);
}

static void on_tick(struct driver *driver)
{
    struct app *app = app_of(driver);
    struct sender *sender = &app->sender;
    app_reader_tick(&app->reader, driver->now_ns);
    sender->idle_ticks = MIN(sender->idle_ticks + 1, IDLE_TICKS);
    if (sender->idle_ticks == IDLE_TICKS) /* it may talk on, but not of samples */
        driver->wire.yield(driver->wire.context, true);
    if (sender->ticks < NO_EEG_TICKS && ++sender->ticks == NO_EEG_TICKS && !sender->sends_eeg &&
        !sender->sends_counts)
        unit_notice(unit_of(app), NOTICE_WARNING,
                    "something sends here, but no %s%s/eeg (let the app send raw EEG%s)",
                    app->prefix_given && *app->prefix.text ? "/" : "",
                    app->prefix_given ? app->prefix.text : "",
                    app->prefix_given ? ", and check prefix=" : "");
}

static void on_opened(struct driver *driver)
{
    app_of(driver)->sender = (struct sender){0};
}

static void on_resume(struct driver *driver, uint64_t position)
{
    (void)position; /* every datagram starts afresh */
    app_reader_interrupt(&app_of(driver)->reader, false);
}

static void on_closed(struct driver *driver)
{
    app_reader_interrupt(&app_of(driver)->reader, true);
}

static void on_stop(struct driver *driver)
{
    app_reader_interrupt(&app_of(driver)->reader, false);
    driver_hang_up(driver, "stopped");
}

static const struct driver_ops ops = {
    .opened = on_opened,
    .received = on_received,
    .closed = on_closed,
    .tick = on_tick,
    .stop = on_stop,
    .resume = on_resume,
};

bool osc_driver_create(struct driver **driver, const struct device_type *type, struct spec *spec,
                       struct error *error)
{
    struct app *app = NEW(struct app);
    struct source *source = &app->reader.source;
    struct endpoint *endpoint = &app->driver.plan.endpoint;
    *driver = &app->driver;
    app->driver = (struct driver){
        .ops = &ops,
        .type = type,
        .plan = {.kind = LINK_UDP_LISTEN, .endpoint = {LOOPBACK_HOST, OSC_INPUT_PORT}}};

    double rate_hz = 0;
    if ((spec->address && !parse_local_endpoint(spec->address, endpoint, error)) ||
        !spec_number(spec, "rate", 1, 10000, &rate_hz, error) ||
        !muse_prefix_take_key(spec, &app->prefix, &app->prefix_given, error) ||
        !driver_add_source(*driver, source, type->unit_name, APP_CHANNELS, spec, error))
        return false;
    source->setup.hint = host_is_loopback(endpoint->host)
                             ? "only this computer can send here; a phone needs a host, as in "
                               "--device osc:0.0.0.0:PORT"
                             : "give the app this computer's address and this port, start its OSC "
                               "stream, and let UDP through the firewall";
    app_reader_describe(&app->reader, rate_hz);
    return true;
}
