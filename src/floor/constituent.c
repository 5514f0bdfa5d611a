#include "constituent.h"

#include <string.h>
#include <sys/param.h>

#include "arbiter.h"
#include "general.h"
#include "leg.h"
#include "mcptt/base/random.h"
#include "participant.h"
#include "policy.h"
#include "timers.h"

enum {
	/* The speech of a group's talker comes before the SIP request that reports that talker. */
	REPORT_WAIT_MS = 2000,
	/* One may be the user's fault. After this many, the leg is taken for dead. */
	SILENT_GRANTS_MAX = 2,
};

/* An implicit request would name no user. The user's own Floor Request follows it. */
void constituent_join(struct floor_participant *leg)
{
	leg->tolerated_until = leg->server->now + REPORT_WAIT_MS;
	if (leg->server->state != G_INITIALISING)
		general_welcome(leg);
}

static struct requester *find_user(struct floor_participant *leg, const struct track *track)
{
	struct requester *user;

	FOR_EACH_USER (user, leg) {
		const struct track *known = &user->request.track;

		if ((known->length > 0) == (track->length > 0) && !track_differs(known, track))
			return user;
	}
	return NULL;
}

/* constituent_admits() sees to it that there is always a place. */
struct requester *constituent_user(struct floor_participant *leg, const struct track *track)
{
	struct requester *user = find_user(leg, track);

	if (user)
		return user;
	user = leg_new_user(leg);
	user->request.track = *track;
	participant_resume(user);
	return user;
}

void constituent_name_ssrc(struct requester *user, uint32_t ssrc)
{
	struct requester *other;

	FOR_EACH_USER (other, user->leg) {
		if (other != user && other->audio_ssrc == ssrc && !user_is_busy(other)) {
			other->ssrc_source = SSRC_INVENTED;
			other->audio_ssrc = random_u32();
			other->heard = false;
		}
	}
	user_learn_ssrc(user, SSRC_FROM_SDP, ssrc);
}

static enum urgency believed(const struct floor_server *server, const struct request *request)
{
	return MIN(request->declared, server->settings.urgency);
}

struct request constituent_read_request(const struct requester *from, uint8_t priority,
                                        uint16_t indicator, const struct track *track)
{
	struct request request = policy_request(from, priority);

	request.declared = indicator & MCPT_INDICATOR_EMERGENCY        ? URGENCY_EMERGENCY
	                   : indicator & MCPT_INDICATOR_IMMINENT_PERIL ? URGENCY_IMMINENT_PERIL
	                                                               : URGENCY_NORMAL;
	request.rank.urgency = believed(from->server, &request);
	request.track = *track;
	if (track->length > 0)
		request.may_queue = track->queueing && !from->server->settings.audio_cut_in;
	return request;
}

static struct requester *last_in_queue(const struct floor_participant *leg)
{
	struct requester *waiting = TAILQ_LAST(&leg->server->queue.waiting, requester_list);

	while (waiting && waiting->leg != leg)
		waiting = TAILQ_PREV(waiting, requester_list, in_queue);
	return waiting;
}

bool constituent_admits(struct requester *from, const struct request *request)
{
	const struct requester *user;
	size_t others = 0;

	FOR_EACH_USER (user, from->leg)
		others += user != from && user_is_busy(user);
	if (others < FLOOR_PEER_USERS_MAX)
		return true;

	struct requester *last = last_in_queue(from->leg);

	if (last && !from->server->superior && policy_outranks(request->rank, last->request.rank)) {
		arbiter_refuse(last, MCPT_DENY_QUEUE_FULL);
		return true;
	}
	floor_send_deny(from, MCPT_DENY_QUEUE_FULL, &request->track);
	return false;
}

/* A Floor Request can overtake the SIP request that upgrades the call, and must not lose by it. */
static bool awaits_upgrade(const struct requester *from, const struct request *request)
{
	return request->declared > request->rank.urgency && !is_talker(from) && !from->queued &&
	       from->server->settings.t8 > 0 && arbiter_would_deny(from, request);
}

static void follow_urgency(struct requester *user)
{
	enum urgency urgency = believed(user->server, &user->request);

	if (urgency == user->request.rank.urgency)
		return;
	arbiter_change_urgency(user, urgency);
	if (user->state == U_AWAITS_UPGRADE) {
		participant_handle(user, (struct participant_event){ .type = U_REQUEST,
		                                                     .request = &user->request });
	}
}

static void contend(struct requester *from, const struct request *request)
{
	if (awaits_upgrade(from, request)) {
		from->request = *request;
		from->state = U_AWAITS_UPGRADE;
		if (!from->t8_running)
			floor_t8_start(from);
		return;
	}
	if (is_talker(from)) {
		from->request.declared = request->declared;
		follow_urgency(from);
	}
	participant_handle(from,
	                   (struct participant_event){ .type = U_REQUEST, .request = request });
}

/* Nothing more urgent can come, so a call for help need not wait for the groups' reports. */
static bool starts_floor(const struct requester *from)
{
	const struct floor_server *server = from->server;
	enum urgency urgency = from->request.rank.urgency;

	return server->state == G_INITIALISING && from->queued && urgency > URGENCY_NORMAL &&
	       urgency == server->settings.urgency;
}

void constituent_request(struct requester *from, const struct request *request)
{
	struct request known = *request;

	/* The Floor Request that is sent for a reported talker may come after the report. */
	known.talking |= user_is_busy(from) && from->request.talking && !request->may_queue;
	contend(from, &known);
	if (starts_floor(from))
		arbiter_start(from->server);
}

/* 6.3.4.8.3. SIP is the slower way, so what the user has said for itself is newer. */
void constituent_report(struct floor_participant *leg, const struct floor_reported_talker *talker)
{
	const struct floor_value id = { .bytes = (const uint8_t *)talker->id,
		                        .length = strnlen(talker->id, URI_MAX) };
	struct track track;

	track_from_reference(&track, talker->reference, talker->queueing);

	struct requester *user = find_user(leg, &track);

	if (user) {
		user->request.talking = true;
		user->request.may_queue = false;
		return;
	}
	user = constituent_user(leg, &track);

	struct request request =
		constituent_read_request(user, talker->priority, talker->indicator, &track);

	request.talking = true;
	request.may_queue = false;
	user_set_names(user, &id, NULL);
	constituent_name_ssrc(user, talker->ssrc);
	if (constituent_admits(user, &request))
		constituent_request(user, &request);
}

/* How well a packet fits a user, from worst to best. One stream carries all of the leg's speech. */
enum fit {
	FIT_NONE,
	FIT_REPORTED, /* it is said to be talking, and waits for the decision */
	FIT_TALKER,
	FIT_STOPPED, /* it waits or has released, but its own server may have missed that */
	FIT_UNHEARD_TALKER,
	FIT_TALKER_AS_HEARD,
	FIT_SSRC, /* of a user without the floor */
	FIT_TALKER_AS_NAMED,
};

static enum fit fit_of(const struct requester *user, uint32_t ssrc)
{
	bool as_named = user->ssrc_source >= SSRC_FROM_SDP && user->audio_ssrc == ssrc;
	bool as_heard = user->heard && user->heard_ssrc == ssrc;

	if (is_talker(user) && user->audio_ssrc == ssrc)
		return FIT_TALKER_AS_NAMED;
	if (is_talker(user) && as_heard)
		return FIT_TALKER_AS_HEARD;
	if (is_talker(user))
		return user->heard ? FIT_TALKER : FIT_UNHEARD_TALKER;
	if ((as_named || as_heard) && (!user_is_busy(user) || user->request.talking))
		return FIT_SSRC;
	if (user->audio_ssrc == ssrc)
		return FIT_STOPPED;
	return user_is_busy(user) && user->request.talking ? FIT_REPORTED : FIT_NONE;
}

/*
 * Its own group hears the speaker, so it is told to stop even on an idle floor, and for as long as
 * it goes on. Without Track Info that is for whoever talks there.
 */
static void object_to_speech(struct floor_participant *leg, const struct requester *speaker)
{
	const struct floor_server *server = leg->server;

	if (server->state == G_INITIALISING || server->now < leg->tolerated_until ||
	    (speaker && ((user_is_busy(speaker) && speaker->request.talking) ||
	                 server->now < speaker->tolerated_until)))
		return;
	leg->tolerated_until = server->now + MAX(server->settings.t8, LATE_RTP_MS);
	floor_send_no_permission(leg, speaker ? &speaker->request.track : NULL);
}

struct requester *constituent_hear(struct floor_participant *leg, uint32_t ssrc)
{
	struct requester *speaker = NULL;
	struct requester *user;
	enum fit best = FIT_NONE;

	leg->silent_grants = 0;
	FOR_EACH_USER (user, leg) {
		enum fit fit = fit_of(user, ssrc);

		if (fit > best) {
			best = fit;
			speaker = user;
		}
	}
	if (!speaker || !is_talker(speaker)) {
		object_to_speech(leg, speaker);
		return NULL;
	}
	speaker->heard = true;
	speaker->heard_ssrc = ssrc;
	/* A guess must not replace the SSRC that its own server has named. */
	user_learn_ssrc(speaker, SSRC_FROM_REQUEST, ssrc);
	return speaker;
}

void constituent_note_release(struct requester *user)
{
	struct floor_participant *leg = user->leg;

	user->ssrc_source = SSRC_INVENTED;
	user->heard = false;
	leg->tolerated_until = MAX(leg->tolerated_until, leg->server->now + LATE_RTP_MS);
}

/* Otherwise each of a dead leg's requests would hold the floor for T1 in its turn. */
void constituent_note_silence(struct floor_participant *leg)
{
	struct requester *user;

	if (++leg->silent_grants < SILENT_GRANTS_MAX)
		return;
	FOR_EACH_USER (user, leg)
		if (user->queued)
			arbiter_refuse(user, MCPT_DENY_FLOOR_TAKEN);
}

void constituent_follow_urgency(struct floor_participant *leg)
{
	struct requester *user;

	FOR_EACH_USER (user, leg)
		follow_urgency(user);
}
