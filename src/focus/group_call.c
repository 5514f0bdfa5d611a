/* The life of a group call: creating it, and calling in. */
#include "mcptt/focus/group_call.h"

#include <stdio.h>
#include <stdlib.h>

#include "mcptt/call/anchor.h"
#include "mcptt/call/call_log.h"
#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/group_policy.h"
#include "mcptt/focus/group_urgency.h"
#include "mcptt/focus/records.h"
#include "mcptt/focus/sdp.h"
#include "mcptt/focus/temporary.h"

enum {
	MAX_LEGS_PER_MEMBER = 32
};

bool group_call_has(struct group_call *call, const struct member *member)
{
	return group_call_seat(call, member)->participants > 0;
}

/* 10.1.1.4.4.3 and 10.1.1.4.6 */
void group_call_affiliation_changed(struct group_call *call, const struct member *member,
                                    enum affiliation_change change)
{
	struct session *session = &call->session;
	bool left = change == AFFILIATION_REDUCED;
	bool invites = change == AFFILIATION_EXTENDED || change == AFFILIATION_REPEATED;
	struct participant *next =
		group_call_has(call, member) ? TAILQ_FIRST(&session->participants) : NULL;

	for (struct participant *participant = next; participant; participant = next) {
		next = TAILQ_NEXT(participant, link);
		if (participant->member != member)
			continue;
		if (!affiliation_holds(call->state, member, left ? participant->client_id : NULL)) {
			group_member_drop(participant, message_refusal(480, WARNING_120, NULL));
		} else if (change == AFFILIATION_REPEATED) {
			participant_doubt(participant);
		} else if (change == AFFILIATION_RESUMED && !participant->theirs) {
			group_member_unseat(participant,
			                    message_refusal(487, NULL, "the invitation was lost"));
			invites = true;
		}
	}
	if (invites)
		group_invite_late(call, member);
	if (left)
		group_end_review_quorum(call);
	else
		group_call_review(call);
}

void group_call_end_broadcast(struct group_call *call)
{
	struct participant *participant;

	if (!call->broadcast)
		return;
	call->broadcast = call->broadcast_over = false;
	stored_touch(&call->session.stored);
	bridge_end_broadcast(call->session.bridge);
	TAILQ_FOREACH (participant, &call->session.participants, link) {
		group_member_seat_rights(participant);
		participant_update_floor(participant);
	}
}

/* Whoever else calls for help must be able to talk, and to stay when the broadcast is over. */
void group_call_note_declarer(struct group_call *call, const struct member *member)
{
	if (group_state_member(call->state, member)->declared != URGENCY_NORMAL &&
	    !(call->originator && call->originator->member == member))
		group_call_end_broadcast(call);
}

void group_call_urgency_changed(struct group_call *call, const struct message *declaration)
{
	session_set_urgency(&call->session, call->state->urgency, declaration);
	/* 10.1.2.4.1.1: members who have not joined the chat are called to it. */
	if (call->chat && call->state->urgency != URGENCY_NORMAL)
		group_invite_all(call);
}

static void free_call(struct session *session)
{
	struct group_call *call = CONTAINER_OF(session, struct group_call, session);

	timer_stop(&call->next_slice);
	timer_stop(&call->lonely);
	group_start_stop_timers(call);
	roster_free(call);
	message_unref(call->first_answer);
	if (table_added(call->by_token))
		HASH_DELETE(by_token, session->focus->group_calls, call);
	call->state->call = NULL;
	for (size_t i = 0; i <= call->group->member_count; i++) {
		absentee_forget(&call->state->members[i].seat);
		call->state->members[i].seat = (struct seat){ 0 };
	}
	temporary_forget(call);
	group_state_release(call->state);
	free(call);
}

/* The originator's invitation, with only the codecs that the group prefers if it offers any. */
static struct message *with_preferred_codecs(const struct group *group,
                                             const struct message *invitation)
{
	struct message *narrowed = message_derive(invitation);

	if (narrowed)
		narrowed->sdp = focus_prefer_codecs(&narrowed->arena, invitation->sdp,
		                                    &group->preferred_codecs);
	if (narrowed && !narrowed->arena.failed)
		return narrowed;
	message_unref(narrowed);
	return NULL;
}

struct group_call *group_call_new(struct group_state *state)
{
	struct loop *loop = state->focus->node->loop;
	struct group_call *call = calloc(1, sizeof(*call));

	if (!call)
		return NULL;
	session_init(&call->session, state->focus);
	call->session.free_call = free_call;
	call->session.group_id = state->group->id;
	call->state = state;
	call->group = state->group;
	timer_init(&call->next_slice, loop, group_invite_slice, call);
	timer_init(&call->lonely, loop, group_end_lonely, call);
	roster_init(call);
	return state->call = call;
}

bool group_call_list(struct group_call *call)
{
	HASH_ADD(by_token, call->session.focus->group_calls, session.token,
	         sizeof(struct session_token), call);
	return table_added(call->by_token);
}

/* `*out` is set, and must be released, unless memory ran out at once. */
static struct refusal create(struct group_call **out, const struct group_request *request,
                             const struct message *invitation)
{
	const struct group *group = request->state->group;
	struct message *narrowed = with_preferred_codecs(group, invitation);
	struct group_call *call = narrowed ? group_call_new(request->state) : NULL;

	if (!call) {
		message_unref(narrowed);
		return REFUSAL_NO_MEMORY;
	}
	*out = call;
	call->chat = group->type == GROUP_CHAT && !request->temporary_id;
	call->broadcast = !call->chat && invitation->info.broadcast_ind == INDICATION_TRUE;

	struct refusal refusal =
		session_open(&call->session, narrowed, BRIDGE_PORTS_SHARED, group->max_duration);
	message_unref(narrowed);
	session_set_urgency(&call->session, call->state->urgency, NULL);
	return refusal.status || group_call_list(call) ? refusal : REFUSAL_NO_MEMORY;
}

/* Makes the caller a participant, and carries out what its INVITE declares. */
static struct refusal accept_caller(struct participant **out, struct group_call *call,
                                    struct leg *leg, const struct message *invitation,
                                    const struct group_request *request)
{
	const struct member *member = request->member;
	struct refusal refusal =
		participant_accept(out, &call->session, leg, invitation, request->events);

	if (refusal.status)
		return refusal;
	if (request->temporary_id) {
		snprintf(call->temporary_id, sizeof(call->temporary_id), "%s",
		         request->temporary_id);
		call->state->superior.id = call->temporary_id;
		stored_touch(&call->session.stored);
	}
	if (call->session.participant_count == 1 && !call->session.started)
		call->originator = *out;
	group_member_seat(*out, member);
	if (!member->is_group && group_policy_affiliates(call->group, invitation))
		affiliation_imply(call->state, member, invitation->info.client_id);
	group_urgency_declare(call->state, member, invitation, &(*out)->report);
	group_call_note_declarer(call, member);
	return PASSED;
}

static struct group_call *originate(struct leg *leg, const struct message *invitation,
                                    const struct group_request *request)
{
	struct participant *originator = NULL;
	struct group_call *call = NULL;
	struct refusal refusal = group_policy_start(request, invitation);

	if (!refusal.status)
		refusal = create(&call, request, invitation);
	if (!call) {
		leg_refuse(leg, invitation, refusal);
		return NULL;
	}
	if (!refusal.status)
		refusal = accept_caller(&originator, call, leg, invitation, request);
	if (refusal.status) {
		leg_close(leg, refusal_message(refusal));
		session_release(&call->session, NULL, refusal_message(refusal));
		return NULL;
	}
	return call;
}

/*
 * Our invitation to a member that has called in meanwhile, or what its client left behind in a
 * crash.
 */
static bool is_superseded(const struct participant *participant, const struct member *member,
                          const struct message *invitation)
{
	if (participant->member != member)
		return false;
	if (member->is_group) /* it has one focus */
		return true;
	if (!participant->joined)
		return !participant->called_in;
	return sdp_control(participant->theirs->sdp) &&
	       address_equal(&sdp_control(participant->theirs->sdp)->address,
	                     &sdp_control(invitation->sdp)->address) &&
	       address_equal(&participant->theirs->learn_media_from, &invitation->learn_media_from);
}

static struct participant *find_superseded(struct group_call *call, const struct member *member,
                                           const struct message *invitation)
{
	struct participant *participant;

	if (!group_call_has(call, member))
		return NULL;
	TAILQ_FOREACH (participant, &call->session.participants, link) {
		if (is_superseded(participant, member, invitation))
			return participant;
	}
	return NULL;
}

static struct refusal check_codec(const struct session *session, const struct message *invitation)
{
	struct codec voice;

	if (session->has_codec)
		return session_find_codec(&voice, session, invitation->sdp) ? PASSED : OTHER_CODEC;
	return focus_common_codec(&voice, sdp_speech(session->invitation->sdp),
	                          sdp_speech(invitation->sdp))
	               ? PASSED
	               : OTHER_CODEC;
}

/* 10.1.1.4.2, 10.1.1.4.5 and 10.1.2.4.1 */
static struct group_call *join(struct group_call *call, struct leg *leg,
                               const struct message *invitation,
                               const struct group_request *request)
{
	struct participant *superseded = find_superseded(call, request->member, invitation);
	struct participant *joiner = NULL;
	struct refusal refusal = group_policy_join(
		request, invitation, call->session.participant_count - (superseded != NULL));

	if (!refusal.status &&
	    group_call_seat(call, request->member)->participants >= MAX_LEGS_PER_MEMBER)
		refusal = REFUSAL(486, WARNING_122);
	if (!refusal.status)
		refusal = check_codec(&call->session, invitation);
	if (!refusal.status)
		refusal = accept_caller(&joiner, call, leg, invitation, request);
	if (refusal.status) {
		leg_refuse(leg, invitation, refusal);
		return NULL;
	}
	if (superseded && superseded == call->originator) {
		call->originator = joiner;
		group_member_seat_rights(joiner);
	}
	if (superseded)
		group_member_unseat(superseded, message_refusal(487, NULL, "the member called in"));
	call_log_member(call->session.invitation, joiner->id, "joined", NULL);
	group_member_arrive(joiner);
	return call;
}

struct group_call *group_call_enter(struct leg *leg, const struct message *invitation,
                                    const struct group_request *request)
{
	struct group_call *call = request->state->call;

	return call ? join(call, leg, invitation, request) : originate(leg, invitation, request);
}

void group_call_proceed(struct group_call *call)
{
	if (!call)
		return;
	if (!call->chat && !call->has_invited) {
		call->has_invited = true;
		group_start_prepare(call);
		group_invite_all(call);
	}
	group_call_review(call);
}

struct group_call *group_call_find(const struct focus *focus, const struct message *request)
{
	struct group_call *call;

	if (request->target_session.text[0]) {
		HASH_FIND(by_token, focus->group_calls, &request->target_session,
		          sizeof(struct session_token), call);
		return call;
	}

	const struct group *group = focus_group(focus, request->info.request_uri);
	const struct group_state *state = group ? group_state_find(focus, group) : NULL;
	return state ? state->call : NULL;
}

void group_call_take(struct focus *focus, struct leg *leg, const struct message *invitation)
{
	const char *group_id = invitation->info.request_uri ? invitation->info.request_uri
	                                                    : invitation->destination.target;
	const struct group_call *named = group_call_find(focus, invitation);
	const struct group *group = named ? named->group : focus_group(focus, group_id);
	struct group_request request = { .events = &group_member_events };
	struct refusal refusal = invitation->target_session.text[0] && !named
	                                 ? REFUSAL(404, WARNING_137)
	                                 : group_policy_admit(&request, focus, group, invitation);

	if (refusal.status)
		leg_refuse(leg, invitation, refusal);
	else
		group_call_proceed(group_call_enter(leg, invitation, &request));
}
