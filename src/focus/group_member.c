/* One participant of a group call: what its leg brings, and what we answer. */
#include <stdio.h>

#include "mcptt/call/call_log.h"
#include "mcptt/call/urgency.h"
#include "mcptt/focus/group_call.h"
#include "mcptt/focus/group_urgency.h"
#include "mcptt/focus/records.h"
#include "mcptt/focus/sdp.h"
#include "mcptt/focus/temporary.h"

void group_member_seat_rights(struct participant *participant)
{
	const struct group_call *call = group_call_of(participant);
	const struct member *member = participant->member;
	struct floor_policy *policy = &participant->policy;

	participant_allow_priority(participant, member->priority);
	policy->receive_only =
		member->receive_only || (call->broadcast && participant != call->originator &&
	                                 member != &call->state->superior);
	policy->multi_talker = member->multi_talker;
	/* One who may take the floor from another may also clear the queue for it. */
	policy->may_cancel_queued =
		member->priority >= session_directory(&call->session)->floor.pre_empt_from;
}

void group_member_seat(struct participant *participant, const struct member *member)
{
	struct seat *seat = group_call_seat(group_call_of(participant), member);

	participant->id = member->id;
	participant->member = member;
	seat->participants++;
	seat->had_turn = true;
	absentee_forget(seat);
	group_member_seat_rights(participant);
	if (member->is_group)
		temporary_seat(participant);
}

void group_member_unseat(struct participant *participant, const struct message *reason)
{
	struct group_call *call = group_call_of(participant);
	const struct member *member = participant->member;
	bool joined = participant->joined;

	if (member->is_group)
		temporary_unseat(participant);
	if (participant == call->originator)
		call->originator = NULL;
	else if (!call->session.started && participant->theirs)
		call->arrivals--;
	group_call_seat(call, member)->participants--;
	absentee_keep(call, member);
	participant_remove(participant, reason);
	if (!group_call_has(call, member))
		watchers_end(&call->watchers, member->id);
	if (joined)
		roster_changed(call);
}

void group_member_drop(struct participant *participant, const struct message *reason)
{
	struct group_call *call = group_call_of(participant);

	call_log_member(call->session.invitation, participant->id,
	                participant->joined ? "left" : "did not join", reason);
	if (participant->joined)
		snprintf(call->leaver, sizeof(call->leaver), "%s", participant->id);
	if (reason)
		group_start_note(call, participant->member, reason);
	group_member_unseat(participant, reason);
}

static struct refusal agree(struct participant *participant, const struct message *theirs,
                            const struct message *ours, enum floor_implicit implicit)
{
	struct group_call *call = group_call_of(participant);
	bool joining = !participant->joined;

	participant->policy.urgency =
		group_state_member(call->state, participant->member)->declared;

	struct refusal refusal = participant_agree(participant, theirs, ours, implicit);
	if (!refusal.status && joining) {
		group_member_keep(participant);
		roster_changed(call);
	}
	return refusal;
}

/* Fills in our answer to the participant's offer, and puts it in force. */
static struct refusal answer_offer(struct participant *participant, const struct message *offer,
                                   enum floor_implicit implicit, struct message *answer)
{
	struct control_fmtp terms;
	struct codec voice;

	if (!session_find_codec(&voice, participant->session, offer->sdp))
		return OTHER_CODEC;
	if (!answer)
		return REFUSAL_NO_MEMORY;
	message_borrow(answer, offer);
	if (participant->report)
		message_add_warning(answer, WARNING_149);
	answer->sdp = focus_answer(
		&answer->arena, offer->sdp, &voice, endpoint_local(participant->endpoint),
		participant_answer_terms(participant, offer->sdp, implicit, &terms));
	return agree(participant, offer, answer, implicit);
}

static struct refusal answer_caller(struct participant *caller, struct message *answer)
{
	const struct group_call *call = group_call_of(caller);
	/* Alone in a chat there is nobody to talk to, unless members are being called to it. */
	bool first = call->session.joined_count == 0 &&
	             (!call->chat || call->session.urgency != URGENCY_NORMAL);
	struct refusal refusal;

	participant_tell_urgency(caller, answer);
	if (caller == call->superior)
		temporary_describe(call, answer);
	else if (answer && caller->theirs->info.associated_group_id && call->temporary_id[0])
		answer->info.associated_group_id = arena_strdup(&answer->arena, call->group->id);
	refusal = answer_offer(caller, caller->theirs,
	                       first ? FLOOR_IMPLICIT_ORIGINATOR : FLOOR_IMPLICIT_REQUEST, answer);
	if (refusal.status)
		message_unref(answer);
	else
		leg_answer(caller->leg, answer);
	return refusal;
}

/* Whether it will talk in the call's codec: a party uses the first of its answer. */
static bool answers_call_codec(const struct session *session, const struct sdp *answer)
{
	struct codec chosen;
	struct codec usable;

	return focus_common_codec(&chosen, sdp_speech(session->invitation->sdp),
	                          sdp_speech(answer)) &&
	       codec_convertible(&chosen, &session->codec) &&
	       session_find_codec(&usable, session, answer);
}

static struct refusal join_invitee(struct participant *invitee, const struct message *answer,
                                   const struct message *offer)
{
	struct refusal refusal = answers_call_codec(invitee->session, answer->sdp)
	                                 ? agree(invitee, answer, offer, FLOOR_IMPLICIT_NONE)
	                                 : OTHER_CODEC;

	if (!refusal.status)
		participant_has_our_offer(invitee);
	return refusal;
}

static void take_offer(struct participant *participant, const struct message *offer);

void group_member_admit(struct participant *participant, struct message *answer)
{
	struct session *session = participant->session;
	struct refusal refusal = PASSED;

	if (participant->called_in && !answer) {
		bool running = !group_call_of(participant)->chat &&
		               !participant->member->is_group &&
		               !participant->theirs->target_session.text[0];

		answer = session_stamp(session,
		                       message_refusal(200, running ? WARNING_123 : NULL, NULL));
	}
	if (participant->called_in)
		refusal = answer_caller(participant, answer);
	else if (answers_call_codec(session, participant->theirs->sdp))
		refusal = join_invitee(participant, participant->theirs, participant->ours);
	if (refusal.status) {
		group_member_drop(participant, refusal_message(refusal));
		return;
	}
	if (participant->early_offer)
		take_offer(participant, participant->early_offer);
	message_keep(&participant->early_offer, NULL);
	/* Rule C2: it chose another of the originator's codecs than the call did. */
	if (!participant->joined)
		participant_offer_again(participant, session_stamp(session, message_new(0)));
}

void group_member_arrive(struct participant *participant)
{
	struct group_call *call = group_call_of(participant);
	struct session *session = &call->session;

	/* The first to arrive settles the call's codec. */
	if (!session->has_codec)
		session->has_codec =
			focus_common_codec(&session->codec, sdp_speech(session->invitation->sdp),
		                           sdp_speech(participant->theirs->sdp));
	if (session->started) {
		group_member_admit(participant, NULL);
		return;
	}
	call->arrivals++;
	if (!session->has_codec) {
		group_member_drop(participant, refusal_message(OTHER_CODEC));
		return;
	}
	if (!call->first_answer && !participant->called_in)
		call->first_answer = message_ref(participant->theirs);
	group_start_note(call, participant->member, NULL);
}

void group_member_progress(void *owner, const struct message *response)
{
	group_start_progress(owner, response);
}

void group_member_answered(void *owner, const struct message *answer)
{
	struct participant *invitee = owner;
	struct group_call *call = group_call_of(invitee);
	struct refusal refusal = participant_take_answer(invitee, answer);

	if (!refusal.status)
		refusal = participant_check_answer(invitee, answer);
	if (refusal.status) {
		group_member_drop(invitee, refusal_message(refusal));
	} else {
		invitee->theirs = message_ref(answer);
		if (invitee->member->is_group)
			temporary_learn_urgency(invitee, answer);
		group_member_arrive(invitee);
	}
	group_call_review(call);
}

void group_member_modified(void *owner, const struct message *reply)
{
	struct participant *participant = owner;
	struct group_call *call = group_call_of(participant);
	struct refusal refusal = OTHER_CODEC;

	if (participant->announcing)
		refusal = participant_announced(participant, reply);
	else if (reply->status < 300 &&
	         !(refusal = participant_check_answer(participant, reply)).status)
		refusal = join_invitee(participant, reply, participant->open_offer);
	if (refusal.status)
		group_member_drop(participant, refusal_message(refusal));
	else if (participant->member->is_group)
		temporary_learn_urgency(participant, reply);
	group_call_review(call);
}

/* 10.1.1.4.7 and 10.1.1.4.8 */
static struct refusal change_urgency(struct participant *participant, const struct message *offer)
{
	struct group_state *state = group_call_of(participant)->state;
	enum urgency before = state->urgency;
	struct refusal refusal = group_urgency_check(state, participant->member, offer);

	message_keep(&participant->report, NULL);
	if (!refusal.status)
		refusal = group_urgency_cancel(state, participant->member, offer,
		                               &participant->report);
	if (!refusal.status)
		group_urgency_declare(state, participant->member, offer, &participant->report);
	group_call_note_declarer(state->call, participant->member);
	if (participant->policy.privacy)
		roster_changed(state->call);
	participant_set_urgency(participant,
	                        group_state_member(state, participant->member)->declared);
	if (state->urgency != before) {
		participant->told = state->urgency;
		participant_touch(participant);
	}
	return refusal;
}

static struct refusal check_offer(const struct participant *participant,
                                  const struct message *offer)
{
	struct refusal refusal = participant->joined ? participant_check_offer(participant, offer)
	                                             : REFUSAL(491, "the call has not started yet");
	struct codec voice;

	return !refusal.status && !session_find_codec(&voice, participant->session, offer->sdp)
	               ? OTHER_CODEC
	               : refusal;
}

/* A participant's own hold or change of address concerns nobody else. */
static void take_offer(struct participant *participant, const struct message *offer)
{
	struct message *answer = session_stamp(participant->session, message_new(200));
	enum urgency before = participant->policy.urgency;
	struct refusal refusal = check_offer(participant, offer);

	if (!refusal.status)
		refusal = change_urgency(participant, offer);
	/* TS 24.380 14.5: in a later offer, only an upgrade asks for the floor. */
	if (!refusal.status)
		refusal = answer_offer(participant, offer,
		                       participant->policy.urgency > before ? FLOOR_IMPLICIT_REQUEST
		                                                            : FLOOR_IMPLICIT_NONE,
		                       answer);
	if (refusal.status) {
		message_unref(answer);
		answer = refusal_message(refusal);
	}
	leg_reply(participant->leg, answer);
	session_announce(participant->session);
}

/* A member that has answered believes that it is in the call. If it calls for help, it must be. */
void group_member_modify(void *owner, const struct message *offer)
{
	struct participant *participant = owner;
	struct group_call *call = group_call_of(participant);

	if (call->session.started || urgency_declared(&offer->info) == URGENCY_NORMAL ||
	    group_urgency_check(call->state, participant->member, offer).status) {
		take_offer(participant, offer);
		return;
	}
	participant->early_offer = message_ref(offer);
	call->hurried = true;
	group_call_review(call);
}

void group_member_closed(void *owner, const struct message *reason)
{
	struct participant *participant = owner;
	struct group_call *call = group_call_of(participant);
	const struct member *member = participant->member;
	bool forgotten = participant->doubted && reason->status >= 300;

	participant->leg = NULL;
	if (participant == call->originator && !call->session.started &&
	    !group_start_hand_over(call)) {
		session_release(&call->session, participant->id, message_ref(reason));
		return;
	}
	if (reason->status == 488 && group_invite_repacked(participant))
		return;
	group_member_drop(participant, message_ref(reason));
	if (forgotten) {
		call->leaver[0] = '\0';
		group_invite_late(call, member);
	}
	group_call_review(call);
}

const struct leg_events group_member_events = {
	.progress = group_member_progress,
	.answered = group_member_answered,
	.confirmed = participant_confirmed,
	.modify = group_member_modify,
	.modified = group_member_modified,
	.closed = group_member_closed,
};
