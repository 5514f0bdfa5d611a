/* The recipient list of a request (RFC 4826, RFC 5366). */
#pragma once

#include <stddef.h>

#include "mcptt/base/arena.h"
#include "mcptt/base/text.h"

#define RESOURCE_LIST_TYPE "application/resource-lists+xml"

enum {
	RESOURCE_LIST_MAX_ENTRIES = 1000
};

/* The entries of all lists, nested ones too, trimmed but not checked to be URIs. */
struct resource_list {
	size_t count;
	const char **uris;
};

/* 0, -ENOMEM, or -EBADMSG with a constant text in `why` that names the cause or the limit. */
int resource_list_parse(struct resource_list *out, struct arena *arena, const char *bytes,
                        size_t length, const char **why);
void resource_list_print(struct text *out, const struct resource_list *list);
