#include "client.h"

#include "feed.h"
#include "wish.h"

#include <stdlib.h>
#include <string.h>

/* Signals leave the rest of the socket's queue to the answers. */
enum { SIGNAL_BACKLOG = 1 << 17 };

struct client {
    const struct web_setup *setup;
    struct websocket *socket;
    struct caller caller;

    /* An OSCQuery client is a guest of the hub while it listens to anything. */
    struct url url;
    struct transport transport;
    struct destination *guest;

    /* A monitor. */
    struct feed *feed;
    struct timer *status_timer, *traces_timer;
    uint64_t skipped;
    uint8_t traces[FEED_TRACES_SIZE];
};

static bool send_signal(struct client *client, bool binary, const void *bytes, size_t size)
{
    return websocket_backlog(client->socket) < SIGNAL_BACKLOG &&
           websocket_send(client->socket, binary, bytes, size);
}

/* What is not taken waits in the hub, which drops and reports samples as for any destination. */
static size_t send_packets(struct transport *transport, struct packets packets)
{
    struct client *client = CONTAINER_OF(transport, struct client, transport);
    size_t done = 0;
    while (done < packets.count && send_signal(client, true, packets.bytes, packets.sizes[done]))
        packets.bytes += packets.sizes[done++];
    return done;
}

static bool is_drained(const struct transport *transport)
{
    return websocket_backlog(CONTAINER_OF(transport, struct client, transport)->socket) == 0;
}

static void forget_guest(struct transport *transport)
{
    CONTAINER_OF(transport, struct client, transport)->guest = NULL;
}

static bool take_wish(struct client *client, const uint8_t *text, size_t size, struct error *error)
{
    struct hub *hub = client->setup->hub;
    struct filter *addresses = &client->url.only;
    const int count_before = addresses->count;
    struct wish wish;
    if (!wish_parse(text, size, &wish, error))
        return false;
    if (strcmp(wish.address, ANSWER_OK) == 0 || strcmp(wish.address, ANSWER_ERROR) == 0)
        return true; /* a client always gets the answers to its own commands */
    if (wish.listen && !hub_could_match(hub, wish.address))
        return fail(error, "nothing is sent to '%s' (give the FULL_PATH of a node that has a TYPE)",
                    wish.address);
    if (!wish_apply(&wish, addresses, error))
        return false;
    if (addresses->count == count_before)
        return true;

    if (addresses->count == 0) /* an empty filter would pass everything */
        hub_remove_guest(hub, client->guest);
    else if (client->guest)
        hub_set_filter(hub, client->guest, addresses);
    else
        client->guest = hub_add_guest(hub, &client->url, &client->transport);
    return true;
}

static void send_status(void *context)
{
    struct client *client = context;
    const struct web_setup *setup = client->setup;
    const enum feed_recording recording = !setup->is_recording ? FEED_RECORDING_UNAVAILABLE
                                          : setup->is_recording(setup->context)
                                              ? FEED_RECORDING_ON
                                              : FEED_RECORDING_OFF;
    char *status = feed_status(client->feed, recording, client->skipped, host_now_ns(setup->host));
    client->skipped += !send_signal(client, false, status, strlen(status));
    free(status);
}

static void send_traces(void *context)
{
    struct client *client = context;
    for (size_t size; (size = feed_traces(client->feed, client->traces)) > 0;)
        client->skipped += !send_signal(client, true, client->traces, size);
}

static void answer(struct caller *caller, const uint8_t *message, size_t size)
{
    struct client *client = CONTAINER_OF(caller, struct client, caller);
    client->skipped += !websocket_send(client->socket, true, message, size);
}

static bool refuse_to_subscribe(struct caller *caller, const struct request *request,
                                struct error *error)
{
    (void)caller, (void)request;
    return fail(error, "that is for the control port (on the WebSocket at /, send the text "
                       "{\"COMMAND\": \"LISTEN\", \"DATA\": \"/emg\"})");
}

static bool take_text(struct client *client, const uint8_t *text, size_t size, struct error *error)
{
    if (!client->feed)
        return take_wish(client, text, size, error);
    return feed_receive(client->feed, (const char *)text, size) ||
           fail(error,
                "the monitor's feed takes only {\"WATCH\": id} (OSCQuery's WebSocket is at /)");
}

void client_receive(struct client *client, bool binary, const uint8_t *bytes, size_t size)
{
    struct error error;
    if (binary) {
        client->setup->packet(client->setup->context, &client->caller, bytes, size);
    } else if (!take_text(client, bytes, size, &error)) {
        uint8_t message[MAX_DATAGRAM_SIZE];
        answer(&client->caller, message,
               answer_write(&(struct answer){"", error.text}, MAX_DATAGRAM_SIZE, message));
    }
}

struct client *client_new(const struct web_setup *setup, struct websocket *socket,
                          struct survey *survey)
{
    static const struct transport_ops ops = {send_packets, is_drained, forget_guest};
    struct client *client = NEW(struct client);
    client->setup = setup;
    client->socket = socket;
    client->caller = (struct caller){answer, refuse_to_subscribe, NULL};
    client->url = (struct url){.tcp = true,
                               .endpoint = *websocket_peer(socket),
                               .bundle = BUNDLE_OFF,
                               .mtu = MAX_DATAGRAM_SIZE};
    client->transport.ops = &ops;
    if (survey) {
        client->feed = feed_new(survey, setup->hub);
        client->status_timer = timer_new(setup->host, send_status, client);
        client->traces_timer = timer_new(setup->host, send_traces, client);
        timer_repeat(client->status_timer, FEED_STATUS_MS);
        timer_repeat(client->traces_timer, FEED_TRACES_MS);
    }
    return client;
}

void client_free(struct client *client)
{
    if (client->guest)
        hub_remove_guest(client->setup->hub, client->guest);
    timer_close(client->status_timer);
    timer_close(client->traces_timer);
    feed_free(client->feed);
    free(client);
}
