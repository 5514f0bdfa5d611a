/* Setting up and releasing a call between two users (TS 24.379 11.1.1.4, 11.1.2, 11.1.6.4). */
#include "private_call.h"

#include <stdlib.h>

#include "mcptt/call/anchor.h"
#include "mcptt/call/call_log.h"
#include "mcptt/focus/sdp.h"
#include "mcptt/wire/uri.h"

enum {
	/* Each has ports of its own until one answers. */
	MAX_TARGETS = 64
};

#define NO_COMMON_CODEC REFUSAL(488, "the two parties have no speech codec in common")

struct participant *private_other_party(const struct participant *party)
{
	struct participant *caller = TAILQ_FIRST(&party->session->participants);

	return party == caller ? TAILQ_NEXT(caller, link) : caller;
}

struct refusal private_check_answer(const struct participant *answerer,
                                    const struct message *answer, const struct message *offer)
{
	struct refusal refusal = participant_check_answer(answerer, answer);
	struct codec voice;

	if (!refusal.status &&
	    !focus_common_codec(&voice, sdp_speech(offer->sdp), sdp_speech(answer->sdp)))
		return NO_COMMON_CODEC;
	return refusal;
}

struct refusal private_answer_party(struct participant *party, const struct message *offer,
                                    const struct message *other, enum floor_implicit implicit,
                                    struct message *answer)
{
	struct control_fmtp terms;

	if (!answer)
		return REFUSAL_NO_MEMORY;
	message_borrow(answer, offer);
	answer->sdp = focus_answer_as(
		&answer->arena, offer->sdp, other->sdp, endpoint_local(party->endpoint),
		participant_answer_terms(party, offer->sdp, implicit, &terms));
	return participant_agree(party, offer, answer, implicit);
}

/*
 * A 183 Unconfirmed is not passed on: the answer must be the callee's, with its codec and its key.
 */
static void progress(void *owner, const struct message *response)
{
	const struct participant *callee = owner;
	struct private_call *call = private_call_of(callee);
	struct leg *caller = private_other_party(callee)->leg;

	if (response->answer_state == ANSWER_STATE_UNCONFIRMED && response->status == 183)
		return;
	if (call->type != CALL_FIRST_TO_ANSWER)
		leg_progress(caller, session_stamp(&call->session, message_derive(response)));
	else if (!call->ringing)
		leg_progress(caller, session_stamp(&call->session, message_new(183)));
	call->ringing = true;
}

/* Takes over `reason`. The call fails only when every target has. */
static void target_failed(struct participant *target, const struct message *reason)
{
	struct private_call *call = private_call_of(target);
	const char *id = target->id;

	if (reason && (!call->best_refusal || reason->status == 486))
		message_keep(&call->best_refusal, reason);
	if (call->type == CALL_FIRST_TO_ANSWER)
		call_log_member(call->session.invitation, id, "did not join", reason);
	participant_remove(target, reason);
	if (call->session.participant_count == 1)
		session_release(&call->session, id, message_ref(call->best_refusal));
}

/* 11.1.1.4.2: the others get CANCEL, or BYE with the reason if their 200 crosses it. */
static void dismiss_others(struct participant *winner)
{
	struct participant *caller = private_other_party(winner);

	for (struct participant *target = TAILQ_NEXT(caller, link), *next; target; target = next) {
		struct message *reason =
			target == winner ? NULL
					 : message_refusal(487, NULL, "another answered first");

		next = TAILQ_NEXT(target, link);
		if (reason) {
			reason->answered_elsewhere = true;
			reason->info.release_reason = RELEASE_REASON_NOT_SELECTED;
		}
		if (target != winner)
			participant_remove(target, reason);
	}
}

static struct refusal start(struct private_call *call, const struct message *answer)
{
	struct session *session = &call->session;
	bool ambient = call->type == CALL_AMBIENT_LISTENING;

	/*
	 * RFC 3264 6: a callee that declines the control channel gets a call without floor control.
	 */
	session->floor_control = session->floor_control && anchor_floor_control(answer->sdp);

	struct bridge_settings settings = session_bridge_settings(
		session, ambient ? 0 : session_directory(session)->controlling.private_hang_time);
	settings.floor.ambient = ambient;
	return session_start(session, &settings);
}

/* Whoever is to have the floor joins first, so that the other's first message can name it. */
static struct refusal join_both(struct participant *callee, const struct message *received,
                                struct message *answer)
{
	struct participant *caller = private_other_party(callee);
	struct refusal refusal =
		callee->listened_to
			? participant_agree(callee, received, callee->ours, FLOOR_IMPLICIT_NONE)
			: PASSED;

	if (!refusal.status)
		refusal = private_answer_party(caller, caller->theirs, received,
		                               FLOOR_IMPLICIT_ORIGINATOR, answer);
	if (!refusal.status && !callee->joined)
		refusal = participant_agree(callee, received, callee->ours, FLOOR_IMPLICIT_NONE);
	return refusal;
}

static void answered(void *owner, const struct message *received)
{
	struct participant *callee = owner;
	struct participant *caller = private_other_party(callee);
	struct private_call *call = private_call_of(callee);
	struct refusal refusal = participant_take_answer(callee, received);

	if (!refusal.status)
		refusal = private_check_answer(callee, received, caller->theirs);
	if (refusal.status) {
		target_failed(callee, refusal_message(refusal));
		return;
	}
	dismiss_others(callee);

	struct message *answer = session_stamp(&call->session, message_derive(received));
	refusal = start(call, received);
	if (!refusal.status)
		refusal = join_both(callee, received, answer);
	if (refusal.status) {
		message_unref(answer);
		session_release(&call->session, NULL, refusal_message(refusal));
		return;
	}
	participant_has_our_offer(callee);
	answer->info.called_party_id = arena_strdup(&answer->arena, callee->id);
	answer->may_release_listening = call->type == CALL_AMBIENT_LISTENING;
	participant_tell_urgency(caller, answer);
	leg_answer(caller->leg, answer);
	private_call_keep(call);
}

/* 6.3.8.2 */
static void closed(void *owner, const struct message *reason)
{
	struct participant *party = owner;

	party->leg = NULL;
	if (party->called_in || party->joined)
		session_release(party->session, party->id, message_ref(reason));
	else
		target_failed(party, message_ref(reason));
}

const struct leg_events private_party_events = {
	.progress = progress,
	.answered = answered,
	.confirmed = participant_confirmed,
	.modify = private_modify,
	.modified = private_modified,
	.closed = closed,
};

/* No group document ranks the two, so both may have the priority that the caller asks for. */
static void set_rights(struct participant *party)
{
	const struct session *session = party->session;
	const struct message *invitation = session->invitation;

	participant_allow_priority(
		party, session->floor_control
			       ? control_fmtp_read(sdp_control(invitation->sdp)).priority
			       : 0);
	if (private_call_of(party)->type != CALL_AMBIENT_LISTENING)
		return;
	party->listened_to = party->called_in == call_is_local_init(invitation);
	party->policy.receive_only = !party->listened_to;
}

static struct message *target_invitation(const struct private_call *call)
{
	const struct message *received = call->session.invitation;
	struct message *invitation = session_stamp(&call->session, message_derive(received));

	if (!invitation)
		return NULL;
	invitation->asserted_identity = received->asserted_identity;
	invitation->info.session_type = call_type_name(call->type);
	if (call->type != CALL_PRIVATE) {
		invitation->answer_mode = ANSWER_MODE_ABSENT;
		invitation->priv_answer_mode =
			call->type == CALL_FIRST_TO_ANSWER ? ANSWER_MODE_MANUAL : ANSWER_MODE_AUTO;
	}
	invitation->may_release_listening =
		call->type == CALL_AMBIENT_LISTENING && call_is_local_init(received);
	invitation->silent = call->type == CALL_AMBIENT_LISTENING && !call_is_local_init(received);
	return invitation;
}

static struct refusal invite_target(struct private_call *call, const char *id)
{
	struct participant *target;
	struct route route;

	if (!route_to_user(&route, call->session.focus->node, id))
		return REFUSAL(404, "no participating function is known for the called user");

	struct refusal refusal = participant_add(&target, &call->session, id, &route);
	if (refusal.status)
		return refusal;
	set_rights(target);
	refusal =
		participant_invite(target, &route, target_invitation(call), &private_party_events);
	if (refusal.status)
		participant_remove(target, NULL);
	return refusal;
}

static bool is_listed_earlier(const struct resource_list *list, size_t index)
{
	for (size_t i = 0; i < index; i++) {
		if (uri_equal(list->uris[i], list->uris[index]))
			return true;
	}
	return false;
}

/* A refusal only if nobody could be invited. */
static struct refusal invite_targets(struct private_call *call)
{
	const struct resource_list *targets = &call->session.invitation->recipients;
	struct refusal refusal = PASSED;

	for (size_t i = 0; i < targets->count; i++) {
		if (!is_listed_earlier(targets, i))
			refusal = invite_target(call, targets->uris[i]);
	}
	return call->session.participant_count > 1 ? PASSED : refusal;
}

static struct refusal check(const struct node *node, const struct message *invitation)
{
	const struct directory *directory = node->directory;
	const struct resource_list *targets = &invitation->recipients;

	if (!call_has_recipients(invitation))
		return REFUSAL(403, WARNING_145);
	if (targets->count > MAX_TARGETS)
		return REFUSAL(403, "a first-to-answer call may have at most 64 targets");

	struct refusal refusal = anchor_check_offer(node, invitation->sdp, BOTH_STREAMS);
	if (!refusal.status && directory->controlling.strict && !invitation->has_feature_tags)
		refusal = REFUSAL_NO_FEATURE_TAGS;
	if (!refusal.status)
		refusal = call_check_ambient_listening(
			directory_user(directory, invitation->info.calling_user_id), invitation);
	for (size_t i = 0; !refusal.status && i < targets->count; i++)
		refusal = private_check_urgency(directory, invitation,
		                                invitation->info.calling_user_id, targets->uris[i],
		                                URGENCY_NORMAL);
	return refusal;
}

static void free_call(struct session *session)
{
	struct private_call *call = CONTAINER_OF(session, struct private_call, session);

	timer_stop(&call->emergency_limit);
	message_unref(call->best_refusal);
	free(call);
}

struct private_call *private_call_new(struct focus *focus)
{
	struct private_call *call = calloc(1, sizeof(*call));

	if (!call)
		return NULL;
	session_init(&call->session, focus);
	call->session.free_call = free_call;
	timer_init(&call->emergency_limit, focus->node->loop, private_emergency_expired,
	           &call->session);
	return call;
}

void private_call_take(struct controlling *role, struct leg *leg, const struct message *invitation)
{
	const struct controlling_config *config = &role->node->directory->controlling;
	struct refusal refusal = check(role->node, invitation);
	struct private_call *call = refusal.status ? NULL : private_call_new(role->focus);
	struct participant *caller = NULL;

	if (!call) {
		leg_refuse(leg, invitation, refusal.status ? refusal : REFUSAL_NO_MEMORY);
		return;
	}
	call->type = call_type_of(invitation);
	refusal = session_open(&call->session, invitation, BRIDGE_PORTS_PER_ENDPOINT,
	                       anchor_floor_control(invitation->sdp)
	                               ? config->private_max_duration
	                               : config->private_max_duration_duplex);
	if (!refusal.status)
		refusal = participant_accept(&caller, &call->session, leg, invitation,
		                             &private_party_events);
	if (caller) {
		set_rights(caller);
		private_change_urgency(caller, invitation);
		refusal = invite_targets(call);
	} else {
		leg_close(leg, refusal_message(refusal));
	}
	if (refusal.status)
		session_release(&call->session, NULL, refusal_message(refusal));
}
