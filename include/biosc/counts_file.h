/* One column of a text file, as a converter's counts. Cells are parted as in any table. */
#ifndef BIOSC_COUNTS_FILE_H
#define BIOSC_COUNTS_FILE_H

#include "biosc/base.h"

enum { COUNTS_FILE_MAX_ROWS = 16 << 20 };

/* At least one count, for free(), or NULL. `column` is from 1. Errors do not name the file. */
int32_t *counts_file_read(const char *path, int column, size_t *count, struct error *error);

#endif
