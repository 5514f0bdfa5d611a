/*
 * Telling participants that a call has become an emergency or imminent-peril call, or a normal one
 * again; and that their priority has changed.
 */
#include "mcptt/base/log.h"
#include "mcptt/base/random.h"
#include "mcptt/call/urgency.h"
#include "mcptt/focus/session.h"

enum {
	/* After glare. RFC 3261 14.1 would have us wait up to 4 s, which an emergency cannot. */
	RETRY_LEAST_MS = 100,
	RETRY_SPREAD_MS = 400,
	MAX_RETRIES = 20,
};

static enum indication indicate(enum urgency subject, enum urgency now, enum urgency before)
{
	if (now == subject)
		return INDICATION_TRUE;
	return before == subject && now < subject ? INDICATION_FALSE : INDICATION_ABSENT;
}

/* TS 24.379 6.3.3.1.6, 6.3.3.1.7, 6.3.3.1.10 and 6.3.3.1.15 */
static void describe(const struct session *session, enum urgency before, struct message *message)
{
	const struct message *declaration = session->declaration;
	struct mcptt_info *info = &message->info;

	info->emergency_ind = indicate(URGENCY_EMERGENCY, session->urgency, before);
	info->imminentperil_ind = indicate(URGENCY_IMMINENT_PERIL, session->urgency, before);
	info->alert_ind =
		session->urgency == URGENCY_EMERGENCY ? INDICATION_FALSE : INDICATION_ABSENT;
	info->mc_org = NULL;
	if (session->urgency != URGENCY_NORMAL || before != URGENCY_NORMAL || declaration)
		message->resource_priority = arena_strdup(
			&message->arena,
			urgency_resource_priority(session_directory(session), session->urgency));
	if (!declaration || message->status || (!info->emergency_ind && !info->imminentperil_ind))
		return;
	message_borrow(message, declaration);
	info->calling_user_id = declaration->info.calling_user_id;
	info->functional_alias = declaration->info.functional_alias;
	message->privacy = false; /* whoever calls for help is named all the same */
	info->originated_by = declaration->info.originated_by;
	info->mc_org = declaration->info.mc_org;
	if (info->emergency_ind)
		info->alert_ind =
			declaration->info.alert_ind ? declaration->info.alert_ind : info->alert_ind;
	message->other_parts = declaration->other_parts; /* the location */
	message->other_part_count = declaration->other_part_count;
}

void participant_tell_urgency(struct participant *participant, struct message *message)
{
	if (!message)
		return;
	describe(participant->session, URGENCY_NORMAL, message);
	if (message->status) /* in a response it would say that the caller's own alert was refused
	                      */
		message->info.alert_ind = INDICATION_ABSENT;
	participant->told = participant->session->urgency;
}

static void announce(struct participant *participant)
{
	const struct session *session = participant->session;
	struct message *offer = session_stamp(session, message_new(0));

	if (offer) {
		offer->info.request_uri = arena_strdup(&offer->arena, participant->id);
		offer->info.calling_group_id = arena_strdup(&offer->arena, session->group_id);
		describe(session, participant->told, offer);
	}
	participant->announcing = true;
	participant->telling = session->urgency;
	participant_offer_again(participant, offer);
}

static bool has_news(const struct participant *participant)
{
	return participant->joined &&
	       (participant->told != participant->session->urgency || participant->outdated);
}

void session_announce_slice(void *owner)
{
	struct session *session = owner;
	struct participant *participant;
	unsigned sent = 0;

	TAILQ_FOREACH (participant, &session->participants, link) {
		if (!has_news(participant) || !leg_can_modify(participant->leg))
			continue;
		if (sent++ == REQUESTS_PER_SLICE) {
			timer_start(&session->announcement, SLICE_PAUSE_MS);
			return;
		}
		announce(participant);
	}
}

void session_announce(struct session *session)
{
	/* A call that has always been normal has nothing to tell, however large it is. */
	if (session->has_had_news && !timer_running(&session->announcement))
		timer_start(&session->announcement, 0);
}

void participant_renegotiate(struct participant *participant)
{
	struct session *session = participant->session;

	participant->outdated = session->has_had_news = true;
	participant_touch(participant);
	stored_touch(&session->stored);
	session_announce(session);
}

/* The priority may have changed again while our offer was on its way. */
static bool offered_other_priority(const struct participant *participant)
{
	const struct sdp_media *control = sdp_control(participant->open_offer->sdp);

	return control && control_fmtp_read(control).priority !=
	                          floor_terms_offer(&participant->policy).priority;
}

void participant_doubt(struct participant *participant)
{
	if (!participant->joined || !leg_can_modify(participant->leg))
		return;
	participant->doubted = true;
	announce(participant);
}

struct refusal participant_announced(struct participant *participant, const struct message *reply)
{
	struct session *session = participant->session;

	participant->announcing = participant->doubted = false;
	if ((reply->status == 491 || reply->status == 500) &&
	    participant->announce_failures++ < MAX_RETRIES) {
		if (!timer_running(&session->announcement))
			timer_start(&session->announcement,
			            RETRY_LEAST_MS + random_u32() % RETRY_SPREAD_MS);
		return PASSED;
	}
	participant->announce_failures = 0;
	participant->told = participant->telling;
	participant->outdated = participant->outdated && offered_other_priority(participant);
	participant_touch(participant);
	session_announce(session);
	if (reply->status >= 300) /* it stays in the call as it was */
		return PASSED;

	struct refusal refusal = participant_check_answer(participant, reply);
	return refusal.status ? refusal
	                      : participant_agree(participant, reply, participant->open_offer,
	                                          FLOOR_IMPLICIT_NONE);
}

void session_set_urgency(struct session *session, enum urgency urgency,
                         const struct message *declaration)
{
	struct participant *participant;

	if (urgency == session->urgency)
		return;
	log_info("call=%s is now %s by=%s", session->invitation->call_id, urgency_name(urgency),
	         declaration ? declaration->info.calling_user_id : "server");
	/* 6.3.3.5: the limit on its duration waits for an emergency, and then starts anew. */
	if (urgency == URGENCY_EMERGENCY)
		timer_stop(&session->time_limit);
	else if (session->urgency == URGENCY_EMERGENCY && session->max_duration)
		timer_start(&session->time_limit, session->max_duration);
	session->urgency = urgency;
	session->has_had_news = true;
	stored_touch(&session->stored);
	ledger_call_set_urgency(&session->ledger, urgency);
	message_keep(&session->declaration, declaration);
	TAILQ_FOREACH (participant, &session->participants, link) {
		if (participant->policy.urgency != urgency)
			participant_set_urgency(participant, URGENCY_NORMAL);
	}
	if (session->started && session->floor_control)
		bridge_set_urgency(session->bridge, urgency);
	session_announce(session);
}
