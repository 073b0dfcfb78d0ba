/* Grids and montages, through the keys that users type. */
#include "support/check.h"
#include "support/harness.h"

#include "biosc/dsp.h"

struct chain {
    struct driver *driver;
    struct stage *select, *montage;
    struct tape tape;
    const struct stream *signal;
};

/* Sends one sample in which channel n reads n² counts. */
static void open_chain(struct chain *chain, const char *device)
{
    struct error error;
    *chain = (struct chain){driver_create(device, &error), select_stage_new(), montage_stage_new(),
                            .signal = NULL};
    if (!chain->driver)
        fail_because("%s", error.text);
    struct unit *unit = &chain->driver->sources[chain->driver->source_count - 1]->unit;
    tape_attach(&chain->tape, stage_attach(chain->montage, stage_attach(chain->select, unit)));
    unit_announce(unit);
    float values[64];
    for (int n = 1; n <= 64; n++)
        values[n - 1] = (float)(n * n);
    unit_send_reading(unit, STREAM_EMG, 0, 1, values);
    chain->signal = unit_signal(chain->tape.unit);
}

static void close_chain(struct chain *chain)
{
    stage_destroy(chain->select);
    stage_destroy(chain->montage);
    tape_free(&chain->tape);
    driver_destroy(chain->driver);
}

static void channels_lie_where_the_maker_puts_them(void **state)
{
    (void)state;
    static const struct {
        const char *device;
        int channel, row, column, rows;
    } cases[] = {
        {"muovi,grid=HD10MM0804", 1, 0, 0, 8},
        {"muovi,grid=hd10mm0804", 11, 2, 1, 8},
        {"muovi+,grid=GR10MM0808", 1, 7, 0, 8},
        {"muovi+,grid=GR10MM0808", 64, 0, 7, 8},
        {"muovi+,grid=HD10MM0808", 10, 6, 6, 8},
        {"muovi+,grid=GR04MM1305", 1, 1, 0, 13},
        {"muovi+,grid=GR04MM1305", 13, 12, 1, 13},
        {"muovi+,grid=GR08MM1305", 25, 0, 1, 13},
        {"muovi+,grid=GR08MM1305", 26, 0, 2, 13},
        {"muovi+,grid=GR08MM1305", 51, 0, 3, 13},
        {"muovi+,grid=GR08MM1305", 64, 12, 4, 13},
        {"muovi,grid=16X2", 18, 1, 1, 16},
        {"muovi,grid=8x4,rotate=90", 2, 0, 6, 4},
        {"muovi,grid=8x4,rotate=180", 2, 6, 3, 8},
        {"muovi,grid=8x4,rotate=270", 2, 3, 1, 4},
        {"muovi,grid=8x4,mirror=on", 2, 1, 3, 8},
        {"muovi,grid=8x4,rotate=90,mirror=on", 2, 0, 1, 4},
        {"muovi,grid=8x4,channels=11+12", 1, 2, 1, 8},
        {"muovi,grid=2x2,channels=21-24", 3, 0, 1, 2},
        {"syncstation,plus2=emg,plus2.grid=8x8", 9, 0, 1, 8},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct chain chain;
        open_chain(&chain, cases[i].device);
        const struct channel *channel = &chain.signal->channels[cases[i].channel - 1];
        assert_near(channel->row, cases[i].row, 0);
        assert_near(channel->column, cases[i].column, 0);
        assert_int_equal(chain.signal->grid_rows, cases[i].rows);
        close_chain(&chain);
    }
}

static void montages_give_the_right_microvolts(void **state)
{
    (void)state;
    static const struct {
        const char *device, *label;
        int count, channel;
        double counts;
    } cases[] = {
        {"muovi,montage=differential", "ch8-ch9", 31, 8, 64 - 81},
        {"muovi,montage=differential,grid=8x4", "ch9-ch10", 28, 8, 81 - 100},
        {"muovi,montage=differential,grid=8x4,rotate=90", "ch9-ch10", 28, 8, 81 - 100},
        {"muovi+,montage=differential,grid=GR10MM0808", "ch2-ch1", 56, 1, 4 - 1},
        {"muovi+,montage=differential,grid=GR04MM1305", "ch14-ch13", 59, 12, 196 - 169},
        {"muovi,montage=differential,grid=8x4,channels=1+2+4+5", "ch4-ch5", 2, 2, 16 - 25},
        {"muovi,montage=average,channels=1-4", "ch3", 4, 3, 9 - 7.5},
        {"muovi,montage=monopolar,grid=8x4", "ch3", 32, 3, 9},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct chain chain;
        open_chain(&chain, cases[i].device);
        assert_int_equal(chain.signal->channel_count, cases[i].count);
        assert_string_equal(chain.signal->channels[cases[i].channel - 1].label, cases[i].label);
        assert_near(tape_value(&chain.tape, STREAM_EMG, 0, cases[i].channel - 1),
                    cases[i].counts * 0.2861, 1e-3);
        assert_contains(cases[i].device, unit_fact(chain.tape.unit, "montage")->valuestring);
        close_chain(&chain);
    }
}

static void channels_without_neighbours_publish_nothing(void **state)
{
    (void)state;
    struct chain chain;
    open_chain(&chain, "muovi,montage=differential,grid=8x4,channels=1+9");
    assert_null(chain.signal);
    assert_int_equal(chain.tape.tracks[STREAM_EMG].count, 0);
    assert_contains(chain.tape.notices, "no signal is published: montage 'differential' needs two");
    close_chain(&chain);
}

/* Two electrodes that are equally bad would cancel, and pass for good. */
static void an_impedance_check_sees_each_electrode_alone(void **state)
{
    (void)state;
    static const char *const devices[] = {"muovi,mode=impedance,montage=differential,grid=8x4",
                                          "muovi,mode=impedance,montage=average"};
    for (size_t i = 0; i < LENGTH_OF(devices); i++) {
        struct chain chain;
        open_chain(&chain, devices[i]);
        assert_int_equal(chain.signal->channel_count, 32);
        assert_near(tape_value(&chain.tape, STREAM_EMG, 0, 2), 9 * 0.2861, 1e-3);
        assert_string_equal(unit_fact(chain.tape.unit, "montage")->valuestring, "monopolar");
        assert_contains(chain.tape.notices, "montage= is not applied");
        close_chain(&chain);
    }
}

static void quantization_follows_the_picked_channels(void **state)
{
    (void)state;
    struct driver *driver = driver_create("muse,channels=4+2", &(struct error){0});
    struct stage *select = select_stage_new();
    struct tape tape = {0};
    struct unit *unit = &driver->sources[0]->unit;
    tape_attach(&tape, stage_attach(select, unit));
    unit_announce(unit);
    unit_send_reading(unit, STREAM_QUANTIZATION, 0, 1, (float[]){1, 2, 4, 8});
    assert_int_equal(tape.tracks[STREAM_QUANTIZATION].channel_count, 2);
    assert_near(tape_value(&tape, STREAM_QUANTIZATION, 0, 0), 8, 0);
    assert_near(tape_value(&tape, STREAM_QUANTIZATION, 0, 1), 2, 0);
    stage_destroy(select);
    tape_free(&tape);
    driver_destroy(driver);
}

static void wrong_keys_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"muovi,grid=HD20MM1602", "ROWSxCOLS like 16x2"},
        {"muovi,grid=0x4", "unknown grid '0x4'"},
        {"muovi,grid=200x200", "at most 256"},
        {"muovi,grid=GR10MM0808", "64 electrodes, but there are 32 channels"},
        {"muovi+,grid=8x4", "32 electrodes, but there are 64 channels"},
        {"muovi,grid=8x4,rotate=45", "0, 90, 180, 270"},
        {"muovi,mirror=on", "need a grid="},
        {"muovi,montage=bipolar", "monopolar, differential, average"},
        {"muovi,montage=average,channels=3", "two channels or more"},
        {"syncstation,plus1=emg,grid=8x8", "like plus1.grid"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct error error;
        assert_null(driver_create(cases[i][0], &error));
        assert_contains(error.text, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(channels_lie_where_the_maker_puts_them),
        cmocka_unit_test(montages_give_the_right_microvolts),
        cmocka_unit_test(channels_without_neighbours_publish_nothing),
        cmocka_unit_test(an_impedance_check_sees_each_electrode_alone),
        cmocka_unit_test(quantization_follows_the_picked_channels),
        cmocka_unit_test(wrong_keys_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
