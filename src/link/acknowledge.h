/* Linux acknowledges a TCP packet inside the call that reads it, which holds the samples up for as
 * long as a send takes. It can be told to wait until they have been passed on. */
#ifndef BIOSC_LINK_ACKNOWLEDGE_H
#define BIOSC_LINK_ACKNOWLEDGE_H

/* Acknowledges what has been read from a TCP socket, and keeps the next read from doing so. */
void acknowledge_now(int fd);

#endif
