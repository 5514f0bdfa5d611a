/* The headers of registration, publication, subscription and REFER. All is as in received.h. */
#pragma once

#include <stdint.h>

#include "mcptt/sip/received.h"

struct sip_binding {
	const char *uri;      /* "*" stands for all */
	const char *instance; /* the value of +sip.instance as it came, or NULL */
	bool has_feature_tag; /* +g.3gpp.mcptt */
	bool has_expires;     /* the parameter, or else the Expires header */
	uint32_t expires;
};

/* Whether the message has that header, but in a form that cannot be read. */
bool sip_received_is_malformed(const struct sip_received *message, const char *name);
/* Expires, or in a 423 Min-Expires. A number too large for 32 bits gives the largest. */
bool sip_received_expires(const struct sip_received *message, uint32_t *seconds);
/* The package, without parameters. */
const char *sip_received_event(const struct sip_received *message);
/* SIP-If-Match of a request, SIP-ETag of a response (RFC 3903). */
const char *sip_received_entity_tag(const struct sip_received *message);
const char *sip_received_from(const struct sip_received *message);
const char *sip_received_to(const struct sip_received *message);
uint32_t sip_received_cseq(const struct sip_received *message);
/* One Contact for each index; false after the last. */
bool sip_received_binding(const struct sip_received *message, size_t index,
                          struct sip_binding *out);
/* Adds the values of all Path headers (RFC 3327), with commas between them. */
void sip_received_path(const struct sip_received *request, struct text *out);
/* The URI; NULL too if the header is malformed or repeated. */
const char *sip_received_refer_to(const struct sip_received *request);
/* Of the header. All that follows a URI without angle brackets is there. */
const char *sip_received_refer_to_parameter(const struct sip_received *request, const char *name);

/*
 * Reads the REGISTER in a message/sip body of `outer` (TS 24.229 5.4.1.7A). Its `body` is all that
 * follows the headers, whatever Content-Length says. Only sip_received_binding() may be used on the
 * result, which must be released before `outer` goes. 0, -ENOMEM, or -ENOMSG if the bytes are
 * something else.
 */
int sip_received_enclosed_register(struct sip_received **out, struct sip_body *body,
                                   const struct sip_received *outer, const char *bytes,
                                   size_t length);
void sip_received_release_enclosed(struct sip_received *enclosed);
