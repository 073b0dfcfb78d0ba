#include "acknowledge.h"

void acknowledge_now(int fd)
{
    (void)fd; /* POSIX leaves the moment to the system */
}
