/* Inviting the members of a group (TS 24.379 6.3.5.5, 10.1.1.4.1.1). */
#include "mcptt/call/call_log.h"
#include "mcptt/call/call_type.h"
#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/records.h"
#include "mcptt/focus/temporary.h"

/* 6.3.3.1.2 and 6.3.4.1.2 */
struct message *group_invitation_from(const struct group_call *call, const struct message *received)
{
	struct message *invitation = session_stamp(&call->session, message_derive(received));

	if (!invitation)
		return NULL;

	struct mcptt_info *info = &invitation->info;
	const char *group_id = arena_strdup(&invitation->arena, call->group->id);
	info->session_type = call_type_name(call->chat ? CALL_CHAT : CALL_PREARRANGED);
	info->calling_group_id =
		call->superior ? arena_strdup(&invitation->arena, call->temporary_id) : group_id;
	info->associated_group_id = call->superior ? group_id : NULL;
	info->client_id = info->floor_state = NULL;
	if (!call->broadcast)
		info->broadcast_ind = INDICATION_ABSENT;
	invitation->recipients = (struct resource_list){ 0 };
	invitation->answer_mode = ANSWER_MODE_ABSENT;
	invitation->priv_answer_mode = ANSWER_MODE_ABSENT;
	return invitation;
}

struct message *group_invitation(const struct group_call *call)
{
	return group_invitation_from(call, call->session.invitation);
}

static bool is_full(const struct group_call *call)
{
	return call->group->max_participants &&
	       call->session.participant_count >= call->group->max_participants;
}

void group_invite_failed(struct group_call *call, const struct member *member,
                         struct refusal refusal)
{
	struct message *reason = refusal_message(refusal);

	call_log_member(call->session.invitation, member->id, "did not join", reason);
	if (reason)
		group_start_note(call, member, reason);
	message_unref(reason);
}

void group_invite(struct group_call *call, const struct member *member, const struct route *route,
                  struct message *invitation, const struct leg_events *events)
{
	struct participant *invitee;
	struct refusal refusal = participant_add(&invitee, &call->session, member->id, route);

	if (refusal.status) {
		message_unref(invitation);
		group_invite_failed(call, member, refusal);
		return;
	}
	group_member_seat(invitee, member);
	if (invitee == call->superior)
		group_member_keep(invitee);
	refusal = participant_invite(invitee, route, invitation, events);
	if (refusal.status)
		group_member_drop(invitee, refusal_message(refusal));
}

/* It takes part in the temporary group's call through another of its groups. */
static void pass_over(struct group_call *call, const struct member *member)
{
	group_call_seat(call, member)->had_turn = true;
	absentee_keep(call, member);
	group_start_note(call, member, NULL);
}

static void invite_member(struct group_call *call, const struct member *member)
{
	struct focus *focus = call->session.focus;
	struct route route;

	if (is_full(call))
		return;
	if (member->is_group)
		focus->invite_constituent(call, member);
	else if (temporary_has_elsewhere(call, member))
		pass_over(call, member);
	else if (route_to_user(&route, focus->node, member->id))
		group_invite(call, member, &route, group_invitation(call), &group_member_events);
	else
		group_invite_failed(
			call, member,
			REFUSAL(404, "no participating function is known for the member"));
}

bool group_invites_members(const struct group_call *call)
{
	return !call->chat || call->session.urgency != URGENCY_NORMAL;
}

void group_invite_late(struct group_call *call, const struct member *member)
{
	if (group_invites_members(call) && !group_call_has(call, member))
		invite_member(call, member);
}

bool group_invite_repacked(struct participant *invitee)
{
	struct route route;

	if (invitee->theirs || invitee->member->is_group || invitee->repacked ||
	    !codec_has_other_packing(sdp_speech(invitee->ours->sdp)) ||
	    !route_to_user(&route, invitee->session->focus->node, invitee->id))
		return false;
	invitee->repacked = true;
	invitee->unconfirmed = false;
	return !participant_invite(invitee, &route, group_invitation(group_call_of(invitee)),
	                           &group_member_events)
	                .status;
}

static void invite_some(struct group_call *call)
{
	const struct group *group = call->group;

	for (unsigned invited = 0; call->next_turn < 2 * group->member_count && !is_full(call);
	     call->next_turn++) {
		bool first_round = call->next_turn < group->member_count;
		const struct member *member =
			&group->members[call->next_turn - (first_round ? 0 : group->member_count)];
		bool its_round = member->required == first_round;

		if (!its_round || group_call_seat(call, member)->had_turn ||
		    !affiliation_holds(call->state, member, NULL))
			continue;
		if (invited++ == REQUESTS_PER_SLICE) {
			timer_start(&call->next_slice, SLICE_PAUSE_MS);
			return;
		}
		invite_member(call, member);
	}
}

void group_invite_rest(struct group_call *call)
{
	call->next_turn = 0;
	if (group_invites_members(call))
		invite_some(call);
}

void group_invite_slice(void *owner)
{
	invite_some(owner);
	group_call_review(owner);
}

void group_invite_all(struct group_call *call)
{
	const struct group *group = call->group;

	for (size_t i = 0; i < group->member_count; i++) {
		struct seat *seat = &call->state->members[i].seat;

		seat->had_turn = seat->participants > 0;
		absentee_forget(seat);
	}
	call->limited =
		group->max_participants && affiliation_count(call->state) > group->max_participants;
	call->next_turn = 0;
	/* In a chat that is only being created, the codec is not settled yet. */
	if (call->session.started || !call->chat)
		invite_some(call);
	else
		timer_start(&call->next_slice, 0);
}
