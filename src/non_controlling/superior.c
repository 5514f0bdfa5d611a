/*
 * The leg to the controlling function, which is one more participant of the constituent's call. Its
 * joining merges the call into the temporary group's, and its leaving splits it off again
 * (TS 24.380 6.5.2.3, 6.3.2.3); the members' legs notice neither.
 */
#include "mcptt/call/call_type.h"
#include "mcptt/focus/temporary.h"
#include "role.h"

enum {
	/* A controlling function that is slower than this gets a call that is already running. */
	SUPERIOR_WAIT_IN_T1 = 4
};

/* TS 24.379 10.1.1.5.2.3 */
void superior_report_talker(void *owner, const struct floor_reported_talker *talker)
{
	const struct group_call *call = owner;

	if (!talker->present || !call->superior || !call->superior->joined)
		return;

	struct message *info = message_new(0);
	struct floor_request *request = info ? arena_alloc(&info->arena, sizeof(*request)) : NULL;
	if (request) {
		*request = (struct floor_request){
			.dual = talker->dual,
			.ssrc = talker->ssrc,
			.priority = talker->priority,
			.user_id = talker->id[0] ? arena_strdup(&info->arena, talker->id)
			                         : ANONYMOUS_URI,
			.queueing = talker->queueing,
			.reference = talker->reference,
			.indicator = talker->indicator,
		};
		info->floor_request = request;
	}
	leg_notify(call->superior->leg, info);
}

static void answered(void *owner, const struct message *answer)
{
	struct participant *superior = owner;

	timer_stop(&group_call_of(superior)->superior_wait);
	leg_confirm(superior->leg); /* within a server nobody sends an ACK */
	group_member_answered(owner, answer);
}

/* As opposed to a temporary group in which nobody else answers, or a server that is down. */
static bool says_no(const struct message *reason)
{
	return reason->status == 403 || reason->status == 404 || reason->status == 482 ||
	       reason->status == 483;
}

static void closed(void *owner, const struct message *reason)
{
	struct participant *superior = owner;
	struct group_call *call = group_call_of(superior);
	bool refused = !superior->theirs;
	/* Its controlling function has restarted, and will never remove the regroup. */
	bool regroup_lost =
		refused && reason->status == 404 && regrouping_end(call->state, call->temporary_id);

	if (timer_running(&call->superior_wait) && says_no(reason) && !regroup_lost &&
	    !call->session.started && call->session.urgency == URGENCY_NORMAL) {
		superior->leg = NULL;
		session_release(&call->session, NULL, message_ref(reason));
		return;
	}
	call->incomplete |= refused;
	call->broadcast_over =
		call->broadcast && superior->joined && !bridge_has_talker(call->session.bridge);
	group_member_closed(owner, reason);
}

const struct leg_events superior_events = {
	.progress = group_member_progress,
	.answered = answered,
	.confirmed = participant_confirmed,
	.modify = group_member_modify,
	.modified = group_member_modified,
	.closed = closed,
};

static void review(void *owner)
{
	group_call_review(owner);
}

/* 6.3.4.1.4. Towards the controlling function we are no focus. */
static struct message *invitation_to_superior(const struct group_call *call,
                                              const struct message *received)
{
	struct message *invitation = group_invitation_from(call, received);

	if (!invitation)
		return NULL;
	invitation->is_focus = false;
	invitation->info.session_type = call_type_name(CALL_PREARRANGED);
	invitation->info.associated_group_id = NULL;
	temporary_describe(call, invitation);
	return invitation;
}

void superior_invite(struct group_call *call, const struct message *invitation)
{
	struct node *node = call->session.focus->node;
	struct route route;

	if (invitation->info.broadcast_ind != INDICATION_TRUE)
		group_call_end_broadcast(call);
	if (!route_to_group_controller(&route, node, call->temporary_id)) {
		group_invite_failed(call, &call->state->superior, REFUSAL(404, WARNING_142));
		return;
	}
	group_invite(call, &call->state->superior, &route, invitation_to_superior(call, invitation),
	             &superior_events);
	if (!call->superior || call->has_invited ||
	    call->session.started) /* the call is another member's */
		return;
	timer_init(&call->superior_wait, node->loop, review, call);
	timer_start(&call->superior_wait, SUPERIOR_WAIT_IN_T1 * (uint64_t)node->directory->sip.t1);
}
