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
/* The Floor Indicator that describes the call: under a superior, as that does. Never has bit G. */
uint16_t floor_indicator(const struct floor_server *server);
bool floor_is_multi_talker(const struct floor_server *server);

struct floor_writer *floor_begin(struct outgoing *message, enum mcpt_type type);
/* These leave out a field that is too long for its length octet or for the message. */
void floor_write_if_room(struct floor_writer *writer, uint8_t id, const struct floor_value *values,
                         size_t count);
void floor_write_alias(struct floor_writer *writer, const struct requester *user);

/* For sending to many. Floor Idle and Floor Taken take the next sequence number. */
void floor_compose_idle(struct outgoing *message, struct floor_server *server, bool of_overrider,
                        const struct track *track);
void floor_compose_taken(struct outgoing *message, const struct requester *talker,
                         const struct track *track);
void floor_compose_release_multi_talker(struct outgoing *message, const struct requester *ended);
/* Puts the header SSRC for this receiver into the message, and sends it. */
void floor_send_message(const struct floor_participant *to, struct outgoing *message);

/* Floor Idle or Floor Taken; during a dual floor, a Floor Taken for each talker. */
void floor_send_status(const struct floor_participant *to, const struct track *track);
void floor_send_deny(const struct requester *to, enum mcpt_deny_cause cause,
                     const struct track *track);
/* Floor Revoke, for speech that was never granted or is no longer. */
void floor_send_no_permission(const struct floor_participant *to, const struct track *track);
void floor_send_queue_position(const struct requester *to, const struct track *track);
void floor_send_ack(const struct floor_participant *to, uint8_t type, const struct track *track);
void floor_send_cancel_result(const struct requester *to, enum mcpt_queued_result result,
                              const struct track *track);

/* These echo the Track Info of the request that they concern. */
void floor_send_granted(const struct requester *to);
void floor_send_revoke(const struct requester *to, enum mcpt_revoke_cause cause);
void floor_send_cancel_notification(const struct requester *to);
