/* The running server: every module, wired together on one loop. */
#pragma once

#include <stdbool.h>

/* successor_run() writes these as a command line again. */
struct server_options {
	const char *name; /* that the program was called by */
	const char *config;
	bool trace;
	bool drain;
};

/* Serves until SIGTERM or SIGINT. False, and the reason in the log, if it could not start. */
bool server_run(const struct server_options *options);
