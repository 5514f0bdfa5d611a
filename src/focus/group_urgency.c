#include "mcptt/focus/group_urgency.h"

#include "mcptt/base/log.h"
#include "mcptt/call/urgency.h"
#include "mcptt/focus/alert.h"
#include "mcptt/focus/group_call.h"
#include "mcptt/focus/records.h"

static const struct directory *directory_of(const struct group_state *state)
{
	return state->focus->node->directory;
}

/* The ID of a temporary group is whatever a caller dialled, so it must not find a user's rights. */
static const struct user *profile_of(const struct group_state *state, const struct member *member)
{
	return member->is_group ? NULL : directory_user(directory_of(state), member->id);
}

/* 6.3.3.1.13 */
struct refusal group_urgency_check(const struct group_state *state, const struct member *member,
                                   const struct message *request)
{
	enum urgency urgency = urgency_declared(&request->info);
	struct refusal refusal =
		urgency_check_request(directory_of(state), request, state->urgency);

	if (refusal.status)
		return refusal;
	if (urgency == URGENCY_EMERGENCY && !member->may_declare_emergency)
		return REFUSAL_NO_EMERGENCY;
	if (urgency == URGENCY_IMMINENT_PERIL && !member->may_declare_imminent_peril)
		return REFUSAL_NO_IMMINENT_PERIL;
	return urgency_check_profile(profile_of(state, member), &request->info, state->group->id,
	                             true);
}

/* The shorter of TNG2 and the group's own time-out; 0 if there is neither. */
static uint32_t time_limit(const struct group_state *state)
{
	uint32_t tng2 = directory_of(state)->controlling.emergency_time_limit;
	uint32_t own = state->group->emergency_timeout;

	if (state->urgency != URGENCY_EMERGENCY)
		return state->urgency == URGENCY_IMMINENT_PERIL
		               ? state->group->imminent_peril_timeout
		               : 0;
	return !tng2 || (own && own < tng2) ? own : tng2;
}

/* Each change ends what was declared before: an emergency clears an imminent peril. */
static void change(struct group_state *state, enum urgency urgency,
                   const struct message *declaration)
{
	state->urgency = urgency;
	group_state_changed(state);
	log_info("group=%s is now %s by=%s", state->group->id, urgency_name(urgency),
	         declaration ? declaration->info.calling_user_id : "server");
	for (size_t i = 0; i <= state->group->member_count; i++)
		state->members[i].declared = URGENCY_NORMAL;
	timer_stop(&state->urgency_limit);
	if (time_limit(state))
		timer_start(&state->urgency_limit, time_limit(state));
	if (state->call)
		group_call_urgency_changed(state->call, declaration);
}

struct message *group_urgency_notice(const struct group_state *state, const struct message *request,
                                     enum urgency ended)
{
	struct message *notice = notice_about(state, request);

	if (notice && ended != URGENCY_NORMAL)
		*(ended == URGENCY_EMERGENCY ? &notice->info.emergency_ind
		                             : &notice->info.imminentperil_ind) = INDICATION_FALSE;
	return notice;
}

/* The group is in that condition already, so no re-INVITE goes out. */
static void tell_of_another_declarer(struct group_state *state, const struct member *member,
                                     const struct message *declaration)
{
	struct message *notice = notice_about(state, declaration);

	if (notice) {
		notice->info.emergency_ind = declaration->info.emergency_ind;
		notice->info.imminentperil_ind = declaration->info.imminentperil_ind;
	}
	notice_send(state, AUDIENCE_AFFILIATED, member, notice);
}

/* The request as the others are to hear of it: with the alert only if that is granted. */
static struct message *as_granted(const struct message *request, const struct member *member,
                                  enum indication alert)
{
	struct message *granted = message_derive(request);

	if (!granted)
		return NULL;
	/*
	 * Another focus speaks for one of its users, whose alert it has checked and keeps itself.
	 */
	if (member->is_group && request->info.calling_user_id)
		return granted;
	granted->info.calling_user_id = arena_strdup(&granted->arena, member->id);
	granted->info.alert_ind = alert;
	return granted;
}

void group_urgency_declare(struct group_state *state, const struct member *member,
                           const struct message *request, const struct message **report)
{
	enum urgency urgency = urgency_declared(&request->info);
	struct member_state *entry = group_state_member(state, member);
	bool wants_alert = urgency == URGENCY_EMERGENCY &&
	                   request->info.alert_ind == INDICATION_TRUE && !member->is_group;
	bool alert = wants_alert && alert_may_raise(state, member);
	bool is_news = urgency > state->urgency;

	if (urgency == URGENCY_NORMAL)
		return;
	if (urgency < state->urgency) {
		*report = urgency_report(INDICATION_TRUE, INDICATION_ABSENT, INDICATION_FALSE);
		return;
	}
	if (wants_alert && !alert)
		*report = urgency_report(INDICATION_TRUE, INDICATION_FALSE, INDICATION_ABSENT);

	struct message *declaration =
		as_granted(request, member, alert ? INDICATION_TRUE : INDICATION_ABSENT);
	if (is_news)
		change(state, urgency, declaration);
	else if (declaration && entry->declared != urgency && !request->status)
		tell_of_another_declarer(state, member, declaration);
	entry->declared = urgency;
	group_state_changed(state);
	if (declaration && alert && !entry->alert)
		alert_raise(state, member, declaration,
		            is_news ? AUDIENCE_OUTSIDE_THE_CALL : AUDIENCE_AFFILIATED);
	message_unref(declaration);
}

static bool has_declarer(const struct group_state *state)
{
	for (size_t i = 0; i <= state->group->member_count; i++) {
		if (state->members[i].declared != URGENCY_NORMAL)
			return true;
	}
	return false;
}

static bool may_end(struct group_state *state, const struct member *member)
{
	const struct user *profile = profile_of(state, member);
	enum action action = state->urgency == URGENCY_EMERGENCY ? ALLOW_CANCEL_GROUP_EMERGENCY
	                                                         : ALLOW_CANCEL_IMMINENT_PERIL;
	struct member_state *entry = group_state_member(state, member);

	if (urgency_may_cancel(profile, action, false))
		return true;
	if (entry->declared == URGENCY_NORMAL || !urgency_may_cancel(profile, action, true))
		return false;
	entry->declared = URGENCY_NORMAL;
	group_state_changed(state);
	return !has_declarer(state);
}

bool group_urgency_withdraw(struct group_state *state, const struct member *member,
                            const struct message *request)
{
	if (!may_end(state, member))
		return false;
	change(state, URGENCY_NORMAL, request);
	return true;
}

struct refusal group_urgency_cancel(struct group_state *state, const struct member *member,
                                    const struct message *request, const struct message **report)
{
	enum urgency urgency = state->urgency;
	bool about_alert = urgency == URGENCY_EMERGENCY &&
	                   request->info.alert_ind == INDICATION_FALSE && !member->is_group;
	const struct member *originator =
		about_alert ? alert_cancellable(state, member, request) : NULL;

	if (!urgency_cancels(&request->info, urgency))
		return PASSED;

	struct message *cancellation =
		as_granted(request, member, originator ? INDICATION_FALSE : INDICATION_ABSENT);
	if (!cancellation || !group_urgency_withdraw(state, member, cancellation)) {
		struct refusal refusal =
			cancellation ? urgency_refuse_cancel(urgency) : REFUSAL_NO_MEMORY;

		message_unref(cancellation);
		return refusal;
	}
	if (about_alert && !originator)
		*report = urgency_report(INDICATION_ABSENT, INDICATION_TRUE, INDICATION_ABSENT);

	struct message *notice = group_urgency_notice(state, cancellation, urgency);
	if (originator && alert_clear(state, originator) && notice) {
		notice->info.alert_ind = INDICATION_FALSE;
		notice->info.originated_by =
			arena_strdup(&notice->arena, cancellation->info.originated_by);
	}
	notice_send(state, AUDIENCE_OUTSIDE_THE_CALL, member, notice);
	message_unref(cancellation);
	return PASSED;
}

/* 6.3.3.1.16 */
void group_urgency_expired(void *owner)
{
	struct group_state *state = owner;
	enum urgency urgency = state->urgency;

	change(state, URGENCY_NORMAL, NULL);
	notice_send(state, AUDIENCE_OUTSIDE_THE_CALL, NULL,
	            group_urgency_notice(state, NULL, urgency));
}

/* Another focus declares for only as long as it is in the call. */
static void forget_absent_group(struct group_state *state, const struct member *member)
{
	struct member_state *entry = group_state_member(state, member);

	if (member->is_group && entry->seat.participants == 0)
		entry->declared = URGENCY_NORMAL;
}

void group_urgency_revise(struct group_state *state)
{
	if (state->urgency == URGENCY_NORMAL)
		return;
	forget_absent_group(state, &state->superior);
	for (size_t i = 0; i < state->group->member_count; i++)
		forget_absent_group(state, &state->group->members[i]);
	group_state_changed(state);
	if (!has_declarer(state))
		group_urgency_expired(state);
}
