/* Where the server is, and its token. */
#pragma once

#include "mcptt/base/address.h"
#include "mcptt/ctl/ctl.h"

struct target {
	struct address address;
	char *token; /* may be NULL */
};

/* False after saying why. Free the token even then. */
bool target_find(struct target *target, const struct ctl_options *options);
