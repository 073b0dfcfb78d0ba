/* What an OSCQuery client asks for in a text frame. No I/O; any bytes at all may be given. */
#ifndef BIOSC_WEB_WISH_H
#define BIOSC_WEB_WISH_H

#include "biosc/url.h"

struct wish {
    bool listen;                /* or else ignore */
    char address[PATTERN_SIZE]; /* with nothing in it that a pattern would take for a wildcard */
};

/* {"COMMAND": "LISTEN" or "IGNORE", "DATA": ADDRESS}, with a NUL after its `size` bytes. */
bool wish_parse(const uint8_t *text, size_t size, struct wish *wish, struct error *error);

/* Obeys a LISTEN or an IGNORE. Repeating either changes nothing. */
bool wish_apply(const struct wish *wish, struct filter *addresses, struct error *error);

#endif
