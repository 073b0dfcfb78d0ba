#include "acknowledge.h"
#include "internal.h"

#include "biosc/text.h"

#include <stdlib.h>
#include <string.h>

enum { READ_SIZE = 64 * 1024, FAREWELL_MS = 300, SERIAL_FAREWELL_MS = 20 };

struct connection *connection_new_tcp(struct link *link)
{
    struct connection *connection = NEW(struct connection);
    uv_tcp_init(&link->board->host->loop, &connection->tcp); /* makes no socket, so cannot fail */
    uv_tcp_nodelay(&connection->tcp, 1);
    connection->handle.data = connection;
    connection->link = link;
    return connection;
}

static void on_connection_closed(uv_handle_t *handle)
{
    struct connection *connection = handle->data;
    free(connection->in);
    free(connection->out);
    free(connection);
}

void connection_close(struct connection *connection)
{
    if (connection) {
        connection->link = NULL;
        /* Closing a serial port waits for its output, for half a minute if the handshake blocks it.
         */
        uv_os_fd_t fd;
        if (connection->handle.type != UV_TCP && uv_fileno(&connection->handle, &fd) == 0)
            serial_drop_output(fd);
        uv_close(&connection->handle, on_connection_closed);
    }
}

static void end(struct link *link, const char *cause)
{
    if (link->current->farewell)
        cause = link->current->farewell;
    connection_close(link->current);
    link->current = NULL;
    timer_stop(link->farewell_timer);
    link->ops->vacant(link);
    link->handler.closed(link->handler.context, cause); /* last, as it may close the link */
}

static void on_farewell_over(void *context)
{
    end(context, NULL);
}

static void end_soon(struct link *link, const char *cause, uint64_t delay_ms)
{
    if (!link->current->farewell)
        link->current->farewell = cause;
    timer_once(link->farewell_timer, delay_ms);
}

static void on_allocate(uv_handle_t *handle, size_t wanted, uv_buf_t *buffer)
{
    (void)wanted;
    const struct connection *connection = handle->data;
    *buffer = uv_buf_init((char *)connection->in, READ_SIZE);
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *buffer)
{
    (void)buffer;
    const struct connection *connection = stream->data;
    struct link *link = connection->link;
    if (size < 0)
        end(link, size == UV_EOF ? "closed by the other end" : uv_strerror((int)size));
    else if (size > 0 && !connection->farewell)
        link->handler.received(link->handler.context, connection->in, (size_t)size);

    uv_os_fd_t fd; /* there is none if the connection has been closed meanwhile */
    if (stream->type == UV_TCP && uv_fileno(&connection->handle, &fd) == 0)
        acknowledge_now(fd);
}

void link_adopt_next(struct link *link)
{
    struct connection *connection = link->current = link->next;
    link->next = NULL;
    timer_stop(link->timer);
    connection->in = must_exist(malloc(READ_SIZE));
    connection->out = must_exist(malloc(LINK_BUFFER_SIZE));
    const int status = uv_read_start(&connection->stream, on_allocate, on_read);
    if (status < 0)
        end_soon(link, uv_strerror(status), 0);
    link->handler.opened(link->handler.context, connection->peer);
}

bool link_adopt_descriptor(struct link *link, int fd)
{
    struct connection *connection = NEW(struct connection);
    uv_pipe_init(&link->board->host->loop, &connection->pipe, 0);
    connection->handle.data = connection;
    connection->link = link;
    const int status = uv_pipe_open(&connection->pipe, fd);
    if (status < 0) {
        connection_close(connection);
        errno = -status;
        return false;
    }
    text_copy(connection->peer, sizeof connection->peer, link->plan.path);
    link->next = connection;
    link_adopt_next(link);
    return true;
}

/* Closing a socket with unread data resets it, and the peer could lose the last bytes. So only the
 * writing half is shut, and reading goes on until the peer closes or time is up. */
static void shut_down(struct connection *connection)
{
    if (connection->handle.type != UV_TCP) /* a pty that closes takes its unread bytes along */
        end_soon(connection->link, connection->farewell, SERIAL_FAREWELL_MS);
    else if (uv_shutdown(&connection->shutdown, &connection->stream, NULL) < 0)
        end_soon(connection->link, connection->farewell, 0);
}

static void write_waiting(struct connection *connection);

static void on_written(uv_write_t *request, int status)
{
    struct connection *connection = request->handle->data;
    struct link *link = connection->link;
    if (!link)
        return;
    if (status < 0) {
        end(link, uv_strerror(status));
        return;
    }
    connection->waiting -= connection->writing;
    memmove(connection->out, connection->out + connection->writing, connection->waiting);
    connection->writing = 0;
    if (connection->waiting > 0)
        write_waiting(connection);
    else if (connection->farewell)
        shut_down(connection);
}

static void write_waiting(struct connection *connection)
{
    connection->writing = connection->waiting;
    const uv_buf_t buffer = uv_buf_init((char *)connection->out, (unsigned)connection->writing);
    const int status = uv_write(&connection->write, &connection->stream, &buffer, 1, on_written);
    if (status < 0)
        end_soon(connection->link, uv_strerror(status), 0);
}

bool link_send(struct link *link, const void *bytes, size_t size)
{
    if (link->ops->send)
        return link->ops->send(link, bytes, size);
    struct connection *connection = link->current;
    if (!connection || connection->farewell || connection->waiting + size > LINK_BUFFER_SIZE)
        return false;

    size_t sent = 0;
    if (connection->waiting == 0) {
        const uv_buf_t buffer = uv_buf_init((char *)bytes, (unsigned)size);
        const int written = uv_try_write(&connection->stream, &buffer, 1);
        sent = (size_t)MAX(written, 0); /* uv_write meets an error again, and reports it */
    }
    memcpy(connection->out + connection->waiting, (const uint8_t *)bytes + sent, size - sent);
    connection->waiting += size - sent;
    if (connection->waiting > 0 && connection->writing == 0)
        write_waiting(connection);
    return true;
}

bool link_is_drained(const struct link *link)
{
    return !link->current || link->current->waiting == 0;
}

void link_hang_up(struct link *link, const char *cause)
{
    if (link->ops->hang_up)
        link->ops->hang_up(link, cause);
    if (!link->current || link->current->farewell)
        return;
    end_soon(link, cause, FAREWELL_MS);
    if (link->current->waiting == 0)
        shut_down(link->current);
}

void link_yield(struct link *link, bool to_anyone)
{
    if (link->ops->yield)
        link->ops->yield(link, to_anyone);
    else if (link->current && link->next &&
             (to_anyone || text_same(link->current->peer, link->next->peer)))
        end_soon(link, "a new call takes its place", 0);
}

static void on_timer(void *context)
{
    struct link *link = context;
    link->ops->ring(link);
}

struct link *link_open(struct switchboard *board, const struct link_plan *plan,
                       const struct link_handler *handler, struct error *error)
{
    static const struct link_ops *const kinds[] = {
        [LINK_LISTEN] = &listen_ops,       [LINK_DIAL] = &dial_ops,
        [LINK_SERIAL] = &serial_ops,       [LINK_PTY] = &pty_ops,
        [LINK_UDP_LISTEN] = &datagram_ops, [LINK_UDP_SEND] = &datagram_ops};
    struct link *link = NEW(struct link);
    *link =
        (struct link){.ops = kinds[plan->kind], .board = board, .plan = *plan, .handler = *handler};
    link->timer = timer_new(board->host, on_timer, link);
    link->farewell_timer = timer_new(board->host, on_farewell_over, link);
    timer_once(link->timer, 0);
    if (link->ops->start && !link->ops->start(link, error)) {
        link_close(link);
        return NULL;
    }
    return link;
}

const struct link_plan *link_plan(const struct link *link)
{
    return &link->plan;
}

void link_close(struct link *link)
{
    if (!link)
        return;
    if (link->ops->stop)
        link->ops->stop(link);
    connection_close(link->current);
    connection_close(link->next);
    timer_close(link->timer);
    timer_close(link->farewell_timer);
    free(link);
}

struct endpoint_text link_plan_text(const struct link_plan *plan)
{
    struct endpoint_text result = endpoint_text(&plan->endpoint);
    if (plan->kind == LINK_SERIAL || plan->kind == LINK_PTY)
        text_copy(result.text, sizeof result.text, plan->path);
    return result;
}

bool link_plans_clash(const struct link_plan *a, const struct link_plan *b)
{
    return a->kind == b->kind && strcmp(link_plan_text(a).text, link_plan_text(b).text) == 0 &&
           text_same(a->peer, b->peer);
}
