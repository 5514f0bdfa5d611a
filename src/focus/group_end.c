/* When a group call ends (TS 24.379 6.3.8.1). */
#include "mcptt/focus/group_call.h"
#include "mcptt/focus/group_policy.h"

void group_end_release(struct group_call *call, const char *by, const char *cause)
{
	bool alone = call->session.joined_count <= 1;

	session_release(&call->session, by,
	                message_ending(alone ? ENDING_ALONE : ENDING_OTHER, cause));
}

static bool expects_answers(const struct group_call *call)
{
	return call->session.participant_count > call->session.joined_count ||
	       timer_running(&call->next_slice);
}

/* A chat waits with its last participant for others to come. */
static const char *reason_to_end(const struct group_call *call)
{
	const struct session *session = &call->session;
	bool needs_originator = call->broadcast || (call->group->ends_with_originator &&
	                                            session->urgency == URGENCY_NORMAL);

	if (call->chat)
		return session->joined_count == (call->superior && call->superior->joined)
		               ? "nobody is left"
		               : NULL;
	if (call->broadcast_over)
		return "the broadcast is over";
	if (!call->originator && needs_originator)
		return "the originator left";
	if (session->joined_count > 1)
		return NULL;
	return call->leaver[0] || !expects_answers(call) ? "one participant is left" : NULL;
}

/* What the originator said before it hung up is still played to those who have not heard it. */
static bool drain(struct group_call *call)
{
	if (!call->buffers || (call->originator && !call->broadcast_over) ||
	    call->session.participant_count == 0)
		return false;
	call->draining = true;
	stored_touch(&call->session.stored);
	bridge_drain(call->session.bridge, expects_answers(call));
	return true;
}

void group_call_review(struct group_call *call)
{
	struct refusal refusal = call->session.started ? PASSED : group_start_consider(call);
	const char *cause = call->session.started ? reason_to_end(call) : NULL;

	if (call->session.joined_count > 1 && timer_running(&call->lonely)) {
		timer_stop(&call->lonely);
		stored_touch(&call->session.stored);
	}
	if (refusal.status)
		session_release(&call->session, NULL, refusal_message(refusal));
	else if (!cause)
		call->leaver[0] = '\0';
	else if (!drain(call))
		group_end_release(call, call->leaver[0] ? call->leaver : NULL, cause);
}

void group_end_review_quorum(struct group_call *call)
{
	if (!call->chat && call->group->min_affiliated && call->session.urgency == URGENCY_NORMAL &&
	    !group_policy_has_quorum(call->state, NULL))
		session_release(&call->session, NULL,
		                message_ending(ENDING_TOO_FEW_AFFILIATED,
		                               "too few members are affiliated"));
	else
		group_call_review(call);
}

void group_end_inactive(void *owner)
{
	struct group_call *call = owner;

	if (!call->draining) {
		session_inactive(&call->session);
		return;
	}
	call->buffers = call->draining = false;
	stored_touch(&call->session.stored);
	group_call_review(call);
}

/* The originator believes that it is heard, and must learn soon that it is not. */
void group_end_lonely(void *owner)
{
	struct group_call *call = owner;

	stored_touch(&call->session.stored);
	if (call->originator && call->session.urgency == URGENCY_NORMAL)
		group_end_release(call, NULL, "no member gave the answer that was promised");
}
