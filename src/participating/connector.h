/* Connect and Disconnect in a pre-established session, with their repeats (TS 24.380 9.3.2). */
#pragma once

#include "mcptt/call/node.h"
#include "mcptt/media/dock.h"
#include "mcptt/wire/mcpc.h"

enum connector_state {
	CONNECTOR_NOT_IN_USE,
	CONNECTOR_CONNECTING, /* 'G: Pre-established session in use', until the Acknowledge */
	CONNECTOR_IN_USE,
	CONNECTOR_RELEASING,
};

struct connector_events {
	void (*connected)(void *owner);
	/* The client refused the Connect, with that status's meaning, or never acknowledged it. */
	void (*failed)(void *owner, int status, const char *why);
	/* A Disconnect has been acknowledged, or given up. */
	void (*released)(void *owner);
};

struct connector {
	enum connector_state state;
	const struct node *node;
	const struct connector_events *events;
	void *owner;
	struct dock *dock; /* the owner's, set before the first message */
	uint32_t ssrc;
	enum mcpc_session_type type; /* these two of the latest Connect */
	char *identity;
	uint8_t *message; /* the one that is being repeated */
	size_t length;
	uint32_t sent;      /* C55 or C56 */
	struct timer timer; /* T55 or T56 */
};

void connector_init(struct connector *connector, const struct node *node,
                    const struct connector_events *events, void *owner);
/* Back to 'not in use', without a word to the client. Also what frees it. */
void connector_reset(struct connector *connector);
/* Of one that has been restored: its message goes again, as the Acknowledge may have been lost. */
void connector_resume(struct connector *connector, const uint8_t *message, size_t length);
/* The header SSRC is the connector's. */
int connector_connect(struct connector *connector, struct mcpc_connect *connect);
/* `session` is what the client knows the call by, if there has been no Connect. */
void connector_disconnect(struct connector *connector, const struct mcpc_session *session,
                          enum mcpc_reason_cause cause);
/* The dock's callback. Its owner is the connector. */
dock_acknowledged connector_acknowledged;
