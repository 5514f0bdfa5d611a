/* A request to make or remove a regroup with a preconfigured group (TS 24.379 16, F.7). */
#pragma once

#include <stddef.h>

#include "mcptt/base/arena.h"
#include "mcptt/base/text.h"
#include "mcptt/wire/resource_list.h"

#define REGROUP_TYPE "application/vnd.3gpp.mcptt-regroup+xml"

enum regroup_action {
	REGROUP_CREATE,
	REGROUP_REMOVE,
};

/* Every ID has passed uri_parse(). A list may be empty, and may name an ID twice. */
struct regroup {
	enum regroup_action action;
	const char *id;                  /* mcptt-regroup-uri; never NULL */
	const char *preconfigured_group; /* may be NULL */
	struct resource_list groups;
	struct resource_list users;
};

/* Fails as mcptt_info_parse() does. */
int regroup_parse(struct regroup *out, struct arena *arena, const char *bytes, size_t length,
                  const char **why);
void regroup_print(struct text *out, const struct regroup *regroup);
