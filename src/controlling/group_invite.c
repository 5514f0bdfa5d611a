/* Inviting the members of a group (TS 24.379 6.3.5.5, 10.1.1.4.1.1). */
#include "affiliation.h"
#include "group_call.h"
#include "mcptt/call/call_log.h"
#include "mcptt/call/call_type.h"

static struct message *member_invitation(const struct group_call *call)
{
	struct message *invitation =
		session_stamp(&call->session, message_derive(call->session.invitation));

	if (!invitation)
		return NULL;
	invitation->info.session_type =
		call_type_name(call->group->type == GROUP_CHAT ? CALL_CHAT : CALL_PREARRANGED);
	invitation->info.calling_group_id = arena_strdup(&invitation->arena, call->group->id);
	invitation->info.client_id = NULL;
	if (!call->broadcast)
		invitation->info.broadcast_ind = INDICATION_ABSENT;
	invitation->answer_mode = ANSWER_MODE_ABSENT;
	invitation->priv_answer_mode = ANSWER_MODE_ABSENT;
	return invitation;
}

static bool is_full(const struct group_call *call)
{
	return call->group->max_participants &&
	       call->session.participant_count >= call->group->max_participants;
}

static void invite_member(struct group_call *call, const struct member *member)
{
	struct session *session = &call->session;
	struct participant *invitee = NULL;
	struct refusal refusal = REFUSAL(404, "no participating function is known for the member");
	struct route route;

	if (is_full(call))
		return;
	if (route_to_user(&route, session->role->node, member->id))
		refusal = participant_add(&invitee, session, member->id, &route);
	if (invitee) {
		group_member_seat(invitee, member);
		refusal = participant_invite(invitee, &route, member_invitation(call),
		                             &group_member_events);
	}
	if (!refusal.status)
		return;

	struct message *reason = refusal_message(refusal);
	if (invitee) {
		group_member_drop(invitee, reason);
		return;
	}
	call_log_member(session->invitation, member->id, "did not join", reason);
	if (reason)
		group_start_note(call, member, reason);
	message_unref(reason);
}

void group_invite_late(struct group_call *call, const struct member *member)
{
	if ((call->group->type != GROUP_CHAT || call->session.urgency != URGENCY_NORMAL) &&
	    !group_call_has(call, member))
		invite_member(call, member);
}

bool group_invite_repacked(struct participant *invitee)
{
	struct route route;

	if (invitee->theirs || invitee->repacked ||
	    !codec_has_other_packing(sdp_speech(invitee->ours->sdp)) ||
	    !route_to_user(&route, invitee->session->role->node, invitee->id))
		return false;
	invitee->repacked = true;
	invitee->unconfirmed = false;
	return !participant_invite(invitee, &route, member_invitation(group_call_of(invitee)),
	                           &group_member_events)
	                .status;
}

static void invite_some(struct group_call *call)
{
	const struct group *group = call->group;

	for (unsigned invited = 0; call->next_turn < 2 * group->member_count && !is_full(call);
	     call->next_turn++) {
		const struct member *member =
			&group->members[call->next_turn % group->member_count];
		bool its_round = member->required == (call->next_turn < group->member_count);

		if (!its_round || group_call_seat(call, member)->had_turn ||
		    !affiliation_holds(call->session.role, member, NULL))
			continue;
		if (invited++ == REQUESTS_PER_SLICE) {
			timer_start(&call->next_slice, SLICE_PAUSE_MS);
			return;
		}
		invite_member(call, member);
	}
}

void group_invite_slice(void *owner)
{
	invite_some(owner);
	group_call_review(owner);
}

void group_invite_all(struct group_call *call)
{
	const struct group *group = call->group;

	for (size_t i = 0; i < group->member_count; i++)
		call->seats[i].had_turn = call->seats[i].participants > 0;
	call->limited = group->max_participants &&
	                affiliation_count(call->session.role, group) > group->max_participants;
	call->next_turn = 0;
	/* In a chat that is only being created, the codec is not settled yet. */
	if (call->session.started || group->type == GROUP_PREARRANGED)
		invite_some(call);
	else
		timer_start(&call->next_slice, 0);
}
