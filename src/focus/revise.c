#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/group_call.h"
#include "mcptt/focus/group_urgency.h"
#include "reload.h"

static const char *reason_to_end(const struct group_call *call)
{
	const struct group *group = call->group;

	if (group->disabled)
		return "the group was disabled";
	if (group->preconfigured_only)
		return "the group is now only for preconfigured use";
	/* The call of a chat group that was made for a temporary group is no chat. */
	if (call->chat ? group->type != GROUP_CHAT
	               : group->type == GROUP_CHAT && !call->temporary_id[0])
		return "the group's type was changed";
	return NULL;
}

static bool same_rights(const struct floor_policy *a, const struct floor_policy *b)
{
	return a->priority == b->priority && a->receive_only == b->receive_only &&
	       a->multi_talker == b->multi_talker && a->may_cancel_queued == b->may_cancel_queued;
}

/* A client asks for no more than SDP has agreed, so only a new offer can raise its priority. */
static void revise_rights(struct participant *participant)
{
	const struct floor_policy before = participant->policy;

	group_member_seat_rights(participant);
	if (same_rights(&before, &participant->policy))
		return;
	participant_update_floor(participant);
	if (participant->ours &&
	    floor_terms_offer(&before).priority != floor_terms_offer(&participant->policy).priority)
		participant_renegotiate(participant);
}

static void revise_participants(struct group_call *call)
{
	for (struct participant *each = TAILQ_FIRST(&call->session.participants), *next; each;
	     each = next) {
		next = TAILQ_NEXT(each, link);
		if (affiliation_holds(call->state, each->member, NULL))
			revise_rights(each);
		else
			group_member_drop(each, message_refusal(480, WARNING_120, NULL));
	}
}

static void invite_missing(struct group_call *call)
{
	bool lacks_superior = call->superior_unanswered && !call->superior;

	call->superior_unanswered = false;
	if (call->draining || (call->session.started && call->session.joined_count == 0))
		return;
	if (lacks_superior)
		call->session.focus->invite_superior(call, call->session.invitation);
	group_invite_rest(call);
}

static void revise_call(struct group_call *call)
{
	const char *cause = reason_to_end(call);
	bool thinned = call->thinned;

	if (cause) {
		session_release(&call->session, NULL, message_ending(ENDING_OTHER, cause));
		return;
	}
	call->thinned = false;
	revise_participants(call);
	watchers_review(&call->watchers, roster_may_watch);
	invite_missing(call);
	if (thinned)
		group_end_review_quorum(call);
	else
		group_call_review(call);
}

static void brief_newcomers(struct group_state *state)
{
	for (size_t i = 0; i < state->group->member_count; i++) {
		const struct member *member = &state->group->members[i];

		if (state->members[i].newcomer && !member->is_group &&
		    affiliation_holds(state, member, NULL))
			group_state_brief(state, member);
		state->members[i].newcomer = false;
	}
}

void revise_groups(void *owner)
{
	struct focus *focus = owner;

	if (focus->shut_down)
		return;
	/* These come first, so that no constituent is invited for a regroup that is over. */
	for (struct group_state *state = focus->regroups, *next; state; state = next) {
		next = state->by_id.next;
		focus->revise_regroup(state);
	}
	for (struct group_state *state = focus->groups; state; state = state->by_group.next) {
		if (state->regroup)
			focus->revise_constituent(state);
		group_urgency_revise(state);
		brief_newcomers(state);
		if (state->call)
			revise_call(state->call);
	}
}
