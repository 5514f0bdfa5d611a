/* A request outside any dialog that is no INVITE, and its final response (RFC 3261 17). */
#pragma once

#include "mcptt/sip/destination.h"
#include "mcptt/sip/stack.h"

struct sip_server_transaction;
struct sip_client_transaction;

/* Who a request outside a dialog is from, and where it goes. */
struct sip_envelope {
	struct sip_destination destination;
	const char *from;
	unsigned max_forwards;
};

/* Keeps the request waiting for its response. On failure it has had one. */
int sip_server_transaction_hold(struct sip_server_transaction **out, struct sip_received *request);
/* Sends the final response, or 500 if that cannot be done, and frees the transaction. */
int sip_server_transaction_reply(struct sip_server_transaction *transaction, int status,
                                 const struct sip_draft *draft);

/* One of them is called, once. It may free the transaction. */
struct sip_client_events {
	void (*responded)(void *owner, const struct sip_received *response);
	/* 408 if nothing came back, 503 if the request could not be sent. */
	void (*failed)(void *owner, int status, const char *why);
};

int sip_client_transaction_start(struct sip_client_transaction **out, struct sip_stack *stack,
                                 const char *method, const struct sip_envelope *envelope,
                                 const struct sip_draft *draft,
                                 const struct sip_client_events *events, void *owner);
/* Accepts NULL. */
void sip_client_transaction_free(struct sip_client_transaction *transaction);
