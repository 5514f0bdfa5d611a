/* The messages that the server sends (TS 24.380 8.2). A `track` is echoed, and may be NULL. */
#pragma once

#include "mcptt/wire/floor_message.h"
#include "state.h"

/* Must not be copied: the writer points into it. */
struct outgoing {
	struct floor_writer writer;
	uint8_t bytes[FLOOR_SEND_MAX];
};

/* Its bit of the Floor Indicator: A, E or D. */
uint16_t floor_urgency_indicator(enum urgency urgency);

/* For sending to many. Floor Idle and Floor Taken take the next sequence number. */
void floor_compose_idle(struct outgoing *message, struct floor_server *server, bool of_overrider,
                        const struct track *track);
void floor_compose_taken(struct outgoing *message, const struct floor_participant *talker,
                         const struct track *track);
void floor_compose_release_multi_talker(struct outgoing *message,
                                        const struct floor_participant *ended);
/* Puts the header SSRC for this receiver into the message, and sends it. */
void floor_send_message(const struct floor_participant *to, struct outgoing *message);

/* Floor Idle or Floor Taken; during a dual floor, a Floor Taken for each talker. */
void floor_send_status(const struct floor_participant *to, const struct track *track);
void floor_send_deny(const struct floor_participant *to, enum mcpt_deny_cause cause,
                     const struct track *track);
void floor_send_queue_position(const struct floor_participant *to, const struct track *track);
void floor_send_ack(const struct floor_participant *to, uint8_t type, const struct track *track);
void floor_send_cancel_result(const struct floor_participant *to, enum mcpt_queued_result result,
                              const struct track *track);

/* These echo the Track Info of the request that they concern. */
void floor_send_granted(const struct floor_participant *to);
void floor_send_revoke(const struct floor_participant *to, enum mcpt_revoke_cause cause);
void floor_send_cancel_notification(const struct floor_participant *to);
