#include "biosc/player.h"

#include "biosc/text.h"

#include <stdlib.h>
#include <string.h>

enum { BACKLOG_ALLOWANCE = 64 * 1024 };
#define TURN_NS NS_PER_MS       /* then the rest of the loop gets its turn */
#define MOST_BEHIND_NS NS_PER_S /* a player that was suspended goes on from where it was */

struct player {
    struct host *host;
    struct playback *playback;
    struct player_handler handler;
    struct alarm *alarm;
    enum { PLAYING, AT_THE_END, STOPPING, STOPPED } state;
    int64_t round_began_ns; /* by the recording's clock */
    bool told_of_damage;
};

bool playback_open(struct playback *playback, struct spec *spec, struct error *error)
{
    int loop = 0;
    playback->clock.speed = 1;
    if (!spec->address)
        return fail(error, "it needs the file's name (write it like file:take1.biosc)");
    if (!spec_number(spec, "speed", 0, 10000, &playback->clock.speed, error) ||
        !spec_choice(spec, "loop", "off|on", &loop, error))
        return false;
    if (playback->clock.speed > 0 && playback->clock.speed < 0.001)
        return fail(error, "speed %g is too slow (allowed: 0.001 to 10000, or 0 for no waiting)",
                    playback->clock.speed);
    playback->loop = loop;
    const char *slash = strrchr(spec->address, '/');
    text_copy(playback->name, sizeof playback->name, slash ? slash + 1 : spec->address);

    struct recording *recording = playback->recording = recording_open(spec->address, spec, error);
    for (int i = 0; recording && i < recording->source_count; i++)
        recording->sources[i]->setup.replay = &playback->clock;
    return recording != NULL;
}

static const struct unit *first_unit(const struct player *player)
{
    return &player->playback->recording->sources[0]->unit;
}

static void tell_of_damage(struct player *player)
{
    const struct damage_text damage = recording_damage(player->playback->recording);
    if (*damage.text && !player->told_of_damage)
        unit_notice(first_unit(player), NOTICE_WARNING, "'%s' is damaged: %s",
                    player->playback->name, damage.text);
    player->told_of_damage = true;
}

static void finish(struct player *player)
{
    struct recording *recording = player->playback->recording;
    const bool failed = *recording->failure.text;
    player->state = STOPPED;
    tell_of_damage(player);
    if (failed)
        unit_notice(first_unit(player), NOTICE_WARNING, "cannot play '%s' any further: %s",
                    player->playback->name, recording->failure.text);
    recording_stopped(recording);
    player->handler.delivered(player->handler.context);
    player->handler.stopped(player->handler.context, failed);
}

static void step(struct player *player)
{
    struct recording *recording = player->playback->recording;
    if (recording->ops->step(recording))
        return;
    if (!player->playback->loop || *recording->failure.text ||
        recording->next_ns <= player->round_began_ns) {
        player->state = AT_THE_END;
        return;
    }
    tell_of_damage(player);
    recording->ops->rewind(recording);
    player->round_began_ns = recording->next_ns;
}

static void set_clock(const struct player *player, int64_t now_ns)
{
    player->playback->clock.host_ns = now_ns;
    player->playback->clock.own_ns = player->playback->recording->next_ns;
}

static int64_t next_due_ns(const struct player *player, int64_t now_ns)
{
    const struct playback *playback = player->playback;
    if (playback->clock.speed == 0) {
        const size_t allowance = player->state == PLAYING ? BACKLOG_ALLOWANCE : 0;
        const bool waits = player->handler.is_backed_up(player->handler.context, allowance);
        return waits ? now_ns + NS_PER_MS : now_ns;
    }
    const int64_t due_ns = replay_host_ns(&playback->clock, playback->recording->next_ns);
    if (now_ns - due_ns > MOST_BEHIND_NS)
        set_clock(player, now_ns);
    return player->state == PLAYING ? due_ns : now_ns;
}

static void on_alarm(void *context)
{
    struct player *player = context;
    const int64_t began_ns = host_now_ns(player->host);
    for (int64_t now_ns = began_ns; player->state < STOPPING; now_ns = host_now_ns(player->host)) {
        const int64_t due_ns = next_due_ns(player, now_ns);
        if (due_ns > now_ns || now_ns - began_ns > TURN_NS) {
            alarm_set(player->alarm, due_ns);
            return;
        }
        if (player->state == AT_THE_END)
            break;
        step(player);
        player->handler.delivered(player->handler.context);
    }
    if (player->state != STOPPED)
        finish(player);
}

struct player *player_start(struct host *host, struct playback *playback,
                            const struct player_handler *handler, struct error *error)
{
    struct player *player = NEW(struct player);
    *player = (struct player){.host = host,
                              .playback = playback,
                              .handler = *handler,
                              .alarm = alarm_new(host, on_alarm, player, error),
                              .round_began_ns = playback->recording->next_ns};
    if (!player->alarm) {
        free(player);
        return NULL;
    }
    recording_announce(playback->recording);
    unit_notice(first_unit(player), NOTICE_INFO, "playing '%s' (%s)", playback->name,
                playback->recording->format->name);
    set_clock(player, host_now_ns(host));
    alarm_set(player->alarm, playback->clock.host_ns);
    return player;
}

void player_stop(struct player *player)
{
    if (player->state == STOPPED)
        return;
    player->state = STOPPING;
    alarm_set(player->alarm, host_now_ns(player->host));
}

void player_close(struct player *player)
{
    if (player)
        alarm_close(player->alarm);
    free(player);
}
