/* The running server: every module, wired together on one loop. */
#pragma once

#include <stdbool.h>

struct server_options {
	const char *config;
	bool trace;
	char *const *arguments; /* the whole command line, for a restart */
};

/* Serves until SIGTERM or SIGINT. False, and the reason in the log, if it could not start. */
bool server_run(const struct server_options *options);
