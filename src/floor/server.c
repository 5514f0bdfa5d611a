/* Owns the objects, and turns what happens outside into events of the state machines. */
#include "mcptt/floor/server.h"

#include <errno.h>
#include <stdlib.h>

#include "arbiter.h"
#include "general.h"
#include "mcptt/base/random.h"
#include "participant.h"
#include "policy.h"
#include "queue.h"
#include "receive.h"
#include "talker.h"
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
	server->settings = policy_settings(settings);
	server->state = settings->temporary ? G_INITIALISING : G_START_STOP;
	server->actions = *actions;
	server->owner = owner;
	server->ssrc = random_u32();
	TAILQ_INIT(&server->participants);
	TAILQ_INIT(&server->queue.waiting);
	TAILQ_INIT(&server->t8_running);
	TAILQ_INIT(&server->talkers);
	server->t4_due = FLOOR_NEVER;
	server->t7_due = FLOOR_NEVER;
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
	return floor_first_expiry(server).due;
}

static void expire(struct floor_server *server, struct expiry expiry)
{
	static const enum talker_event talker_events[TALKER_TIMER_COUNT] = {
		[T1] = TALKER_T1,
		[T2] = TALKER_T2,
		[T3] = TALKER_T3,
		[T20] = TALKER_T20,
	};

	if (expiry.timer == T4) {
		general_report_inactivity(server);
	} else if (expiry.timer == T7) {
		general_repeat_idle(server);
	} else if (expiry.timer == T8) {
		floor_t8_stop(expiry.participant);
		participant_handle(expiry.participant, (struct participant_event){ .type = U_T8 });
	} else {
		floor_timer_stop(expiry.participant, expiry.timer);
		talker_handle(expiry.participant, talker_events[expiry.timer]);
		arbiter_settle(server);
	}
}

void floor_expire(struct floor_server *server, uint64_t now)
{
	server->now = now;
	while (floor_deadline(server) <= now)
		expire(server, floor_first_expiry(server));
}

void floor_end_broadcast(struct floor_server *server, uint64_t now)
{
	server->now = now;
	if (server->settings.broadcast && server->state == G_FLOOR_IDLE)
		server->t4_due = floor_due_in(server, server->settings.t4);
	server->settings.broadcast = false;
}

void floor_set_urgency(struct floor_server *server, enum urgency urgency, uint64_t now)
{
	server->now = now;
	server->settings.urgency = urgency;
}

void floor_start(struct floor_server *server, uint64_t now)
{
	server->now = now;
	if (server->state == G_INITIALISING)
		arbiter_start(server);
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

/* For the events of call control, which may come with an implicit floor request. */
static void tell_participant(struct floor_participant *participant,
                             enum participant_event_type type)
{
	const struct request request =
		policy_request(participant, participant->member.max_priority);

	participant_handle(participant,
	                   (struct participant_event){ .type = type, .request = &request });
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
	if (++server->participant_count > 1)
		server->settings.buffered = false;
	server->now = now;
	tell_participant(participant, U_JOIN);
	arbiter_settle(server);
}

void floor_update(struct floor_participant *participant, const struct floor_member *member,
                  uint64_t now)
{
	if (!begin_event(participant, now))
		return;

	const struct floor_member before = participant->member;

	set_member(participant, member);
	arbiter_review(participant, &before);
	if (member->implicit == FLOOR_IMPLICIT_REQUEST)
		tell_participant(participant, U_UPGRADE_REQUEST);
	arbiter_settle(participant->server);
}

void floor_report_talker(struct floor_participant *participant,
                         const struct floor_reported_talker *talker, uint64_t now)
{
	if (!begin_event(participant, now) || participant->server->state != G_INITIALISING)
		return;

	struct request request = policy_request(participant, talker->priority);

	track_from_reference(&request.track, talker->reference);
	arbiter_remember(participant, &request);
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
	participant->state = U_START_STOP;
	if (floor_is_holder(participant))
		talker_end(participant);
	participant->server = NULL;
	arbiter_settle(server);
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
		/* With mc_floor_ssrc the header has our value, which says nothing of its RTP. */
		if (message.header.type == MCPT_FLOOR_REQUEST &&
		    !participant->member.has_floor_ssrc)
			learn_ssrc(participant, SSRC_FROM_REQUEST, message.header.ssrc);
		floor_handle_message(participant, &message);
		arbiter_settle(participant->server);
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
	return participant->server && participant->talker.state != TALKER_NONE;
}
