/* The commands of mcpttctl, which speak to a server's HTTP interface. */
#pragma once

#include <stdbool.h>

#include "mcptt/base/text.h"

enum ctl_exit {
	CTL_DONE,
	CTL_REFUSED, /* the server answered, and did not do it */
	CTL_MISUSE,
	CTL_UNREACHABLE,
};

/* What was not given is NULL. */
struct ctl_options {
	const char *config;
	const char *url;
	const char *token_file;
	const char *limit;
	const char *offset;
	struct text filters; /* see ctl_add_filter() */
	bool json;
	bool wait;
	const char *command;
	const char *argument;
};

void ctl_add_filter(struct ctl_options *options, const char *name, const char *value);
/* Says on stderr what goes wrong. */
enum ctl_exit ctl_run(const struct ctl_options *options);
/* One line for each command. */
void ctl_print_commands(void);
