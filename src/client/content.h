/* The bodies of the SIP messages that a client reads and writes. */
#pragma once

#include "mcptt/sip/received.h"
#include "mcptt/wire/mcptt_info.h"
#include "mcptt/wire/multipart.h"
#include "mcptt/wire/sdp.h"

struct content {
	struct arena arena;
	struct body_parts parts;
	struct sdp *sdp;        /* NULL if it has none */
	struct mcptt_info info; /* empty if it has none */
};

/* False, with a constant text in `why`, if a body is malformed. Free the content either way. */
bool content_read(struct content *out, const struct sip_received *message, const char **why);
/* The same, but it answers the request with 400 when it gives false. */
bool content_read_request(struct content *out, struct sip_received *request);
void content_free(struct content *content);
/* The value of a=key-mgmt, at either level; or NULL. */
const char *content_key_mgmt(const struct content *content);

/* Any may be NULL. */
struct bodies {
	const struct text *sdp;
	const struct mcptt_info *info;
	const char *other_type;
	const struct text *other;
};

void bodies_write(struct sip_draft *draft, const struct bodies *bodies);
