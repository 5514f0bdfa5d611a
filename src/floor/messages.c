/*
 * The MCOP client drops a message with a field that it does not expect there. So Floor Deny, Floor
 * Revoke and Floor Queue Position Info go without the Floor Indicator, which is optional in them.
 */
#include "messages.h"

#include <sys/param.h>

#include "mcptt/base/macros.h"
#include "queue.h"
#include "timers.h"

static struct floor_writer *begin(struct outgoing *message, enum mcpt_type type)
{
	const struct floor_header header = { .protocol = FLOOR_MCPT, .type = type };

	floor_write_begin(&message->writer, message->bytes, sizeof(message->bytes), &header);
	return &message->writer;
}

static void write_indicator(struct floor_writer *writer, const struct floor_server *server)
{
	uint32_t queueing = server->settings.queue_depth > 0 ? MCPT_INDICATOR_QUEUEING : 0;

	floor_write_number(writer, MCPT_INDICATOR, MCPT_INDICATOR_NORMAL | queueing);
}

/* 8.2.8 */
static void compose_idle(struct outgoing *message, const struct floor_server *server)
{
	struct floor_writer *writer = begin(message, MCPT_FLOOR_IDLE);

	floor_write_number(writer, MCPT_SEQUENCE, server->sequence);
	write_indicator(writer, server);
}

/* 8.2.9. The MCOP client hangs on an SSRC field that has no Permission field before it. */
static void compose_taken(struct outgoing *message, const struct floor_server *server)
{
	struct floor_writer *writer = begin(message, MCPT_FLOOR_TAKEN);

	floor_write_text(writer, MCPT_GRANTED_PARTY, server->holder->member.id);
	floor_write_number(writer, MCPT_PERMISSION, 1);
	floor_write_number(writer, MCPT_SEQUENCE, server->sequence);
	write_indicator(writer, server);
	floor_write_number(writer, MCPT_SSRC, server->holder->audio_ssrc);
}

void floor_compose_announcement(struct outgoing *message, struct floor_server *server)
{
	server->sequence++;
	if (server->holder)
		compose_taken(message, server);
	else
		compose_idle(message, server);
}

void floor_send_message(const struct floor_participant *to, struct outgoing *message)
{
	const struct floor_server *server = to->server;
	int length = floor_write_end(&message->writer);

	if (length < 0)
		return;
	floor_set_ssrc(message->bytes,
	               to->member.has_floor_ssrc ? to->member.floor_ssrc : server->ssrc);
	server->actions.send(to->owner, message->bytes, (size_t)length);
}

void floor_send_announcement(const struct floor_participant *to)
{
	struct outgoing message;

	floor_compose_announcement(&message, to->server);
	floor_send_message(to, &message);
}

/* What is left of T2, rounded up. */
static uint32_t seconds_to_talk(const struct floor_server *server)
{
	uint64_t left = server->settings.t2;

	if (floor_timer_running(server, T2))
		left = server->due[T2] - MIN(server->now, server->due[T2]);
	return MIN((left + 999) / 1000, UINT16_MAX);
}

/* 8.2.5 */
void floor_send_granted(const struct floor_participant *to)
{
	struct outgoing message;
	struct floor_writer *writer = begin(&message, MCPT_FLOOR_GRANTED);

	floor_write_number(writer, MCPT_DURATION, seconds_to_talk(to->server));
	floor_write_number(writer, MCPT_SSRC, to->audio_ssrc);
	floor_write_number(writer, MCPT_PRIORITY, to->priority);
	write_indicator(writer, to->server);
	floor_send_message(to, &message);
}

static void send_rejection(const struct floor_participant *to, enum mcpt_type type, uint16_t cause)
{
	const struct floor_value cause_and_phrase[] = { { .number = cause }, { .length = 0 } };
	struct outgoing message;

	floor_write_field(begin(&message, type), MCPT_REJECT_CAUSE, cause_and_phrase,
	                  COUNT_OF(cause_and_phrase));
	floor_send_message(to, &message);
}

/* 8.2.6 */
void floor_send_deny(const struct floor_participant *to, enum mcpt_deny_cause cause)
{
	send_rejection(to, MCPT_FLOOR_DENY, cause);
}

/* 8.2.10 */
void floor_send_revoke(const struct floor_participant *to, enum mcpt_revoke_cause cause)
{
	send_rejection(to, MCPT_FLOOR_REVOKE, cause);
}

/* 8.2.12 */
void floor_send_queue_position(const struct floor_participant *to)
{
	const struct floor_value info[] = {
		{ .number = floor_queue_position(&to->server->queue, to) },
		{ .number = to->queued ? to->priority : 0 },
	};
	struct outgoing message;

	floor_write_field(begin(&message, MCPT_FLOOR_QUEUE_POSITION_INFO), MCPT_QUEUE_INFO, info,
	                  COUNT_OF(info));
	floor_send_message(to, &message);
}

/* 8.2.13 */
void floor_send_ack(const struct floor_participant *to, enum mcpt_type acknowledged)
{
	struct outgoing message;
	struct floor_writer *writer = begin(&message, MCPT_FLOOR_ACK);

	floor_write_number(writer, MCPT_SOURCE, MCPT_SOURCE_CONTROLLING);
	floor_write_number(writer, MCPT_MESSAGE_TYPE, acknowledged);
	floor_send_message(to, &message);
}
