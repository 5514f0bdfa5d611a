#include "constituent.h"

#include <stdio.h>

#include "mcptt/base/str.h"
#include "mcptt/call/call_log.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/urgency.h"
#include "mcptt/focus/group_policy.h"

enum {
	TALKER_WAIT_IN_T1 = 2 /* for the INFO that names a talker, and one repeat of it */
};

static void report_talker(struct participant *constituent)
{
	const struct floor_request *request = constituent->talker->floor_request;
	struct floor_reported_talker talker = {
		.present = true,
		.dual = request->dual,
		.ssrc = request->ssrc,
		.priority = request->priority,
		.queueing = request->queueing,
		.reference = request->reference,
		.indicator = request->indicator,
	};

	if (!uri_equal(request->user_id, ANONYMOUS_URI))
		snprintf(talker.id, sizeof(talker.id), "%s", request->user_id);
	/* If it fails, the talker is revoked like any that has no grant. */
	endpoint_report_talker(constituent->endpoint, &talker);
}

static bool owes_report(const struct participant *constituent)
{
	return constituent->joined && !constituent->talker &&
	       str_equal(constituent->theirs->info.floor_state, FLOOR_STATE_TAKEN);
}

static void start_floor(void *owner)
{
	struct group_call *call = owner;

	timer_stop(&call->talker_wait);
	bridge_start_floor(call->session.bridge);
}

/*
 * An urgent caller's request can only follow our answer, and a talker of another group must not
 * be granted in between. When it comes, it starts the floor by itself.
 */
static bool awaits_urgent_caller(const struct group_call *call)
{
	return urgency_declared(&call->session.invitation->info) != URGENCY_NORMAL;
}

/* TS 24.380 6.3.4.8.4. Constituents that answer later are not waited for. */
static void start_floor_if_all_have_reported(struct group_call *call)
{
	const struct participant *constituent;

	TAILQ_FOREACH (constituent, &call->session.participants, link) {
		if (owes_report(constituent))
			return;
	}
	if (!awaits_urgent_caller(call))
		start_floor(call);
}

void constituents_start(struct group_call *call)
{
	struct participant *constituent;

	TAILQ_FOREACH (constituent, &call->session.participants, link) {
		if (constituent->talker)
			report_talker(constituent);
	}
	timer_init(&call->talker_wait, call->session.focus->node->loop, start_floor, call);
	timer_start(&call->talker_wait,
	            TALKER_WAIT_IN_T1 * (uint64_t)session_directory(&call->session)->sip.t1);
	start_floor_if_all_have_reported(call);
}

static void notified(void *owner, const struct message *info)
{
	struct participant *constituent = owner;

	if (!info->floor_request)
		return;
	message_keep(&constituent->talker, info);
	if (!constituent->joined)
		return;
	report_talker(constituent);
	start_floor_if_all_have_reported(group_call_of(constituent));
}

static void progress(void *owner, const struct message *response)
{
	struct participant *constituent = owner;

	if (response->info.required == INDICATION_TRUE)
		group_start_await(group_call_of(constituent), constituent->member);
	group_start_progress(constituent, response);
}

static void answered(void *owner, const struct message *answer)
{
	const struct participant *constituent = owner;

	leg_confirm(constituent->leg); /* within a server nobody sends an ACK */
	group_member_answered(owner, answer);
}

/*
 * Trusted mutual aid (RFC 5318): the partner has handed its members over. Our own non-controlling
 * function stands in for the partner's, and invites them.
 */
static bool invite_stand_in(struct participant *constituent, const struct message *refusal)
{
	static const struct route here = { .function = FUNCTION_NON_CONTROLLING };
	struct group_call *call = group_call_of(constituent);

	if (!refusal->refused_group || constituent->theirs ||
	    route_mutual_aid(call->session.focus->node, constituent->id) != MUTUAL_AID_TRUSTED)
		return false;

	struct message *invitation = group_invitation(call);
	if (!invitation)
		return false;
	message_borrow(invitation, refusal);
	invitation->recipients = refusal->recipients;
	call_log_member(call->session.invitation, constituent->id, "handed its members over", NULL);
	return !participant_invite(constituent, &here, invitation, &constituent_events).status;
}

static void closed(void *owner, const struct message *reason)
{
	struct participant *constituent = owner;

	constituent->leg = NULL;
	if (!invite_stand_in(constituent, reason))
		group_member_closed(owner, reason);
}

const struct leg_events constituent_events = {
	.progress = progress,
	.answered = answered,
	.confirmed = participant_confirmed,
	.notified = notified,
	.modify = group_member_modify,
	.modified = group_member_modified,
	.closed = closed,
};

void constituent_invite(struct group_call *call, const struct member *constituent)
{
	struct route route;

	if (route_to_non_controller(&route, call->session.focus->node, constituent->id))
		group_invite(call, constituent, &route, group_invitation(call),
		             &constituent_events);
	else
		group_invite_failed(call, constituent, REFUSAL(403, WARNING_128));
}

void constituent_take(struct focus *focus, struct leg *leg, const struct message *invitation)
{
	const struct group *group = focus_group(focus, invitation->info.request_uri);
	const char *id = invitation->info.calling_group_id;
	struct group_request request = { .member = group ? group_find_member(group, id) : NULL,
		                         .events = &constituent_events };
	struct refusal refusal;

	if (!group)
		refusal = REFUSAL(404, WARNING_113);
	else if (group->type != GROUP_TEMPORARY)
		refusal = REFUSAL(482, "only a temporary group has constituents");
	else if (!request.member)
		refusal = REFUSAL(403, WARNING_120);
	else if (!invitation->from_this_server && !route_mutual_aid(focus->node, id))
		refusal = REFUSAL(403, WARNING_128);
	else
		refusal = group_policy_admit(&request, focus, group, invitation);
	if (refusal.status)
		leg_refuse(leg, invitation, refusal);
	else
		group_call_proceed(group_call_enter(leg, invitation, &request));
}
