/* A new snapshot for a server that is running. */
#pragma once

#include "mcptt/directory/directory.h"

/*
 * As directory_load(), on any thread. Settings that only a start can change keep the values they
 * have in `running`, and each that differs is named in a line of `needs_restart`. Another domain or
 * other roles would give the rest another meaning, so they are a problem too.
 */
const struct directory *directory_reload(const struct directory *running, const char *path,
                                         FILE *problems, FILE *needs_restart);
