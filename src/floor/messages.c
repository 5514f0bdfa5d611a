/*
 * The MCOP client drops a message with a field that it does not expect there. So Floor Deny, Floor
 * Revoke and Floor Queue Position Info go without the Floor Indicator, and Floor Taken without its
 * later fields, unless a dual floor, a multi-talker call or a functional alias needs them.
 */
#include "messages.h"

#include <string.h>
#include <sys/param.h>

#include "mcptt/base/macros.h"
#include "queue.h"
#include "timers.h"

struct floor_writer *floor_begin(struct outgoing *message, enum mcpt_type type)
{
	const struct floor_header header = { .protocol = FLOOR_MCPT, .type = type };

	floor_write_begin(&message->writer, message->bytes, sizeof(message->bytes), &header);
	return &message->writer;
}

static bool overrides(const struct requester *user)
{
	return user->talker.state == TALKER_OVERRIDING;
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

uint16_t floor_indicator(const struct floor_server *server)
{
	const struct floor_settings *settings = &server->settings;
	uint16_t bits = floor_urgency_indicator(settings->urgency);

	if (server->superior && server->superior_indicator)
		return server->superior_indicator;
	if (settings->broadcast)
		bits = (bits & ~MCPT_INDICATOR_NORMAL) | MCPT_INDICATOR_BROADCAST;
	if (settings->queue_depth > 0)
		bits |= MCPT_INDICATOR_QUEUEING;
	if (settings->temporary || server->superior)
		bits |= MCPT_INDICATOR_TEMPORARY_GROUP;
	if (settings->max_talkers > 1)
		bits |= MCPT_INDICATOR_MULTI_TALKER;
	return bits;
}

bool floor_is_multi_talker(const struct floor_server *server)
{
	return floor_indicator(server) & MCPT_INDICATOR_MULTI_TALKER;
}

/* Bit G marks the messages about an overriding talker. */
static void write_indicator(struct floor_writer *writer, const struct floor_server *server,
                            bool of_overrider)
{
	floor_write_number(writer, MCPT_INDICATOR,
	                   floor_indicator(server) |
	                           (of_overrider ? MCPT_INDICATOR_DUAL_FLOOR : 0));
}

/* 8.2.8 */
void floor_compose_idle(struct outgoing *message, struct floor_server *server, bool of_overrider,
                        const struct track *track)
{
	struct floor_writer *writer = floor_begin(message, MCPT_FLOOR_IDLE);

	floor_write_number(writer, MCPT_SEQUENCE, ++server->sequence);
	track_write(writer, track);
	write_indicator(writer, server, of_overrider);
}

void floor_write_if_room(struct floor_writer *writer, uint8_t id, const struct floor_value *values,
                         size_t count)
{
	struct floor_writer longer = *writer;

	floor_write_field(&longer, id, values, count);
	if (!longer.error)
		*writer = longer;
}

static struct floor_value text_value(const char *text)
{
	return (struct floor_value){ .bytes = (const uint8_t *)text, .length = strlen(text) };
}

void floor_write_alias(struct floor_writer *writer, const struct requester *user)
{
	const struct floor_value alias = text_value(user->alias);

	if (!user->privacy && alias.length > 0)
		floor_write_if_room(writer, MCPT_ALIAS, &alias, 1);
}

/*
 * The lists pair up by position, so a talker with privacy or without an alias needs an entry too.
 */
static void write_talkers(struct floor_writer *writer, const struct floor_server *server)
{
	struct floor_value talkers[FLOOR_VALUES_MAX];
	struct floor_value aliases[FLOOR_VALUES_MAX];
	const struct requester *talker = TAILQ_FIRST(&server->talkers);
	bool has_alias = false;
	size_t count = 0;

	if (!talker)
		return;
	for (; talker && count < FLOOR_VALUES_MAX; talker = TAILQ_NEXT(talker, in_talkers)) {
		talkers[count] = text_value(talker->privacy ? "sip:anonymous@anonymous.invalid"
		                                            : talker->id);
		talkers[count].number = talker->audio_ssrc;
		aliases[count] = text_value(talker->privacy ? "" : talker->alias);
		has_alias |= aliases[count++].length > 0;
	}
	floor_write_if_room(writer, MCPT_GRANTED_USERS, talkers, count);
	floor_write_if_room(writer, MCPT_SSRCS, talkers, count);
	if (has_alias)
		floor_write_if_room(writer, MCPT_ALIASES, aliases, count);
}

/* 8.2.9. The MCOP client hangs on an SSRC field that has no Permission field before it. */
void floor_compose_taken(struct outgoing *message, const struct requester *talker,
                         const struct track *track)
{
	struct floor_server *server = talker->server;
	struct floor_writer *writer = floor_begin(message, MCPT_FLOOR_TAKEN);

	if (!talker->privacy)
		floor_write_text(writer, MCPT_GRANTED_PARTY, talker->id);
	floor_write_number(writer, MCPT_PERMISSION,
	                   !(floor_indicator(server) & MCPT_INDICATOR_BROADCAST) &&
	                           !server->settings.ambient);
	floor_write_number(writer, MCPT_SEQUENCE, ++server->sequence);
	track_write(writer, track);
	write_indicator(writer, server, overrides(talker));
	floor_write_number(writer, MCPT_SSRC, talker->audio_ssrc);
	floor_write_alias(writer, talker);
	if (floor_is_multi_talker(server))
		write_talkers(writer, server);
}

/* 8.2.14 */
void floor_compose_release_multi_talker(struct outgoing *message, const struct requester *ended)
{
	struct floor_writer *writer = floor_begin(message, MCPT_FLOOR_RELEASE_MULTI_TALKER);

	if (!ended->privacy)
		floor_write_text(writer, MCPT_USER_ID, ended->id);
	write_indicator(writer, ended->server, false);
	floor_write_number(writer, MCPT_SSRC, ended->audio_ssrc);
}

void floor_send_message(const struct floor_participant *to, struct outgoing *message)
{
	const struct floor_server *server = to->server;
	int length = floor_write_end(&message->writer);

	if (length < 0 || server->suspended)
		return;
	floor_set_ssrc(message->bytes,
	               to->member.has_floor_ssrc ? to->member.floor_ssrc : server->ssrc);
	server->actions.send(to->owner, message->bytes, (size_t)length);
}

void floor_send_status(const struct floor_participant *to, const struct track *track)
{
	struct floor_server *server = to->server;
	const struct requester *newest = TAILQ_LAST(&server->talkers, requester_list);
	struct outgoing message;

	if (server->talker_count > 1 && overrides(newest)) {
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
static uint32_t seconds_to_talk(const struct requester *talker)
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
void floor_send_granted(const struct requester *to)
{
	struct outgoing message;
	struct floor_writer *writer = floor_begin(&message, MCPT_FLOOR_GRANTED);

	floor_write_number(writer, MCPT_DURATION, seconds_to_talk(to));
	floor_write_number(writer, MCPT_SSRC, to->audio_ssrc);
	floor_write_number(writer, MCPT_PRIORITY, to->request.rank.priority);
	track_write(writer, &to->request.track);
	write_indicator(writer, to->server, overrides(to));
	floor_send_message(to->leg, &message);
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
void floor_send_deny(const struct requester *to, enum mcpt_deny_cause cause,
                     const struct track *track)
{
	struct outgoing message;

	write_cause(floor_begin(&message, MCPT_FLOOR_DENY), cause);
	send_tracked(to->leg, &message, track);
}

/* 8.2.10 */
void floor_send_revoke(const struct requester *to, enum mcpt_revoke_cause cause)
{
	struct outgoing message;
	struct floor_writer *writer = floor_begin(&message, MCPT_FLOOR_REVOKE);

	write_cause(writer, cause);
	if (is_talker(to) || to->leg->member.constituent)
		track_write(writer, &to->request.track);
	if (overrides(to) || floor_is_multi_talker(to->server))
		write_indicator(writer, to->server, overrides(to));
	floor_send_message(to->leg, &message);
}

void floor_send_no_permission(const struct floor_participant *to, const struct track *track)
{
	struct outgoing message;

	write_cause(floor_begin(&message, MCPT_FLOOR_REVOKE), MCPT_REVOKE_NO_PERMISSION);
	send_tracked(to, &message, track);
}

/* 8.2.12 */
void floor_send_queue_position(const struct requester *to, const struct track *track)
{
	struct floor_value info[] = { { .number = MCPT_POSITION_NOT_QUEUED }, { .number = 0 } };
	struct outgoing message;

	if (to->queued && !track_differs(track, &to->request.track)) {
		info[0].number = floor_queue_position(&to->server->queue, to);
		info[1].number = to->request.rank.priority;
	}
	floor_write_field(floor_begin(&message, MCPT_FLOOR_QUEUE_POSITION_INFO), MCPT_QUEUE_INFO,
	                  info, COUNT_OF(info));
	send_tracked(to->leg, &message, track);
}

/* 8.2.13 */
void floor_send_ack(const struct floor_participant *to, uint8_t type, const struct track *track)
{
	struct outgoing message;
	struct floor_writer *writer = floor_begin(&message, MCPT_FLOOR_ACK);

	floor_write_number(writer, MCPT_SOURCE,
	                   to->server->superior ? MCPT_SOURCE_NON_CONTROLLING
	                                        : MCPT_SOURCE_CONTROLLING);
	floor_write_number(writer, MCPT_MESSAGE_TYPE, type);
	send_tracked(to, &message, track);
}

/* 8.2.15 */
void floor_send_cancel_result(const struct requester *to, enum mcpt_queued_result result,
                              const struct track *track)
{
	struct outgoing message;
	struct floor_writer *writer = floor_begin(&message, MCPT_QUEUED_FLOOR_REQUESTS);

	floor_write_number(writer, MCPT_QUEUED_PURPOSE, MCPT_CANCEL_RESULT);
	floor_write_number(writer, MCPT_QUEUED_RESULT, result);
	send_tracked(to->leg, &message, track);
}

void floor_send_cancel_notification(const struct requester *to)
{
	struct outgoing message;

	floor_write_number(floor_begin(&message, MCPT_QUEUED_FLOOR_REQUESTS), MCPT_QUEUED_PURPOSE,
	                   MCPT_CANCEL_NOTIFICATION);
	send_tracked(to->leg, &message, &to->request.track);
}
