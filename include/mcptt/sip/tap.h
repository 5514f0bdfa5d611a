/* Shows each SIP message as it crosses a transport, retransmissions too. */
#pragma once

#include "mcptt/base/text.h"
#include "mcptt/sip/stack.h"

/* It lasts until the listener returns. */
struct sip_tapped {
	bool sent;
	bool is_request;
	const char *method; /* of a response, that of its CSeq */
	uint32_t cseq;
	const char *call_id;
	const char *transport; /* a constant text */
	struct address peer;
	void *source;
};

typedef void sip_tap_listener(void *owner, const struct sip_tapped *message);

/* There is room for one. NULL takes it off. Messages without Call-ID or CSeq are not shown. */
void sip_tap(struct sip_stack *stack, sip_tap_listener *listen, void *owner);
/* Writes as much of the message as fits, secrets and all, and returns its whole length. */
size_t sip_tapped_copy(const struct sip_tapped *message, char *bytes, size_t size);
/* Appends a message as text, without its keys, tokens and credentials. Lines end in LF. */
void sip_tap_censor(struct text *out, const char *bytes, size_t length);

/* See sip_stack_trace(). */
bool sip_is_tracing(void);
