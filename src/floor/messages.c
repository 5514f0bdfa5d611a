/*
 * The MCOP client drops a message with a field that it does not expect there. So Floor Deny, Floor
 * Revoke and Floor Queue Position Info go without the Floor Indicator, and Floor Taken without its
 * lists, unless a dual floor or a multi-talker call needs them.
 */
#include "messages.h"

#include <string.h>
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

static bool overrides(const struct floor_participant *participant)
{
	return participant->talker.state == TALKER_OVERRIDING;
}

uint16_t floor_urgency_indicator(enum urgency urgency)
{
	static const uint16_t bits[] = {
		[URGENCY_NORMAL] = MCPT_INDICATOR_NORMAL,
		[URGENCY_IMMINENT_PERIL] = MCPT_INDICATOR_IMMINENT_PERIL,
		[URGENCY_EMERGENCY] = MCPT_INDICATOR_EMERGENCY,
	};

	return bits[urgency];
}

/* It describes the call, but for bit G, which marks the messages about an overriding talker. */
static void write_indicator(struct floor_writer *writer, const struct floor_server *server,
                            bool of_overrider)
{
	const struct floor_settings *settings = &server->settings;
	uint32_t bits = floor_urgency_indicator(settings->urgency);

	if (settings->broadcast)
		bits = (bits & ~MCPT_INDICATOR_NORMAL) | MCPT_INDICATOR_BROADCAST;
	if (settings->queue_depth > 0)
		bits |= MCPT_INDICATOR_QUEUEING;
	if (of_overrider)
		bits |= MCPT_INDICATOR_DUAL_FLOOR;
	if (settings->temporary)
		bits |= MCPT_INDICATOR_TEMPORARY_GROUP;
	if (settings->max_talkers > 1)
		bits |= MCPT_INDICATOR_MULTI_TALKER;
	floor_write_number(writer, MCPT_INDICATOR, bits);
}

/* 8.2.8 */
void floor_compose_idle(struct outgoing *message, struct floor_server *server, bool of_overrider,
                        const struct track *track)
{
	struct floor_writer *writer = begin(message, MCPT_FLOOR_IDLE);

	floor_write_number(writer, MCPT_SEQUENCE, ++server->sequence);
	track_write(writer, track);
	write_indicator(writer, server, of_overrider);
}

/* Leaves out a list that is too long for its field or for the message. */
static void write_list(struct floor_writer *writer, enum mcpt_field id,
                       const struct floor_value *values, size_t count)
{
	struct floor_writer longer = *writer;

	floor_write_field(&longer, id, values, count);
	if (!longer.error)
		*writer = longer;
}

/* The two lists pair up by position, so a talker with privacy needs an entry too. */
static void write_talkers(struct floor_writer *writer, const struct floor_server *server)
{
	struct floor_value talkers[FLOOR_VALUES_MAX];
	const struct floor_participant *talker;
	size_t count = 0;

	TAILQ_FOREACH (talker, &server->talkers, in_talkers) {
		const char *id = talker->member.privacy ? "sip:anonymous@anonymous.invalid"
		                                        : talker->member.id;

		talkers[count++] =
			(struct floor_value){ talker->audio_ssrc, (const uint8_t *)id, strlen(id) };
	}
	write_list(writer, MCPT_GRANTED_USERS, talkers, count);
	write_list(writer, MCPT_SSRCS, talkers, count);
}

/* 8.2.9. The MCOP client hangs on an SSRC field that has no Permission field before it. */
void floor_compose_taken(struct outgoing *message, const struct floor_participant *talker,
                         const struct track *track)
{
	struct floor_server *server = talker->server;
	struct floor_writer *writer = begin(message, MCPT_FLOOR_TAKEN);

	if (!talker->member.privacy)
		floor_write_text(writer, MCPT_GRANTED_PARTY, talker->member.id);
	floor_write_number(writer, MCPT_PERMISSION,
	                   !server->settings.broadcast && !server->settings.ambient);
	floor_write_number(writer, MCPT_SEQUENCE, ++server->sequence);
	track_write(writer, track);
	write_indicator(writer, server, overrides(talker));
	floor_write_number(writer, MCPT_SSRC, talker->audio_ssrc);
	if (server->settings.max_talkers > 1)
		write_talkers(writer, server);
}

/* 8.2.14 */
void floor_compose_release_multi_talker(struct outgoing *message,
                                        const struct floor_participant *ended)
{
	struct floor_writer *writer = begin(message, MCPT_FLOOR_RELEASE_MULTI_TALKER);

	if (!ended->member.privacy)
		floor_write_text(writer, MCPT_USER_ID, ended->member.id);
	write_indicator(writer, ended->server, false);
	floor_write_number(writer, MCPT_SSRC, ended->audio_ssrc);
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

void floor_send_status(const struct floor_participant *to, const struct track *track)
{
	struct floor_server *server = to->server;
	const struct floor_participant *newest = TAILQ_LAST(&server->talkers, participant_list);
	struct outgoing message;

	if (newest && overrides(newest)) {
		floor_compose_taken(&message, TAILQ_FIRST(&server->talkers), track);
		floor_send_message(to, &message);
	}
	if (newest)
		floor_compose_taken(&message, newest, track);
	else
		floor_compose_idle(&message, server, false, track);
	floor_send_message(to, &message);
}

/* What is left of T2, rounded up. Without T2, the most that the field can say. */
static uint32_t seconds_to_talk(const struct floor_participant *talker)
{
	uint64_t due = talker->talker.due[T2];
	uint64_t left = floor_timer_duration(talker, T2);

	if (floor_timer_running(talker, T2))
		left = due - MIN(talker->server->now, due);
	else if (left == 0)
		return UINT16_MAX;
	return MIN((left + 999) / 1000, UINT16_MAX);
}

/* 8.2.5 */
void floor_send_granted(const struct floor_participant *to)
{
	struct outgoing message;
	struct floor_writer *writer = begin(&message, MCPT_FLOOR_GRANTED);

	floor_write_number(writer, MCPT_DURATION, seconds_to_talk(to));
	floor_write_number(writer, MCPT_SSRC, to->audio_ssrc);
	floor_write_number(writer, MCPT_PRIORITY, to->request.rank.priority);
	track_write(writer, &to->request.track);
	write_indicator(writer, to->server, overrides(to));
	floor_send_message(to, &message);
}

static void write_cause(struct floor_writer *writer, uint16_t cause)
{
	const struct floor_value cause_and_phrase[] = { { .number = cause }, { .length = 0 } };

	floor_write_field(writer, MCPT_REJECT_CAUSE, cause_and_phrase, COUNT_OF(cause_and_phrase));
}

/* For the messages that end with Track Info. */
static void send_tracked(const struct floor_participant *to, struct outgoing *message,
                         const struct track *track)
{
	track_write(&message->writer, track);
	floor_send_message(to, message);
}

/* 8.2.6 */
void floor_send_deny(const struct floor_participant *to, enum mcpt_deny_cause cause,
                     const struct track *track)
{
	struct outgoing message;

	write_cause(begin(&message, MCPT_FLOOR_DENY), cause);
	send_tracked(to, &message, track);
}

/* 8.2.10 */
void floor_send_revoke(const struct floor_participant *to, enum mcpt_revoke_cause cause)
{
	struct outgoing message;
	struct floor_writer *writer = begin(&message, MCPT_FLOOR_REVOKE);

	write_cause(writer, cause);
	if (floor_is_holder(to))
		track_write(writer, &to->request.track);
	if (overrides(to) || to->server->settings.max_talkers > 1)
		write_indicator(writer, to->server, overrides(to));
	floor_send_message(to, &message);
}

/* 8.2.12 */
void floor_send_queue_position(const struct floor_participant *to, const struct track *track)
{
	struct floor_value info[] = { { .number = MCPT_POSITION_NOT_QUEUED }, { .number = 0 } };
	struct outgoing message;

	if (to->queued && !track_differs(track, &to->request.track)) {
		info[0].number = floor_queue_position(&to->server->queue, to);
		info[1].number = to->request.rank.priority;
	}
	floor_write_field(begin(&message, MCPT_FLOOR_QUEUE_POSITION_INFO), MCPT_QUEUE_INFO, info,
	                  COUNT_OF(info));
	send_tracked(to, &message, track);
}

/* 8.2.13 */
void floor_send_ack(const struct floor_participant *to, uint8_t type, const struct track *track)
{
	struct outgoing message;
	struct floor_writer *writer = begin(&message, MCPT_FLOOR_ACK);

	floor_write_number(writer, MCPT_SOURCE, MCPT_SOURCE_CONTROLLING);
	floor_write_number(writer, MCPT_MESSAGE_TYPE, type);
	send_tracked(to, &message, track);
}

/* 8.2.15 */
void floor_send_cancel_result(const struct floor_participant *to, enum mcpt_queued_result result,
                              const struct track *track)
{
	struct outgoing message;
	struct floor_writer *writer = begin(&message, MCPT_QUEUED_FLOOR_REQUESTS);

	floor_write_number(writer, MCPT_QUEUED_PURPOSE, MCPT_CANCEL_RESULT);
	floor_write_number(writer, MCPT_QUEUED_RESULT, result);
	send_tracked(to, &message, track);
}

void floor_send_cancel_notification(const struct floor_participant *to)
{
	struct outgoing message;

	floor_write_number(begin(&message, MCPT_QUEUED_FLOOR_REQUESTS), MCPT_QUEUED_PURPOSE,
	                   MCPT_CANCEL_NOTIFICATION);
	send_tracked(to, &message, &to->request.track);
}
