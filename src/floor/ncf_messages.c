#include "ncf_messages.h"

#include "mcptt/base/random.h"

struct requester *ncf_find_member(const struct floor_server *server, uint32_t reference)
{
	struct floor_participant *leg;
	struct requester *user;

	TAILQ_FOREACH (leg, &server->participants, in_call)
		FOR_EACH_USER (user, leg)
			if (user->ncf.has_reference && user->ncf.reference == reference)
				return user;
	return NULL;
}

/* 6.5.2.2. Drawn when it is first needed, since most members only ever listen. */
static uint32_t reference_of(struct requester *user)
{
	while (!user->ncf.has_reference) {
		user->ncf.reference = random_u32();
		user->ncf.has_reference = !ncf_find_member(user->server, user->ncf.reference);
	}
	return user->ncf.reference;
}

/* A member that is talking already cannot wait in a queue. */
static void write_track(struct floor_writer *writer, struct requester *from)
{
	bool queueing = from->request.may_queue && from->ncf.state != P_CARRIED_OVER;
	struct track track;

	track_extend(&track, &from->request.track, reference_of(from), queueing);
	track_write(writer, &track);
}

static void write_declared_urgency(struct floor_writer *writer, const struct requester *from)
{
	floor_write_number(writer, MCPT_INDICATOR,
	                   floor_urgency_indicator(from->request.declared) |
	                           MCPT_INDICATOR_TEMPORARY_GROUP);
}

/* 8.2.4 has no SSRC field. It tells the superior whose speech is whose, and others skip it. */
void ncf_send_request(struct requester *from)
{
	struct outgoing message;
	struct floor_writer *writer = floor_begin(&message, MCPT_FLOOR_REQUEST);

	floor_write_number(writer, MCPT_PRIORITY, from->request.rank.priority);
	if (!from->privacy)
		floor_write_text(writer, MCPT_USER_ID, from->id);
	write_track(writer, from);
	write_declared_urgency(writer, from);
	floor_write_number(writer, MCPT_SSRC, from->audio_ssrc);
	floor_write_alias(writer, from);
	floor_send_message(from->server->superior, &message);
}

void ncf_send_up(struct requester *from, enum mcpt_type type)
{
	struct outgoing message;

	write_track(floor_begin(&message, type), from);
	if (type == MCPT_FLOOR_RELEASE)
		write_declared_urgency(&message.writer, from);
	floor_send_message(from->server->superior, &message);
}

/* A list that did not fit must not be left out: without it, everybody's request is cancelled. */
void ncf_pass_up(struct requester *from, const struct floor_message *message)
{
	struct floor_message rest = *message;
	struct floor_field field;
	struct outgoing copy;
	struct floor_writer *writer = floor_begin(&copy, message->header.type);

	while (floor_read_field(&rest, &field)) {
		if (field.id == MCPT_QUEUED_USERS && field.count == 0)
			return;
		if (field.id >= MCPT_QUEUED_PURPOSE && field.count > 0)
			floor_write_field(writer, field.id, field.values, field.count);
	}
	write_track(writer, from);
	floor_send_message(from->server->superior, &copy);
}

void ncf_give_back(const struct floor_server *server, const struct track *track)
{
	struct outgoing message;

	track_write(floor_begin(&message, MCPT_FLOOR_RELEASE), track);
	floor_send_message(server->superior, &message);
}

/* The fields that are ours to give keep their places, since some clients depend on the order. */
static void write_own_field(struct floor_writer *writer, struct floor_server *server,
                            const struct floor_message *message, uint8_t id)
{
	uint8_t type = message->header.type;
	bool announces = type == MCPT_FLOOR_IDLE || type == MCPT_FLOOR_TAKEN;
	uint32_t indicator = floor_number(message, MCPT_INDICATOR, 0);

	if (id == MCPT_SEQUENCE && announces)
		floor_write_number(writer, id, ++server->sequence);
	if (id == MCPT_INDICATOR && indicator)
		floor_write_number(writer, id, indicator | MCPT_INDICATOR_TEMPORARY_GROUP);
	else if (id == MCPT_INDICATOR && (announces || type == MCPT_FLOOR_GRANTED))
		floor_write_number(writer, id, floor_indicator(server));
}

void ncf_compose_copy(struct outgoing *copy, struct floor_server *server,
                      const struct floor_message *message, const struct track *track)
{
	struct floor_writer *writer = floor_begin(copy, message->header.type);
	struct floor_message rest = *message;
	struct floor_field field;
	uint32_t seen = 0; /* a bit for each id; all that are known are below 32 */

	while (floor_read_field(&rest, &field)) {
		if (field.count == 0 || seen & 1U << field.id)
			continue;
		seen |= 1U << field.id;
		if (field.id == MCPT_TRACK_INFO)
			track_write(writer, track);
		else if (field.id == MCPT_SEQUENCE || field.id == MCPT_INDICATOR)
			write_own_field(writer, server, message, field.id);
		else
			floor_write_if_room(writer, field.id, field.values, field.count);
	}
	if (!(seen & 1U << MCPT_SEQUENCE))
		write_own_field(writer, server, message, MCPT_SEQUENCE);
	if (!(seen & 1U << MCPT_INDICATOR))
		write_own_field(writer, server, message, MCPT_INDICATOR);
}

void ncf_pass_down(const struct requester *to, const struct floor_message *message)
{
	struct outgoing copy;

	ncf_compose_copy(&copy, to->server, message, &to->request.track);
	floor_send_message(to->leg, &copy);
}
