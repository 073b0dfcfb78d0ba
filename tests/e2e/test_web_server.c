/* The web server of a running biosc. */
#include "support/files.h"
#include "support/json.h"
#include "support/net.h"
#include "support/remote.h"
#include "support/rig.h"
#include "support/wait.h"
#include "support/web_client.h"
#include "web/httpd.h"

#include "biosc/bytes.h"
#include "biosc/embedded.h"
#include "biosc/web.h"

#include <string.h>

#define LISTEN(address) "{\"COMMAND\":\"LISTEN\",\"DATA\":\"" address "\"}"
#define IGNORE(address) "{\"COMMAND\":\"IGNORE\",\"DATA\":\"" address "\"}"

struct site {
    int port;
    struct program *biosc;
    struct listener *listener;
};

static struct site start(struct stage *stage, const char *options)
{
    struct site site = {net_free_port(stage), NULL, listener_open(stage, OVER_UDP)};
    site.biosc =
        program_start(stage, "biosc --simulate --web %d --osc '%s?only=/status,/annotation' %s",
                      site.port, listener_url(site.listener), options);
    listener_await_text(site.listener, NULL, "/status", "streaming");
    return site;
}

/* Its answer also shows that all that was sent before has been dealt with. */
static void annotate(struct ws *ws, const char *text)
{
    uint8_t packet[REMOTE_PACKET_SIZE];
    ws_send_frame(ws, WS_FINAL | WS_BINARY, packet,
                  remote_write(packet, "/biosc/annotate", "s", text));
    ws_await(ws, WS_BINARY, "/biosc/ok");
}

static void a_browser_gets_the_page_and_a_program_the_tree(void **state)
{
    const int port = start(*state, "").port;
    const struct web_reply page = web_get(*state, port, "/", "Accept: text/html,*/*\r\n");
    assert_contains(page.head, "Content-Type: text/html");
    assert_contains(page.head, "frame-ancestors 'none'");
    assert_string_equal(web_get(*state, port, "/?HTML", "").body, page.body);
    for (const struct embedded_file *file = embedded_page; file->name; file++) {
        const struct web_reply reply =
            web_get(*state, port, stage_format(*state, "/_/%s", file->name), "");
        assert_string_equal(reply.body, file->text);
        assert_lacks(reply.head, "octet-stream");
    }
    assert_string_equal(
        json_text(json_parse(*state, web_get(*state, port, "/", "").body), "FULL_PATH"), "/");
    assert_string_equal(
        json_text(json_parse(*state, web_get(*state, port, "/%73tatus?TYPE", "").body), "TYPE"),
        "s");
    assert_contains(web_get(*state, port, "/?HOST_INFO", "").body, "LISTEN");
    assert_int_equal(web_get(*state, port, "/nothing", "").status, 404);
    assert_int_equal(web_get(*state, port, "/_/nothing.js", "").status, 404);
    assert_int_equal(web_get(*state, port, "/emg?COLOUR", "").status, 400);
}

static void a_large_tree_arrives_whole(void **state)
{
    const int port = net_free_port(*state);
    struct listener *listener = listener_open(*state, OVER_UDP);
    const char *devices = "";
    for (int i = 0; i < 12; i++)
        devices = stage_format(*state, "%s --device muovi+,mode=eeg,name=u%d", devices, i);
    program_start(*state, "biosc --simulate %s --web %d --osc '%s?only=/u11/status'", devices, port,
                  listener_url(listener));
    listener_await_text(listener, NULL, "/u11/status", "streaming");
    const char *tree = web_get(*state, port, "/", "").body;
    assert_true(strlen(tree) > 1 << 17);
    assert_non_null(
        cJSON_GetObjectItem(cJSON_GetObjectItem(json_parse(*state, tree), "CONTENTS"), "u11"));
}

static void other_sites_are_refused_unless_allowed(void **state)
{
    static const char *const foreign[] = {"Host: other.example\r\n",
                                          "Host: other.example\r\nOrigin: http://other.example\r\n",
                                          "Host: localhost\r\nHost: other.example\r\n",
                                          "Origin: http://other.example\r\n",
                                          "Origin: null\r\n",
                                          "Origin: http://localhost:8001\r\n"};
    static const char *const targets[] = {"/", "/?HTML", "/_/feed"};
    static const char sketch[] = "Origin: http://localhost:8000\r\n";
    const int port = start(*state, "--web-origin http://localhost:8000/").port;
    for (size_t i = 0; i < LENGTH_OF(foreign) * LENGTH_OF(targets); i++) {
        const char *headers = foreign[i / LENGTH_OF(targets)],
                   *target = targets[i % LENGTH_OF(targets)];
        const struct web_reply reply = web_get(*state, port, target, headers);
        assert_int_equal(reply.status, 403);
        assert_lacks(reply.head, "Access-Control");
        assert_int_equal(ws_open(*state, port, target, headers)->status, 403);
    }
    assert_int_equal(web_exchange(*state, port, "GET / HTTP/1.0\r\n\r\n").status, 403);
    assert_lacks(web_get(*state, port, "/", "").head, "Access-Control");
    assert_contains(web_get(*state, port, "/", sketch).head,
                    "Access-Control-Allow-Origin: http://localhost:8000\r\n");
    annotate(ws_open(*state, port, "/", sketch), "from the sketch");
}

static void listen_and_ignore_choose_what_comes(void **state)
{
    const struct site site = start(*state, "");
    struct ws *ws = ws_open(*state, site.port, "/", "");
    for (int round = 0; round < 2; round++) {
        ws_send_text(ws, LISTEN("/emg"));
        assert_string_equal(ws_await(ws, WS_BINARY, ",ffff"), "/emg");
        ws_send_text(ws, IGNORE("/emg"));
        annotate(ws, "nobody listens");
    }
    ws_send_text(ws, LISTEN("/biosc/ok"));
    ws_send_text(ws, LISTEN("/biosc/error"));
    ws_send_text(ws, LISTEN("/nothing"));
    ws_receive(ws);
    assert_string_equal(ws->bytes, "/biosc/error");
    require(memmem(ws->bytes, ws->size, "/nothing", strlen("/nothing")));

    ws_send_frame(ws, WS_TEXT, LISTEN("/status"), 9);
    ws_send_frame(ws, WS_FINAL | WS_CONTINUED, &LISTEN("/status")[9],
                  strlen(LISTEN("/status")) - 9);
    assert_string_equal(ws_await(ws, WS_BINARY, "streaming"), "/status");
    program_stop(site.biosc);
    ws_await(ws, WS_BINARY, "stopped");
}

static void a_monitor_gets_its_feed_and_is_obeyed(void **state)
{
    const char *folder = scratch_folder(*state);
    const struct site site = start(*state, stage_format(*state, "--record-dir %s", folder));
    struct ws *ws = ws_open(*state, site.port, "/_/feed", "");
    ws_await(ws, WS_TEXT, "\"recording\":\"off\"");
    ws_send_text(ws, "{\"WATCH\":0}");
    assert_int_equal(*ws_await(ws, WS_BINARY, ""), 'T');
    annotate(ws, "<b>verse</b>");
    ws_await(ws, WS_TEXT, "<b>verse</b>");
    listener_await_text(site.listener, NULL, "/annotation", "<b>verse</b>");

    uint8_t packet[REMOTE_PACKET_SIZE];
    ws_send_frame(ws, WS_FINAL | WS_BINARY, packet, remote_write(packet, "/biosc/record", "i", 1));
    ws_await(ws, WS_TEXT, "\"recording\":\"on\"");
    program_stop(site.biosc);
    assert_int_equal(count_files(folder), 1);
}

static void a_frozen_listener_loses_only_its_own_samples_and_is_told(void **state)
{
    const int port = net_free_port(*state);
    struct rig *rig = rig_start(
        *state, (struct rig_plan){.wire = PLUS_EMG,
                                  .transport = OVER_TCP_LENGTH,
                                  .options = stage_format(*state, "--no-dsp --web %d", port)});
    struct ws *ws = ws_open(*state, port, "/", "");
    ws_send_text(ws, LISTEN("/emg"));
    annotate(ws, "freezing");
    long sent = 0;
    for (; !strstr(program_errors(rig->biosc), "does not keep up"); sent += 1000) {
        require(sent < 200000);
        rig_stream(rig, 1000);
    }

    long accounted = 0, dropped = 0;
    while (accounted + dropped < sent) {
        if (!net_ready(*ws->fd, 100)) { /* the count comes with the next sample */
            rig_stream(rig, 10);
            sent += 10;
        }
        if (!net_ready(*ws->fd, 0))
            continue;
        ws_receive(ws);
        require(ws->opcode == WS_BINARY);
        if (strcmp(ws->bytes, "/emg/dropped_samples") == 0)
            dropped += read_be16((const uint8_t *)ws->bytes + ws->size - 2); /* at most 65535 */
        else
            accounted++;
    }
    assert_true(dropped > 0);
    assert_int_equal(accounted + dropped, sent);
    rig_finish_with_samples(rig, sent);
}

static void a_frozen_monitor_is_told_what_it_missed(void **state)
{
    const struct site site = start(*state, "");
    struct ws *ws = ws_open(*state, site.port, "/_/feed", "");
    ws_send_text(ws, "{\"WATCH\":0}");
    const double limit_s = wait_limit();
    for (int frozen_s = 4; strstr(ws_await(ws, WS_TEXT, "skipped"), "\"skipped\":0");
         frozen_s *= 2) {
        require(wait_now_s() < limit_s);
        wait_seconds(frozen_s);
        annotate(ws, "thawed");
    }
}

static void sizes_and_clients_are_limited(void **state)
{
    const int port = start(*state, "").port;
    const char *filler = stage_format(*state, "%*d", HTTPD_MAX_FRAME_SIZE + 1, 0);
    assert_int_equal(web_get(*state, port, stage_format(*state, "/%0600d", 0), "").status, 400);
    assert_int_not_equal(
        web_get(*state, port, "/", stage_format(*state, "Cookie: a%s\r\n", filler)).status, 200);
    assert_int_equal(web_exchange(*state, port,
                                  "POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n")
                         .status,
                     400);
    assert_int_equal(
        web_exchange(*state, port, "CONNECT localhost HTTP/1.1\r\nHost: localhost\r\n\r\n").status,
        0);
    assert_int_equal(ws_open(*state, port, "/emg", "")->status, 404);

    struct ws *ws = NULL;
    for (int i = 0; i < WEB_MAX_CLIENTS; i++)
        assert_int_equal((ws = ws_open(*state, port, "/", ""))->status, 101);
    assert_int_equal(ws_open(*state, port, "/", "")->status, 503);
    ws_send_text(ws, filler);
    ws_await(ws, WS_CLOSE, "longer than");
    stage_close_fd(ws->fd);
    for (const double limit_s = wait_limit(); ws_open(*state, port, "/", "")->status != 101;)
        require(wait_more(limit_s));
}

static void callers_that_say_nothing_do_not_keep_their_places(void **state)
{
    const int port = start(*state, "").port;
    int *silent[HTTPD_MAX_CONNECTIONS];
    for (size_t i = 0; i < LENGTH_OF(silent); i++)
        silent[i] = net_dial(*state, port);
    assert_int_equal(web_get(*state, port, "/status", "").status, 0);
    char byte;
    for (size_t i = 0; i < LENGTH_OF(silent); i++)
        assert_int_equal(net_receive(*silent[i], &byte, 1), 0);
    for (const double limit_s = wait_limit(); web_get(*state, port, "/status", "").status != 200;)
        require(wait_more(limit_s));
}

static void expect_refusal(struct stage *stage, const char *options, int status, const char *cause)
{
    struct program *biosc = program_start(stage, "biosc --simulate --osc %s %s",
                                          listener_url(listener_open(stage, OVER_UDP)), options);
    program_await_exit(biosc, status);
    assert_contains(program_errors(biosc), cause);
}

static void a_wrong_call_is_refused(void **state)
{
    const int port = net_free_port(*state);
    net_listen(*state, port);
    expect_refusal(*state, stage_format(*state, "--web %d", port), 1, "address in use");
    expect_refusal(*state, "--web 0", 2, "--web");
    expect_refusal(*state, "--web-origin http://localhost", 2, "add --web PORT");
    expect_refusal(*state, "--web-origin null", 2, "'null' names no site");
}

static void without_libwebsockets_it_is_refused_by_name(void **state)
{
    expect_refusal(*state, "--web 8080", 2, "--web: this biosc was built without libwebsockets");
}

int main(void)
{
    const struct CMUnitTest with_library[] = {
        staged_test(a_browser_gets_the_page_and_a_program_the_tree),
        staged_test(a_large_tree_arrives_whole),
        staged_test(other_sites_are_refused_unless_allowed),
        staged_test(listen_and_ignore_choose_what_comes),
        staged_test(a_monitor_gets_its_feed_and_is_obeyed),
        staged_test(a_frozen_listener_loses_only_its_own_samples_and_is_told),
        staged_test(a_frozen_monitor_is_told_what_it_missed),
        staged_test(sizes_and_clients_are_limited),
        staged_test(callers_that_say_nothing_do_not_keep_their_places),
        staged_test(a_wrong_call_is_refused),
    };
    const struct CMUnitTest without[] = {staged_test(without_libwebsockets_it_is_refused_by_name)};
    struct error error;
    return web_is_built(&error) ? cmocka_run_group_tests(with_library, NULL, NULL)
                                : cmocka_run_group_tests(without, NULL, NULL);
}
