/*
 * sofia-sip has no hook for the messages that it carries, only a log that formats them line by
 * line. So this file defines the function that writes that log, and the dynamic linker gives
 * sofia-sip ours.
 */
#include "mcptt/sip/tap.h"

#include <string.h>

#include "flow.h"
#include "mcptt/base/str.h"
#include "stack_private.h"
#include "trace.h"

enum {
	LONGEST_MENDED_HEADER = 2048
};

static struct {
	bool tracing;
	sip_tap_listener *listen;
	void *owner;
} tap;

void tport_log_msg(tport_t *tport, msg_t *msg, const char *what, const char *via, su_time_t now);

static const char *protocol_of(const tport_t *tport)
{
	if (tport_has_tls(tport))
		return "tls";
	return tport_is_reliable(tport) ? "tcp" : "udp";
}

void tport_log_msg(tport_t *tport, msg_t *msg, const char *what, const char *via, su_time_t now)
{
	const sip_t *sip = sip_object(msg);
	struct sip_tapped message = {
		.sent = str_equal(what, "send"),
		.transport = protocol_of(tport),
		.peer = flow_peer(tport, msg),
		.source = msg,
	};

	(void)via;
	(void)now;
	if (!sip || (!sip->sip_request && !sip->sip_status))
		return;
	if (tap.tracing)
		trace_message(&message);
	if (!tap.listen || !sip->sip_call_id || !sip->sip_cseq)
		return;
	message.is_request = sip->sip_request != NULL;
	message.method = sip->sip_cseq->cs_method_name;
	message.cseq = sip->sip_cseq->cs_seq;
	message.call_id = sip->sip_call_id->i_id;
	tap.listen(tap.owner, &message);
}

static size_t put(char *bytes, size_t size, size_t offset, const char *part, size_t length)
{
	if (offset < size)
		memcpy(bytes + offset, part, length < size - offset ? length : size - offset);
	return offset + length;
}

/* A header that the parser has changed or supplied has no bytes of its own. */
static size_t put_mended(char *bytes, size_t size, size_t offset, const msg_header_t *header)
{
	char line[LONGEST_MENDED_HEADER];
	issize_t length = msg_header_e(line, sizeof(line), header, 0);

	if (length <= 0 || (size_t)length >= sizeof(line))
		return offset;
	return put(bytes, size, offset, line, (size_t)length);
}

size_t sip_tapped_copy(const struct sip_tapped *message, char *bytes, size_t size)
{
	size_t length = 0;

	for (const msg_header_t *part = *msg_chain_head(message->source); part;
	     part = part->sh_succ) {
		length = part->sh_data ? put(bytes, size, length, part->sh_data, part->sh_len)
		                       : put_mended(bytes, size, length, part);
	}
	return length;
}

/* It also makes the parser keep the bytes of each header, which it would otherwise cut up. */
static void set_switch(struct sip_stack *stack)
{
	tport_set_params(nta_agent_tports(stack->agent), TPTAG_LOG(tap.tracing || tap.listen),
	                 TAG_END());
}

void sip_tap(struct sip_stack *stack, sip_tap_listener *listen, void *owner)
{
	tap.listen = listen;
	tap.owner = owner;
	set_switch(stack);
}

void trace_switch(struct sip_stack *stack, bool on)
{
	tap.tracing = on;
	set_switch(stack);
}

bool sip_is_tracing(void)
{
	return tap.tracing;
}
