#include "acknowledge.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

/* Switching quick acknowledgements on sends the one that is due. A failure only costs time. */
void acknowledge_now(int fd)
{
    setsockopt(fd, IPPROTO_TCP, TCP_QUICKACK, &(int){1}, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_QUICKACK, &(int){0}, sizeof(int));
}
