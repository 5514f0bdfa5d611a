/* Later offers in a private call: hold, other codecs, a move, an emergency. */
#include "mcptt/call/urgency.h"
#include "mcptt/focus/sdp.h"
#include "private_call.h"

static void release(struct session *session, struct refusal refusal)
{
	session_release(session, NULL, refusal_message(refusal));
}

void private_emergency_expired(void *owner)
{
	session_set_urgency(owner, URGENCY_NORMAL, NULL);
}

struct refusal private_check_urgency(const struct directory *directory,
                                     const struct message *request, const char *from,
                                     const char *to, enum urgency condition)
{
	struct refusal refusal = urgency_check_request(directory, request, condition);

	return refusal.status ? refusal
	                      : urgency_check_profile(directory_user(directory, from),
	                                              &request->info, to, false);
}

/*
 * 11.1.1.4.3 and 11.1.1.4.4: carries out what a request that has been checked declares or cancels.
 */
struct refusal private_change_urgency(struct participant *party, const struct message *request)
{
	struct session *session = party->session;
	struct timer *limit = &private_call_of(party)->emergency_limit;
	const struct user *profile = directory_user(session_directory(session), party->id);
	uint32_t longest = session_directory(session)->controlling.private_emergency_timeout;

	if (urgency_cancels(&request->info, session->urgency)) {
		if (!urgency_may_cancel(profile, ALLOW_CANCEL_PRIVATE_EMERGENCY_CALL,
		                        party->policy.urgency != URGENCY_NORMAL))
			return urgency_refuse_cancel(session->urgency);
		/* As in a group: one who may cancel only its own leaves the other's standing. */
		if (private_other_party(party)->policy.urgency != URGENCY_NORMAL &&
		    !urgency_may_cancel(profile, ALLOW_CANCEL_PRIVATE_EMERGENCY_CALL, false)) {
			participant_set_urgency(party, URGENCY_NORMAL);
			return urgency_refuse_cancel(session->urgency);
		}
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
	participant_touch(party);
	return PASSED;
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
	const struct message *other = private_other_party(party)->theirs;
	struct message *answer = session_stamp(party->session, message_new(200));

	if (answer)
		message_borrow(answer, other);
	reply(party, answer, private_answer_party(party, offer, other, implicit, answer));
}

static void pass_on_offer(struct participant *party, const struct message *received)
{
	struct participant *other = private_other_party(party);
	struct message *offer = session_stamp(party->session, message_derive(received));
	struct control_fmtp terms = floor_terms_offer(&other->policy);

	if (offer) {
		offer->info = (struct mcptt_info){ 0 }; /* an announcement tells of urgency */
		offer->sdp = focus_offer(&offer->arena, received->sdp, NULL,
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

	return !focus_same_stream(party->theirs->sdp, offer) ||
	       sdp_direction(ours, sdp_speech(ours)) !=
	               sdp_direction_reverse(sdp_direction(offer, sdp_speech(offer)));
}

void private_modify(void *owner, const struct message *offer)
{
	struct participant *party = owner;
	struct participant *other = private_other_party(party);
	const struct session *session = party->session;
	enum urgency before = party->policy.urgency;
	struct refusal refusal = participant_check_offer(party, offer);
	bool passes_on = !refusal.status && concerns_other_party(party, offer->sdp);

	if (passes_on && private_call_of(party)->type == CALL_AMBIENT_LISTENING)
		refusal = REFUSAL(488, "the stream of ambient listening cannot be changed");
	else if (passes_on && !leg_can_modify(other->leg))
		refusal = REFUSAL(491, "another offer is still open");
	if (!refusal.status)
		refusal = private_check_urgency(session_directory(session), offer, party->id,
		                                other->id, session->urgency);
	party->telling = party->told;
	if (!refusal.status)
		refusal = private_change_urgency(party, offer);
	/* TS 24.380 14.5: in a later offer, only an upgrade asks for the floor. */
	party->asks_for_floor = party->policy.urgency > before;
	if (refusal.status)
		leg_reply(party->leg, refusal_message(refusal));
	else if (passes_on)
		pass_on_offer(party, offer);
	else
		answer_alone(party, offer, later_implicit(party));
}

void private_modified(void *owner, const struct message *received)
{
	struct participant *answerer = owner;
	struct participant *offerer = private_other_party(answerer);

	if (answerer->announcing) {
		struct refusal refusal = participant_announced(answerer, received);

		if (refusal.status)
			release(answerer->session, refusal);
		return;
	}
	if (received->status >= 300) {
		/*
		 * A change of urgency stands though the offer fails, so its sender must now be told
		 * too.
		 */
		offerer->told = offerer->telling;
		participant_touch(offerer);
		leg_reply(offerer->leg, message_ref(received));
		session_announce(offerer->session);
		return;
	}

	struct message *answer = session_stamp(answerer->session, message_derive(received));
	struct refusal refusal = private_check_answer(answerer, received, offerer->open_offer);
	if (!refusal.status)
		refusal = participant_agree(answerer, received, answerer->open_offer,
		                            FLOOR_IMPLICIT_NONE);
	if (!refusal.status)
		refusal = private_answer_party(offerer, offerer->open_offer, received,
		                               later_implicit(offerer), answer);
	reply(offerer, answer, refusal);
}
