/* The body of a SIP message as a list of parts (RFC 2046 5.1, RFC 5621). */
#pragma once

#include <stddef.h>

#include "mcptt/base/arena.h"
#include "mcptt/base/text.h"

enum {
	MULTIPART_MAX_PARTS = 16
};

/* Header values hold no control character. */
struct body_part {
	const char *type;         /* lower case, without parameters; text/plain if it has none */
	const char *content_type; /* the whole header, as it came; NULL to print `type` */
	const char *disposition;  /* may be NULL */
	const char *content_id;   /* may be NULL */
	const char *bytes;        /* within the split body, or decoded; not ended by a NUL */
	size_t length;
};

struct body_parts {
	size_t count;
	struct body_part parts[MULTIPART_MAX_PARTS];
};

/*
 * A body that is not multipart gives one part, an empty one none; nested multiparts are flattened.
 * `content_type` is the header's value and may be NULL.
 * 0, -ENOMEM, or -EBADMSG with a constant text in `why` that names the cause or the limit.
 */
int multipart_split(struct body_parts *out, struct arena *arena, const char *content_type,
                    const char *bytes, size_t length, const char **why);
/* The first part of that type, or NULL. */
const struct body_part *multipart_find(const struct body_parts *body, const char *type);
/*
 * Writes a body and its Content-Type: a lone part bare, several as multipart/mixed with the SDP
 * first (TS 24.379 6.5).
 */
void multipart_join(struct text *content_type, struct text *out, const struct body_parts *body);
