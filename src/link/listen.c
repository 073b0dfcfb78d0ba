/* Links that wait for a TCP call. Several can share a port, told apart by the caller's address. */
#include "internal.h"

#include "biosc/text.h"

#include <stdlib.h>

/* A probe that has rebooted can call before its old link is seen to be dead. So a second caller is
 * kept on hold for longer than that takes, and only then turned away. */
enum { HOLD_MS = 2000, BACKLOG = 16 };

struct port {
    uv_tcp_t server;
    struct endpoint endpoint;
    struct link *links;
    struct port *next;
};

static void turn_away(struct link *link, struct connection *caller, const char *reason)
{
    char cause[400];
    text_format(cause, sizeof cause, "turned away a call from %s: %s", caller->peer, reason);
    connection_close(caller);
    if (link->handler.refused)
        link->handler.refused(link->handler.context, cause);
}

static void end_hold(struct link *link)
{
    struct connection *caller = link->next;
    link->next = NULL;
    turn_away(link, caller,
              "the link is in use (for several probes, repeat --device with peer=IP)");
}

static struct link *link_for(const struct port *port, const char *peer)
{
    struct link *open_to_all = NULL;
    for (struct link *link = port->links; link; link = link->next_on_port) {
        if (text_same(link->plan.peer, peer))
            return link;
        if (!*link->plan.peer)
            open_to_all = link;
    }
    return open_to_all;
}

static void on_call(uv_stream_t *server, int status)
{
    const struct port *port = server->data;
    if (status < 0)
        return;
    struct connection *caller = connection_new_tcp(port->links);
    union address address;
    int size = sizeof address;
    if (uv_accept(server, &caller->stream) < 0 ||
        uv_tcp_getpeername(&caller->tcp, &address.any, &size) < 0) {
        connection_close(caller);
        return;
    }
    text_copy(caller->peer, sizeof caller->peer, address_endpoint(&address).host);

    struct link *link = link_for(port, caller->peer);
    if (!link) {
        turn_away(port->links, caller, "peer= names another address");
        return;
    }
    if (link->current && link->next)
        end_hold(link);
    connection_close(link->next);
    link->next = caller;
    caller->link = link;
    if (link->current)
        timer_once(link->timer, HOLD_MS);
    else
        link_adopt_next(link);
}

static void ring(struct link *link)
{
    if (link->next && link->current)
        end_hold(link);
    else if (link->next)
        link_adopt_next(link);
}

static void vacant(struct link *link)
{
    timer_once(link->timer, 0);
}

static void on_port_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static int bind_and_listen(struct port *port)
{
    union address address;
    int size = sizeof address;
    int status = address_from_endpoint(&address, &port->endpoint)
                     ? uv_tcp_bind(&port->server, &address.any, 0)
                     : UV_EINVAL;
    if (status == 0)
        status = uv_listen((uv_stream_t *)&port->server, BACKLOG, on_call);
    if (status == 0)
        status = uv_tcp_getsockname(&port->server, &address.any, &size);
    if (status == 0)
        port->endpoint.port = address_endpoint(&address).port;
    return status;
}

static struct port *open_port(struct switchboard *board, const struct endpoint *endpoint,
                              struct error *error)
{
    for (struct port *port = board->ports; port; port = port->next)
        if (endpoint_same(&port->endpoint, endpoint))
            return port;

    struct port *port = NEW(struct port);
    port->endpoint = *endpoint;
    uv_tcp_init(&board->host->loop, &port->server);
    port->server.data = port;
    const int status = bind_and_listen(port);
    if (status < 0) {
        explain_listen_failure(endpoint, status, "OT BioLab or another biosc", error);
        uv_close((uv_handle_t *)&port->server, on_port_closed);
        return NULL;
    }
    port->next = board->ports;
    return board->ports = port;
}

static bool start(struct link *link, struct error *error)
{
    link->port = open_port(link->board, &link->plan.endpoint, error);
    if (!link->port)
        return false;
    link->plan.endpoint = link->port->endpoint;
    link->next_on_port = link->port->links;
    link->port->links = link;
    return true;
}

static void stop(struct link *link)
{
    struct port *port = link->port;
    if (!port)
        return;
    struct link **place = &port->links;
    while (*place != link)
        place = &(*place)->next_on_port;
    *place = link->next_on_port;
    if (port->links)
        return;

    struct port **slot = &link->board->ports;
    while (*slot != port)
        slot = &(*slot)->next;
    *slot = port->next;
    uv_close((uv_handle_t *)&port->server, on_port_closed);
}

const struct link_ops listen_ops = {.start = start, .vacant = vacant, .ring = ring, .stop = stop};
