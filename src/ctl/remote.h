/* One request to the server's JSON API at a time. */
#pragma once

#include <jansson.h>

#include "target.h"

struct answer {
	int status;          /* 0 if no JSON came */
	json_t *json;        /* the caller's to free */
	const char *failure; /* with status 0 */
};

/* `path` is below /api/v1. A `body`, which may be empty, makes it a POST. */
struct answer remote_ask(const struct target *target, const char *path, const char *body);
