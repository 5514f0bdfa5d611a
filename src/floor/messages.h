/* The messages that the server sends (TS 24.380 8.2). */
#pragma once

#include "mcptt/wire/floor_message.h"
#include "state.h"

/* Must not be copied: the writer points into it. */
struct outgoing {
	struct floor_writer writer;
	uint8_t bytes[FLOOR_SEND_MAX];
};

/* Floor Taken if somebody has the floor, else Floor Idle. Takes the next sequence number. */
void floor_compose_announcement(struct outgoing *message, struct floor_server *server);
/* Puts the header SSRC for this receiver into the message, and sends it. */
void floor_send_message(const struct floor_participant *to, struct outgoing *message);

void floor_send_announcement(const struct floor_participant *to);
void floor_send_granted(const struct floor_participant *to);
void floor_send_deny(const struct floor_participant *to, enum mcpt_deny_cause cause);
void floor_send_revoke(const struct floor_participant *to, enum mcpt_revoke_cause cause);
void floor_send_queue_position(const struct floor_participant *to);
void floor_send_ack(const struct floor_participant *to, enum mcpt_type acknowledged);
