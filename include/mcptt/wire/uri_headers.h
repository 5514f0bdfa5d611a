/* A URI with header fields (RFC 3261 19.1.1), which describes the request that a REFER asks for. */
#pragma once

#include <stddef.h>

#include "mcptt/base/arena.h"

enum {
	URI_HEADERS_MAX = 32,
	URI_HEADER_LENGTH_MAX = 1024, /* of a name, and of any value but the body */
	URI_BODY_MAX = 65535,
};

/* Decoded. Neither has a NUL, and only the value of `body` may have another control character. */
struct uri_header {
	const char *name;
	const char *value;
};

struct uri_headers {
	char *uri; /* without the fields; not checked to be a URI */
	size_t count;
	struct uri_header fields[URI_HEADERS_MAX];
};

/* 0, -ENOMEM, or -EBADMSG with a constant text in `why` that names the cause or the limit. */
int uri_headers_parse(struct uri_headers *out, struct arena *arena, const char *text,
                      const char **why);
/* The value of the first field of that name, in any case; NULL if there is none. */
const char *uri_header(const struct uri_headers *headers, const char *name);
/* Undoes %XX in place. False, with the text spoilt, for a bad escape or an escaped NUL. */
bool uri_unescape(char *text);
