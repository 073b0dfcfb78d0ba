/* Tells the user, on standard output, what an inventory holds. */
#ifndef BIOSC_APP_CONVERT_INFO_H
#define BIOSC_APP_CONVERT_INFO_H

#include "inventory.h"

/* The answer to --info, from the pass that made the inventory. */
void info_print(const struct inventory *inventory, const struct pass *pass);

void info_print_written(const struct stream_part *part, const char *path);

#endif
