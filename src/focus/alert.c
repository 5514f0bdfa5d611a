#include "mcptt/focus/alert.h"

#include <stdlib.h>

#include "mcptt/base/log.h"
#include "mcptt/call/urgency.h"
#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/group_urgency.h"
#include "mcptt/focus/records.h"
#include "mcptt/focus/temporary.h"

static const struct user *profile_of(const struct group_state *state, const struct member *member)
{
	return directory_user(state->focus->node->directory, member->id);
}

bool alert_may_raise(const struct group_state *state, const struct member *member)
{
	return member->may_alert && urgency_may_alert(profile_of(state, member), state->group->id);
}

const struct member *alert_cancellable(const struct group_state *state, const struct member *sender,
                                       const struct message *request)
{
	const char *originator = request->info.originated_by;
	const struct member *member =
		originator ? group_find_member(state->group, originator) : sender;

	return urgency_may_cancel(profile_of(state, sender), ALLOW_CANCEL_EMERGENCY_ALERT,
	                          member == sender)
	               ? member
	               : NULL;
}

struct alert *alert_new(struct group_state *state, const struct member *member,
                        const struct message *notice)
{
	struct member_state *entry = group_state_member(state, member);
	struct alert *alert = malloc(sizeof(*alert));

	if (!alert)
		return NULL;
	*alert = (struct alert){ .state = state, .member = member, .notice = message_ref(notice) };
	alert_free(entry->alert);
	state->alert_count++;
	return entry->alert = alert;
}

void alert_free(struct alert *alert)
{
	if (!alert)
		return;
	group_state_member(alert->state, alert->member)->alert = NULL;
	alert->state->alert_count--;
	stored_forget(&alert->stored);
	message_unref(alert->notice);
	free(alert);
}

/* 12.1.3.1 */
void alert_raise(struct group_state *state, const struct member *member,
                 const struct message *request, enum audience audience)
{
	const struct user *profile = profile_of(state, member);
	struct message *notice = notice_about(state, request);

	if (!notice)
		return;
	notice->info.alert_ind = INDICATION_TRUE;
	notice->info.mc_org = arena_strdup(&notice->arena,
	                                   profile ? profile->organisation : request->info.mc_org);
	log_info("alert on group=%s by=%s", state->group->id, member->id);

	struct alert *alert = alert_new(state, member, notice);
	if (alert)
		alert_keep(alert);
	notice_send(state, audience, member, notice);
}

bool alert_clear(struct group_state *state, const struct member *member)
{
	struct member_state *entry = group_state_member(state, member);

	if (!entry->alert)
		return false;
	log_info("alert on group=%s by=%s is cancelled", state->group->id, member->id);
	alert_free(entry->alert);
	return true;
}

void alert_lapse(struct group_state *state, const struct member *member)
{
	struct message *notice = alert_clear(state, member) ? notice_about(state, NULL) : NULL;

	if (!notice)
		return;
	notice->info.calling_user_id = arena_strdup(&notice->arena, member->id);
	notice->info.alert_ind = INDICATION_FALSE;
	notice_send(state, AUDIENCE_AFFILIATED, member, notice);
}

/* 12.1.3.4 */
void alert_tell_newcomer(struct group_state *state, const struct member *newcomer)
{
	for (size_t i = 0; state->alert_count > 0 && i < state->group->member_count; i++) {
		if (state->members[i].alert && &state->group->members[i] != newcomer)
			notice_repeat_to(state, newcomer, state->members[i].alert->notice);
	}
}

/* 12.1.3.2. The same MESSAGE may end the emergency too, and one notice tells of both. */
static struct refusal cancel(struct group_state *state, const struct member *sender,
                             const struct message *request)
{
	const struct member *originator = alert_cancellable(state, sender, request);
	enum urgency urgency = state->urgency;
	bool about_alert = request->info.alert_ind == INDICATION_FALSE;
	bool about_urgency = urgency_cancels(&request->info, urgency);

	if (about_alert && !originator)
		return REFUSAL_ALERT_STAYS;

	bool urgency_ended = about_urgency && group_urgency_withdraw(state, sender, request);
	if (about_urgency && !urgency_ended && !about_alert)
		return urgency_refuse_cancel(urgency);

	bool alert_ended = about_alert && alert_clear(state, originator);
	struct message *notice =
		alert_ended || urgency_ended
			? group_urgency_notice(state, request,
	                                       urgency_ended ? urgency : URGENCY_NORMAL)
			: NULL;
	if (notice && alert_ended) {
		notice->info.alert_ind = INDICATION_FALSE;
		notice->info.originated_by =
			arena_strdup(&notice->arena, request->info.originated_by);
	}
	notice_send(state, alert_ended ? AUDIENCE_AFFILIATED : AUDIENCE_OUTSIDE_THE_CALL, sender,
	            notice);
	return PASSED;
}

/* 6.3.3.1.20 */
static void send_receipt(struct group_state *state, const struct member *sender,
                         const struct message *request)
{
	struct message *receipt = notice_about(state, NULL);

	if (receipt) {
		receipt->info.alert_ind = request->info.alert_ind;
		receipt->info.alert_ind_rcvd = INDICATION_TRUE;
		receipt->info.client_id = arena_strdup(&receipt->arena, request->info.client_id);
	}
	notice_send_to(state->focus, sender, receipt);
}

static struct refusal check(const struct focus *focus, const struct group *group,
                            const struct member *sender, const struct message *request)
{
	if (!request->info.alert_ind && request->info.emergency_ind != INDICATION_FALSE &&
	    request->info.imminentperil_ind != INDICATION_FALSE)
		return REFUSAL(415, "the MESSAGE has no body that this server acts on");
	if (focus->node->directory->controlling.strict && !request->has_feature_tags)
		return REFUSAL_NO_FEATURE_TAGS;
	if (!group)
		return REFUSAL(404, WARNING_113);
	if (group->disabled)
		return REFUSAL(403, WARNING_115);
	if (group->preconfigured_only)
		return REFUSAL(403, WARNING_168);
	return sender ? PASSED : REFUSAL(403, WARNING_120);
}

static struct refusal take(struct group_state *state, const struct member *sender,
                           const struct message *request)
{
	if (request->info.alert_ind != INDICATION_TRUE)
		return cancel(state, sender, request);
	if (!alert_may_raise(state, sender))
		return REFUSAL_NO_ALERT;
	affiliation_imply(state, sender, request->info.client_id);
	alert_raise(state, sender, request, AUDIENCE_AFFILIATED);
	return PASSED;
}

void alert_take_message(struct focus *focus, struct leg *leg, const struct message *request)
{
	const struct group *constituent = temporary_constituent_of(focus, request);
	const struct group *group =
		constituent ? constituent : focus_group(focus, request->info.request_uri);
	const struct member *sender =
		group ? group_find_member(group, request->info.calling_user_id) : NULL;
	struct refusal refusal = check(focus, group, sender, request);
	struct group_state *state = refusal.status ? NULL : group_state_get(focus, group);

	if (!refusal.status)
		refusal = state ? take(state, sender, request) : REFUSAL_NO_MEMORY;
	if (refusal.status) {
		leg_refuse(leg, request, refusal);
		return;
	}
	leg_close(leg, message_new(200));
	if (request->info.alert_ind)
		send_receipt(state, sender, request);
}
