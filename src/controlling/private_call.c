/* The controlling function of a private call (TS 24.379 11.1.1.4, 11.1.2). */
#include <stdlib.h>

#include "mcptt/call/anchor.h"
#include "mcptt/call/call_type.h"
#include "sdp.h"
#include "session.h"

#define NO_COMMON_CODEC REFUSAL(488, "the two parties have no speech codec in common")

static struct participant *other_party(const struct participant *party)
{
	struct participant *first = TAILQ_FIRST(&party->session->participants);

	return party == first ? TAILQ_NEXT(first, link) : first;
}

static void release(struct session *session, struct refusal refusal)
{
	session_release(session, NULL, refusal_message(refusal));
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
                                   const struct message *other, struct message *answer)
{
	enum floor_implicit implicit =
		party->joined ? FLOOR_IMPLICIT_NONE : FLOOR_IMPLICIT_ORIGINATOR;
	struct control_fmtp terms;

	if (!answer)
		return REFUSAL_NO_MEMORY;
	message_borrow(answer, offer);
	answer->sdp = controlling_answer_as(
		&answer->arena, offer->sdp, other->sdp, endpoint_local(party->endpoint),
		participant_answer_terms(party, offer->sdp, implicit, &terms));
	return participant_agree(party, offer, answer);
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
		refusal = session_start(session, session->directory->controlling.private_hang_time);
	}
	/* The caller joins the floor first, so that the callee's first message can name it. */
	if (!refusal.status)
		refusal = answer_party(caller, caller->theirs, received, answer);
	if (!refusal.status)
		refusal = participant_agree(callee, received, callee->ours);
	if (refusal.status) {
		message_unref(answer);
		release(session, refusal);
		return;
	}
	endpoint_confirm(callee->endpoint);
	answer->info.called_party_id = arena_strdup(&answer->arena, callee->id);
	leg_answer(caller->leg, answer);
}

static void reply(struct participant *party, struct message *answer, struct refusal refusal)
{
	if (!refusal.status) {
		leg_reply(party->leg, answer);
		return;
	}
	message_unref(answer);
	release(party->session, refusal);
}

/* The party has only moved, so the other need not know. */
static void answer_alone(struct participant *party, const struct message *offer)
{
	const struct message *other = other_party(party)->theirs;
	struct message *answer = session_stamp(party->session, message_new(200));

	if (answer)
		message_borrow(answer, other);
	reply(party, answer, answer_party(party, offer, other, answer));
}

static void pass_on_offer(struct participant *party, const struct message *received)
{
	struct participant *other = other_party(party);
	struct message *offer = session_stamp(party->session, message_derive(received));
	struct control_fmtp terms = floor_terms_offer(&other->policy);

	if (offer)
		offer->sdp = controlling_offer(&offer->arena, received->sdp, NULL,
		                               endpoint_local(other->endpoint),
		                               party->session->floor_control ? &terms : NULL);
	message_keep(&party->open_offer, received);
	message_keep(&other->open_offer, offer);
	leg_modify(other->leg, offer);
}

static void modify(void *owner, const struct message *offer)
{
	struct participant *party = owner;
	struct refusal refusal = participant_check_offer(party, offer);

	if (refusal.status)
		leg_reply(party->leg, refusal_message(refusal));
	else if (controlling_same_stream(party->theirs->sdp, offer->sdp))
		answer_alone(party, offer);
	else
		pass_on_offer(party, offer);
}

static void modified(void *owner, const struct message *received)
{
	struct participant *answerer = owner;
	struct participant *offerer = other_party(answerer);

	if (received->status >= 300) {
		leg_reply(offerer->leg, message_ref(received));
		return;
	}

	struct message *answer = session_stamp(answerer->session, message_derive(received));
	struct refusal refusal = check_answer(answerer, received, offerer->open_offer);
	if (!refusal.status)
		refusal = participant_agree(answerer, received, answerer->open_offer);
	if (!refusal.status)
		refusal = answer_party(offerer, offerer->open_offer, received, answer);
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

	struct message *invitation = session_stamp(session, message_derive(received));
	if (invitation) {
		invitation->asserted_identity = received->asserted_identity;
		invitation->info.session_type = call_type_name(CALL_PRIVATE);
	}
	return participant_invite(callee, route, invitation, NULL, &events);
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
	return route_to_user(route, role->node, callee)
	               ? PASSED
	               : REFUSAL(404, "no participating function is known for the called user");
}

static void free_call(struct session *session)
{
	free(session);
}

void private_call_take(struct controlling *role, struct leg *leg, const struct message *invitation)
{
	const struct controlling_config *config = &role->node->directory->controlling;
	struct participant *caller = NULL;
	struct route route;
	struct refusal refusal = check(role, invitation, &route);
	struct session *session = refusal.status ? NULL : calloc(1, sizeof(*session));

	if (!session) {
		leg_refuse(leg, invitation, refusal.status ? refusal : REFUSAL_NO_MEMORY);
		return;
	}
	session->free_call = free_call;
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
