/* Owns the objects, and turns what happens outside into events of the two state machines. */
#include "mcptt/floor/server.h"

#include <errno.h>
#include <stdlib.h>

#include "general.h"
#include "mcptt/base/random.h"
#include "participant.h"
#include "policy.h"
#include "queue.h"
#include "timers.h"

enum {
	/* Each can cause a message to every participant; no client needs to bundle more. */
	MESSAGES_PER_DATAGRAM_MAX = 8
};

int floor_server_new(struct floor_server **out, const struct floor_settings *settings,
                     const struct floor_actions *actions, void *owner)
{
	struct floor_server *server = calloc(1, sizeof(*server));

	if (!server)
		return -ENOMEM;
	server->settings = *settings;
	server->actions = *actions;
	server->owner = owner;
	server->ssrc = random_u32();
	TAILQ_INIT(&server->participants);
	TAILQ_INIT(&server->queue.waiting);
	TAILQ_INIT(&server->t8_running);
	for (enum timer timer = T1; timer < TIMER_COUNT; timer++)
		floor_timer_stop(server, timer);
	*out = server;
	return 0;
}

/* TS 24.380 6.3.4.6.2, 6.3.4.7.2 */
void floor_server_free(struct floor_server *server)
{
	struct floor_participant *participant;

	if (!server)
		return;
	TAILQ_FOREACH (participant, &server->participants, in_call)
		participant->server = NULL;
	free(server);
}

uint64_t floor_deadline(const struct floor_server *server)
{
	const struct floor_participant *revoked = floor_t8_first(server);
	uint64_t due = server->due[floor_timer_first(server)];

	return revoked && revoked->t8_due < due ? revoked->t8_due : due;
}

/* On a tie the call's timer wins: the end of the grace time makes another Floor Revoke needless. */
static void expire_first(struct floor_server *server)
{
	static const enum general_event_type expiries[TIMER_COUNT] = {
		[T1] = G_T1, [T2] = G_T2, [T3] = G_T3, [T4] = G_T4, [T7] = G_T7, [T20] = G_T20,
	};
	struct floor_participant *revoked = floor_t8_first(server);
	enum timer timer = floor_timer_first(server);

	if (revoked && revoked->t8_due < server->due[timer]) {
		floor_t8_stop(revoked);
		participant_handle(revoked, (struct participant_event){ .type = U_T8 });
	} else {
		floor_timer_stop(server, timer);
		general_handle(server, (struct general_event){ .type = expiries[timer] });
	}
}

void floor_expire(struct floor_server *server, uint64_t now)
{
	server->now = now;
	while (floor_deadline(server) <= now)
		expire_first(server);
}

void floor_set_urgency(struct floor_server *server, enum urgency urgency, uint64_t now)
{
	server->now = now;
	server->settings.urgency = urgency;
}

int floor_participant_new(struct floor_participant **out, void *owner)
{
	struct floor_participant *participant = calloc(1, sizeof(*participant));

	if (!participant)
		return -ENOMEM;
	participant->owner = owner;
	*out = participant;
	return 0;
}

void floor_participant_free(struct floor_participant *participant)
{
	free(participant);
}

/* RTP is never rewritten, so Floor Granted and Floor Taken name the SSRC it most likely has. */
static void learn_ssrc(struct floor_participant *participant, enum ssrc_source source,
                       uint32_t ssrc)
{
	if (source < participant->ssrc_source)
		return;
	participant->ssrc_source = source;
	participant->audio_ssrc = ssrc;
}

static void set_member(struct floor_participant *participant, const struct floor_member *member)
{
	participant->member = *member;
	if (member->has_audio_ssrc)
		learn_ssrc(participant, SSRC_FROM_SDP, member->audio_ssrc);
}

/* Sets the time of the event that follows. False if the participant is in no call. */
static bool begin_event(struct floor_participant *participant, uint64_t now)
{
	if (!participant->server)
		return false;
	participant->server->now = now;
	return true;
}

void floor_join(struct floor_server *server, struct floor_participant *participant,
                const struct floor_member *member, uint64_t now)
{
	*participant = (struct floor_participant){
		.owner = participant->owner,
		.server = server,
		.audio_ssrc = random_u32(),
	};
	set_member(participant, member);
	TAILQ_INSERT_TAIL(&server->participants, participant, in_call);
	server->participant_count++;
	server->now = now;
	participant_handle(participant, (struct participant_event){ .type = U_JOIN });
}

void floor_update(struct floor_participant *participant, const struct floor_member *member,
                  uint64_t now)
{
	if (!begin_event(participant, now))
		return;

	struct floor_server *server = participant->server;
	bool stops_queueing = participant->member.queueing && !member->queueing;

	set_member(participant, member);
	if (participant->queued && (member->receive_only || stops_queueing)) {
		floor_queue_remove(&server->queue, participant);
		floor_send_deny(participant, member->receive_only ? MCPT_DENY_RECEIVE_ONLY
		                                                  : MCPT_DENY_FLOOR_TAKEN);
	}
	if (floor_is_holder(participant) && member->receive_only)
		general_handle(server, (struct general_event){ .type = G_HOLDER_BARRED,
		                                               .from = participant });
}

/* 6.3.5.8.2, 6.3.5.9 */
void floor_leave(struct floor_participant *participant, uint64_t now)
{
	if (!begin_event(participant, now))
		return;

	struct floor_server *server = participant->server;

	floor_t8_stop(participant);
	floor_queue_remove(&server->queue, participant);
	TAILQ_REMOVE(&server->participants, participant, in_call);
	server->participant_count--;
	if (floor_is_holder(participant))
		general_handle(server, (struct general_event){ .type = G_HOLDER_LEFT,
		                                               .from = participant });
	participant->server = NULL;
}

static void receive_request(struct floor_participant *participant,
                            const struct floor_message *message)
{
	struct floor_field field;
	uint8_t requested = floor_find_field(message, MCPT_PRIORITY, &field)
	                            ? field.values[0].number
	                            : PRIORITY_DEFAULT;
	const struct participant_event event = {
		.type = U_REQUEST,
		.priority = policy_priority(&participant->member, requested),
	};

	/* With mc_floor_ssrc the header has the value that we chose, which says nothing of its RTP.
	 */
	if (!participant->member.has_floor_ssrc)
		learn_ssrc(participant, SSRC_FROM_REQUEST, message->header.ssrc);
	participant_handle(participant, event);
}

static void receive_message(struct floor_participant *participant,
                            const struct floor_message *message)
{
	switch (message->header.type) {
	case MCPT_FLOOR_REQUEST:
		receive_request(participant, message);
		break;
	case MCPT_FLOOR_RELEASE:
		if (message->header.ack_required)
			floor_send_ack(participant, MCPT_FLOOR_RELEASE);
		participant_handle(participant, (struct participant_event){ .type = U_RELEASE });
		break;
	case MCPT_FLOOR_QUEUE_POSITION_REQUEST:
		participant_handle(participant,
		                   (struct participant_event){ .type = U_QUEUE_POSITION_REQUEST });
		break;
	default: /* 8.1.4. Floor Ack is among these, since we never ask for one. */
		break;
	}
}

bool floor_receive(struct floor_participant *participant, const uint8_t *bytes, size_t length,
                   uint64_t now)
{
	struct floor_reader datagram = { bytes, length };
	struct floor_message message;
	unsigned received = 0;

	if (!begin_event(participant, now))
		return false;
	while (datagram.left > 0 && received < MESSAGES_PER_DATAGRAM_MAX) {
		if (floor_read_message(&datagram, &message) ||
		    message.header.protocol != FLOOR_MCPT)
			continue;
		receive_message(participant, &message);
		received++;
	}
	return received > 0;
}

bool floor_rtp(struct floor_participant *participant, uint32_t ssrc, uint64_t now)
{
	if (!begin_event(participant, now))
		return false;
	learn_ssrc(participant, SSRC_FROM_RTP, ssrc);
	participant_handle(participant, (struct participant_event){ .type = U_RTP });
	return floor_is_holder(participant);
}

bool floor_is_holder(const struct floor_participant *participant)
{
	return participant->server && participant->server->holder == participant;
}
