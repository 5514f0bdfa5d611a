#include "connector.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/str.h"

static const struct participating_config *config_of(const struct connector *connector)
{
	return &connector->node->directory->participating;
}

static void forget_message(struct connector *connector)
{
	timer_stop(&connector->timer);
	free(connector->message);
	connector->message = NULL;
}

void connector_reset(struct connector *connector)
{
	forget_message(connector);
	str_replace(&connector->identity, NULL);
	connector->state = CONNECTOR_NOT_IN_USE;
}

static void transmit(struct connector *connector)
{
	bool connecting = connector->state == CONNECTOR_CONNECTING;

	/* One that could not be sent is as one that was lost. */
	if (connector->message)
		dock_send(connector->dock, connector->message, connector->length);
	connector->sent++;
	timer_start(&connector->timer,
	            connecting ? config_of(connector)->t55 : config_of(connector)->t56);
}

static void keep_message(struct connector *connector, const uint8_t *bytes, size_t length)
{
	forget_message(connector);
	connector->sent = 0;
	connector->length = length;
	connector->message = length ? malloc(length) : NULL;
	if (connector->message)
		memcpy(connector->message, bytes, length);
}

static void begin(struct connector *connector, enum connector_state state, const uint8_t *bytes,
                  int length)
{
	connector->state = state;
	keep_message(connector, bytes, length > 0 ? (size_t)length : 0);
	transmit(connector);
}

void connector_resume(struct connector *connector, const uint8_t *message, size_t length)
{
	if (connector->state != CONNECTOR_CONNECTING && connector->state != CONNECTOR_RELEASING)
		return;
	keep_message(connector, message, length);
	timer_start(&connector->timer, 0);
}

/* 9.3.2.4.8, 9.3.2.4.9, 9.3.2.5.3 and 9.3.2.5.4 */
static void expired(void *owner)
{
	struct connector *connector = owner;
	bool connecting = connector->state == CONNECTOR_CONNECTING;

	if (connector->sent <
	    (connecting ? config_of(connector)->c55 : config_of(connector)->c56)) {
		transmit(connector);
		return;
	}
	connector_reset(connector);
	if (connecting)
		connector->events->failed(connector->owner, 408,
		                          "the client did not acknowledge Connect");
	else
		connector->events->released(connector->owner);
}

void connector_init(struct connector *connector, const struct node *node,
                    const struct connector_events *events, void *owner)
{
	*connector = (struct connector){ .node = node, .events = events, .owner = owner };
	timer_init(&connector->timer, node->loop, expired, connector);
}

/* 9.3.2.3.3, 9.3.2.3.5 and 9.3.2.4.10 */
int connector_connect(struct connector *connector, struct mcpc_connect *connect)
{
	uint8_t bytes[DOCK_SEND_MAX];

	connect->session.ssrc = connector->ssrc;

	int length = mcpc_write_connect(bytes, sizeof(bytes), connect);
	if (length < 0)
		return length;
	if (!str_replace(&connector->identity, connect->session.identity))
		return -ENOMEM;
	connector->type = connect->session.type;
	begin(connector, CONNECTOR_CONNECTING, bytes, length);
	return 0;
}

static void send_disconnect(struct connector *connector, struct mcpc_session named,
                            enum mcpc_reason_cause cause)
{
	uint8_t bytes[DOCK_SEND_MAX];

	named.ssrc = connector->ssrc;
	begin(connector, CONNECTOR_RELEASING, bytes,
	      mcpc_write_disconnect(bytes, sizeof(bytes), &named, cause));
}

static struct mcpc_session connected_session(const struct connector *connector)
{
	return (struct mcpc_session){ .type = connector->type, .identity = connector->identity };
}

/* 9.3.2.4.5 and 9.3.2.4.11 */
void connector_disconnect(struct connector *connector, const struct mcpc_session *session,
                          enum mcpc_reason_cause cause)
{
	send_disconnect(connector, connector->identity ? connected_session(connector) : *session,
	                cause);
}

static enum mcpc_reason_cause cause_for(uint16_t reason_code)
{
	static const enum mcpc_reason_cause causes[] = {
		[MCPC_ACCEPTED] = MCPC_CAUSE_NONE,
		[MCPC_BUSY] = MCPC_CAUSE_BUSY,
		[MCPC_NOT_ACCEPTED] = MCPC_CAUSE_NONE,
		[MCPC_MIKEY_FAILED] = MCPC_CAUSE_MIKEY,
		[MCPC_INTEGRITY_FAILED] = MCPC_CAUSE_INTEGRITY,
		[MCPC_DECRYPTION_FAILED] = MCPC_CAUSE_DECRYPTION,
	};

	return reason_code < COUNT_OF(causes) ? causes[reason_code] : MCPC_CAUSE_NONE;
}

/* 9.3.2.4.7 and 9.3.2.5.2 */
void connector_acknowledged(void *owner, uint16_t reason_code)
{
	struct connector *connector = owner;

	if (connector->state == CONNECTOR_RELEASING) {
		connector_reset(connector);
		connector->events->released(connector->owner);
	} else if (connector->state == CONNECTOR_CONNECTING && reason_code == MCPC_ACCEPTED) {
		forget_message(connector);
		connector->state = CONNECTOR_IN_USE;
		connector->events->connected(connector->owner);
	} else if (connector->state != CONNECTOR_NOT_IN_USE && reason_code != MCPC_ACCEPTED) {
		/*
		 * Also when in use: what we took for its consent may have been a late one for a
		 * Disconnect.
		 */
		send_disconnect(connector, connected_session(connector), cause_for(reason_code));
		connector->events->failed(connector->owner, reason_code == MCPC_BUSY ? 486 : 480,
		                          "the client refused Connect");
	}
}
