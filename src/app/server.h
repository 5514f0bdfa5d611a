/* The running server: every module, wired together on one loop. */
#pragma once

#include <stdbool.h>

#include "mcptt/directory/directory.h"

/* Serves until SIGTERM or SIGINT. 0, or a negative errno if it could not start. */
int server_run(const struct directory *directory, bool trace);
