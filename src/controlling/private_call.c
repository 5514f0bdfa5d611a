/* The controlling function of a private call (TS 24.379 11.1.1.4, 11.1.2). */
#include <stdlib.h>

#include "mcptt/call/anchor.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/urgency.h"
#include "sdp.h"
#include "session.h"

#define NO_COMMON_CODEC REFUSAL(488, "the two parties have no speech codec in common")

struct private_call {
	struct session session;
	struct timer emergency_limit;
};

static struct private_call *call_of(struct session *session)
{
	return CONTAINER_OF(session, struct private_call, session);
}

static struct participant *other_party(const struct participant *party)
{
	struct participant *first = TAILQ_FIRST(&party->session->participants);

	return party == first ? TAILQ_NEXT(first, link) : first;
}

static void release(struct session *session, struct refusal refusal)
{
	session_release(session, NULL, refusal_message(refusal));
}

static void emergency_expired(void *owner)
{
	session_set_urgency(owner, URGENCY_NORMAL, NULL);
}

static struct refusal check_urgency(const struct directory *directory,
                                    const struct message *request, const char *from, const char *to,
                                    enum urgency condition)
{
	struct refusal refusal = urgency_check_request(directory, request, condition);

	return refusal.status ? refusal
	                      : urgency_check_profile(directory_user(directory, from),
	                                              &request->info, to, false);
}

/* 11.1.1.4.3 and 11.1.1.4.4: carries out what a request that has been checked declares or cancels.
 */
static struct refusal change_urgency(struct participant *party, const struct message *request)
{
	struct session *session = party->session;
	struct timer *limit = &call_of(session)->emergency_limit;
	const struct user *profile = directory_user(session->directory, party->id);
	uint32_t longest = session->directory->controlling.private_emergency_timeout;

	if (urgency_cancels(&request->info, session->urgency)) {
		if (!urgency_may_cancel(profile, ALLOW_CANCEL_PRIVATE_EMERGENCY_CALL,
		                        party->policy.urgency != URGENCY_NORMAL))
			return urgency_refuse_cancel(session->urgency);
		timer_stop(limit);
		session_set_urgency(session, URGENCY_NORMAL, request);
	} else if (urgency_declared(&request->info) == URGENCY_EMERGENCY) {
		if (longest && !timer_running(limit))
			timer_start(limit, longest);
		session_set_urgency(session, URGENCY_EMERGENCY, request);
		participant_set_urgency(party, URGENCY_EMERGENCY);
	} else {
		return PASSED;
	}
	party->told = session->urgency;
	return PASSED;
}

static struct refusal check_answer(const struct participant *answerer, const struct message *answer,
                                   const struct message *offer)
{
	struct refusal refusal = participant_check_answer(answerer, answer);
	struct codec voice;

	if (!refusal.status &&
	    !controlling_common_codec(&voice, sdp_speech(offer->sdp), sdp_speech(answer->sdp)))
		return NO_COMMON_CODEC;
	return refusal;
}

/* Fills in our answer to `offer`, made from the other party's description, and puts it in force. */
static struct refusal answer_party(struct participant *party, const struct message *offer,
                                   const struct message *other, enum floor_implicit implicit,
                                   struct message *answer)
{
	struct control_fmtp terms;

	if (!answer)
		return REFUSAL_NO_MEMORY;
	message_borrow(answer, offer);
	answer->sdp = controlling_answer_as(
		&answer->arena, offer->sdp, other->sdp, endpoint_local(party->endpoint),
		participant_answer_terms(party, offer->sdp, implicit, &terms));
	return participant_agree(party, offer, answer, implicit);
}

/* A 183 Unconfirmed would let us answer early, but only if we buffered speech (6.3.3.2.3.2). */
static void progress(void *owner, const struct message *response)
{
	const struct participant *callee = owner;

	if (response->answer_state != ANSWER_STATE_UNCONFIRMED || response->status != 183)
		leg_progress(other_party(callee)->leg,
		             session_stamp(callee->session, message_derive(response)));
}

static void answered(void *owner, const struct message *received)
{
	struct participant *callee = owner;
	struct participant *caller = other_party(callee);
	struct session *session = callee->session;
	struct message *answer = session_stamp(session, message_derive(received));
	struct refusal refusal = check_answer(callee, received, caller->theirs);

	if (!refusal.status) {
		/* RFC 3264 6: a callee that declines the control channel gets a call without floor
		 * control. */
		session->floor_control =
			session->floor_control && anchor_floor_control(received->sdp);
		struct bridge_settings settings = session_bridge_settings(
			session, session->directory->controlling.private_hang_time);
		refusal = session_start(session, &settings);
	}
	callee->policy.privacy = received->privacy;
	/* The caller joins the floor first, so that the callee's first message can name it. */
	if (!refusal.status)
		refusal = answer_party(caller, caller->theirs, received, FLOOR_IMPLICIT_ORIGINATOR,
		                       answer);
	if (!refusal.status)
		refusal = participant_agree(callee, received, callee->ours, FLOOR_IMPLICIT_NONE);
	if (refusal.status) {
		message_unref(answer);
		release(session, refusal);
		return;
	}
	endpoint_confirm(callee->endpoint);
	answer->info.called_party_id = arena_strdup(&answer->arena, callee->id);
	participant_tell_urgency(caller, answer);
	leg_answer(caller->leg, answer);
}

static void reply(struct participant *party, struct message *answer, struct refusal refusal)
{
	if (!refusal.status) {
		leg_reply(party->leg, answer);
		session_announce(party->session);
		return;
	}
	message_unref(answer);
	release(party->session, refusal);
}

static enum floor_implicit later_implicit(const struct participant *party)
{
	return party->asks_for_floor ? FLOOR_IMPLICIT_REQUEST : FLOOR_IMPLICIT_NONE;
}

/* The party has only moved, so the other need not know. */
static void answer_alone(struct participant *party, const struct message *offer,
                         enum floor_implicit implicit)
{
	const struct message *other = other_party(party)->theirs;
	struct message *answer = session_stamp(party->session, message_new(200));

	if (answer)
		message_borrow(answer, other);
	reply(party, answer, answer_party(party, offer, other, implicit, answer));
}

static void pass_on_offer(struct participant *party, const struct message *received)
{
	struct participant *other = other_party(party);
	struct message *offer = session_stamp(party->session, message_derive(received));
	struct control_fmtp terms = floor_terms_offer(&other->policy);

	if (offer) {
		offer->info = (struct mcptt_info){ 0 }; /* an announcement tells of urgency */
		offer->sdp = controlling_offer(&offer->arena, received->sdp, NULL,
		                               endpoint_local(other->endpoint),
		                               party->session->floor_control ? &terms : NULL);
	}
	message_keep(&party->open_offer, received);
	message_keep(&other->open_offer, offer);
	leg_modify(other->leg, offer);
}

/* After an answer has narrowed the direction, the same offer again asks the other party anew. */
static bool concerns_other_party(const struct participant *party, const struct sdp *offer)
{
	const struct sdp *ours = party->ours->sdp;

	return !controlling_same_stream(party->theirs->sdp, offer) ||
	       sdp_direction(ours, sdp_speech(ours)) !=
	               sdp_direction_reverse(sdp_direction(offer, sdp_speech(offer)));
}

static void modify(void *owner, const struct message *offer)
{
	struct participant *party = owner;
	struct participant *other = other_party(party);
	const struct session *session = party->session;
	enum urgency before = party->policy.urgency;
	struct refusal refusal = participant_check_offer(party, offer);
	bool passes_on = !refusal.status && concerns_other_party(party, offer->sdp);

	if (passes_on && !leg_can_modify(other->leg))
		refusal = REFUSAL(491, "another offer is still open");
	if (!refusal.status)
		refusal = check_urgency(session->directory, offer, party->id, other->id,
		                        session->urgency);
	if (!refusal.status)
		refusal = change_urgency(party, offer);
	/* TS 24.380 14.5: in a later offer, only an upgrade asks for the floor. */
	party->asks_for_floor = party->policy.urgency > before;
	if (refusal.status)
		leg_reply(party->leg, refusal_message(refusal));
	else if (passes_on)
		pass_on_offer(party, offer);
	else
		answer_alone(party, offer, later_implicit(party));
}

static void modified(void *owner, const struct message *received)
{
	struct participant *answerer = owner;
	struct participant *offerer = other_party(answerer);

	if (answerer->announcing) {
		struct refusal refusal = participant_announced(answerer, received);

		if (refusal.status)
			release(answerer->session, refusal);
		return;
	}
	if (received->status >= 300) {
		leg_reply(offerer->leg, message_ref(received));
		session_announce(offerer->session);
		return;
	}

	struct message *answer = session_stamp(answerer->session, message_derive(received));
	struct refusal refusal = check_answer(answerer, received, offerer->open_offer);
	if (!refusal.status)
		refusal = participant_agree(answerer, received, answerer->open_offer,
		                            FLOOR_IMPLICIT_NONE);
	if (!refusal.status)
		refusal = answer_party(offerer, offerer->open_offer, received,
		                       later_implicit(offerer), answer);
	reply(offerer, answer, refusal);
}

/* TS 24.379 6.3.8.2 */
static void closed(void *owner, const struct message *reason)
{
	struct participant *party = owner;

	party->leg = NULL;
	session_release(party->session, party->id, message_ref(reason));
}

static const struct leg_events events = {
	.progress = progress,
	.answered = answered,
	.confirmed = participant_confirmed,
	.modify = modify,
	.modified = modified,
	.closed = closed,
};

static struct refusal invite_callee(struct session *session, struct participant *caller,
                                    const struct route *route)
{
	const struct message *received = session->invitation;
	struct participant *callee;
	struct refusal refusal =
		participant_add(&callee, session, call_sole_recipient(received), route);

	if (refusal.status)
		return refusal;
	/* No group document ranks the two, so both may have the priority that the caller asks for.
	 */
	uint8_t priority =
		session->floor_control ? control_fmtp_read(sdp_control(received->sdp)).priority : 0;
	participant_allow_priority(caller, priority);
	participant_allow_priority(callee, priority);

	change_urgency(caller, received);

	struct message *invitation = session_stamp(session, message_derive(received));
	if (invitation) {
		invitation->asserted_identity = received->asserted_identity;
		invitation->info.session_type = call_type_name(CALL_PRIVATE);
	}
	return participant_invite(callee, route, invitation, &events);
}

static struct refusal check(const struct controlling *role, const struct message *invitation,
                            struct route *route)
{
	const char *callee = call_sole_recipient(invitation);

	if (!callee)
		return REFUSAL(403, WARNING_145);

	struct refusal refusal = anchor_check_offer(role->node, invitation->sdp, BOTH_STREAMS);
	if (refusal.status)
		return refusal;
	if (role->node->directory->controlling.strict && !invitation->has_feature_tags)
		return REFUSAL_NO_FEATURE_TAGS;
	refusal = check_urgency(role->node->directory, invitation, invitation->info.calling_user_id,
	                        callee, URGENCY_NORMAL);
	if (refusal.status)
		return refusal;
	return route_to_user(route, role->node, callee)
	               ? PASSED
	               : REFUSAL(404, "no participating function is known for the called user");
}

static void free_call(struct session *session)
{
	timer_stop(&call_of(session)->emergency_limit);
	free(call_of(session));
}

void private_call_take(struct controlling *role, struct leg *leg, const struct message *invitation)
{
	const struct controlling_config *config = &role->node->directory->controlling;
	struct participant *caller = NULL;
	struct route route;
	struct refusal refusal = check(role, invitation, &route);
	struct private_call *call = refusal.status ? NULL : calloc(1, sizeof(*call));

	if (!call) {
		leg_refuse(leg, invitation, refusal.status ? refusal : REFUSAL_NO_MEMORY);
		return;
	}
	struct session *session = &call->session;
	session->free_call = free_call;
	timer_init(&call->emergency_limit, role->node->loop, emergency_expired, session);
	refusal = session_open(session, role, invitation, BRIDGE_PORTS_PER_ENDPOINT,
	                       anchor_floor_control(invitation->sdp)
	                               ? config->private_max_duration
	                               : config->private_max_duration_duplex);
	if (!refusal.status)
		refusal = participant_accept(&caller, session, leg, invitation, &events);
	if (caller)
		refusal = invite_callee(session, caller, &route);
	else
		leg_close(leg, refusal_message(refusal));
	if (refusal.status)
		release(session, refusal);
}
