/*
 * The headers and encodings of one MIME entity (RFC 2045). Errors are those of multipart_split().
 */
#pragma once

#include "mcptt/wire/multipart.h"

/* Sets `type` and `content_type` from the header's value, which may be folded or NULL. */
int mime_set_type(struct body_part *part, struct arena *arena, const char *value, const char **why);
/* The boundary parameter without its quotes; "" if there is none, NULL when memory runs out. */
const char *mime_boundary(struct arena *arena, const char *content_type);
/* Reads what lies between two delimiters: headers, an empty line and the content. */
int mime_read_part(struct body_part *part, struct arena *arena, const char *bytes, size_t length,
                   const char **why);
/* Undoes a Content-Transfer-Encoding, which may be NULL. */
int mime_decode(struct body_part *part, struct arena *arena, const char *encoding,
                const char **why);
