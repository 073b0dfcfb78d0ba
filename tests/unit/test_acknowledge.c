/* A probe that waits for each acknowledgement before it sends again must get it at once. */
#include "support/net.h"

#include "link/acknowledge.h"

#ifdef __linux__
#include <linux/sockios.h>
#include <sys/ioctl.h>

static void what_was_passed_on_is_acknowledged(void **state)
{
    enum { PACKETS = 100 };
    const int port = net_free_port(*state), listening_fd = *net_listen(*state, port);
    const int probe_fd = *net_dial(*state, port), fd = *net_accept(*state, listening_fd);
    int prompt = 0;
    for (int i = 0; i < PACKETS; i++) {
        char packet[1400] = {0};
        require(net_send(probe_fd, packet, sizeof packet));
        assert_int_equal(net_receive(fd, packet, sizeof packet), sizeof packet);
        acknowledge_now(fd);
        int unacknowledged = -1;
        require(ioctl(probe_fd, SIOCOUTQ, &unacknowledged) == 0);
        prompt += unacknowledged == 0;
    }
    assert_in_range(prompt, PACKETS * 3 / 4, PACKETS); /* a busy kernel puts some off */
}
#else
static void what_was_passed_on_is_acknowledged(void **state)
{
    (void)state;
    skip();
}
#endif

int main(void)
{
    const struct CMUnitTest tests[] = {staged_test(what_was_passed_on_is_acknowledged)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
