/* What the files of this module share. */
#pragma once

#include <sys/queue.h>

#include "mcptt/sip/stack.h"
#include "pump.h"
#include "sofia.h"

#define ALLOWED_METHODS "INVITE, ACK, CANCEL, BYE, UPDATE, PRACK, OPTIONS"
#define SUPPORTED_EXTENSIONS "timer, 100rel, tdialog, norefersub"

enum {
	MESSAGE_MAX = 64 * 1024
};

struct sip_stack {
	struct loop *loop;
	const struct directory *directory;
	struct pump pump;
	msg_mclass_t *parser;
	nta_agent_t *agent;
	struct address_text *idents; /* of the listeners: nta keeps pointers to them */
	sip_request_handler *handler;
	void *owner;
	LIST_HEAD(, sip_dialog) dialogs;
	size_t dialog_count;
};

struct sip_received {
	struct sip_stack *stack;
	msg_t *msg; /* NULL for a response that nta made up */
	const sip_t *sip;
	struct address source;
	nta_incoming_t *transaction; /* of a request in a dialog */
};

/* Takes over the caller's reference to `msg`. */
struct sip_received received_wrap(struct sip_stack *stack, msg_t *msg, const sip_t *sip);
void received_release(struct sip_received *message);

/* RFC 3261 8.2.1-8.2.2, for requests in and outside dialogs. False after refusing the request. */
bool screen_request(struct sip_received *request);
