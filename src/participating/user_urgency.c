#include "user_urgency.h"

struct refusal user_urgency_check_cancel(const struct user *user, const struct mcptt_info *info,
                                         bool to_group)
{
	enum action action =
		to_group ? ALLOW_CANCEL_GROUP_EMERGENCY : ALLOW_CANCEL_PRIVATE_EMERGENCY_CALL;

	if (urgency_cancels(info, URGENCY_EMERGENCY) && !urgency_may_cancel(user, action, true))
		return urgency_refuse_cancel(URGENCY_EMERGENCY);
	if (urgency_cancels(info, URGENCY_IMMINENT_PERIL) &&
	    !urgency_may_cancel(user, ALLOW_CANCEL_IMMINENT_PERIL, true))
		return urgency_refuse_cancel(URGENCY_IMMINENT_PERIL);
	return PASSED;
}

struct refusal user_urgency_screen(const struct user *user, struct message *request,
                                   const char *target, bool to_group, const struct message **report)
{
	struct mcptt_info *info = &request->info;
	bool in_call = !request->call_id;
	struct refusal refusal = urgency_check_profile(user, info, target, to_group);

	if (!refusal.status && in_call)
		refusal = user_urgency_check_cancel(user, info, to_group);
	if (refusal.status)
		return refusal;
	if (info->emergency_ind == INDICATION_TRUE && info->alert_ind == INDICATION_TRUE &&
	    !urgency_may_alert(user, target)) {
		info->alert_ind = INDICATION_FALSE;
		*report = urgency_report(INDICATION_TRUE, INDICATION_FALSE, INDICATION_ABSENT);
	} else if (in_call && info->emergency_ind == INDICATION_FALSE &&
	           info->alert_ind == INDICATION_FALSE &&
	           !urgency_may_cancel(user, ALLOW_CANCEL_EMERGENCY_ALERT, true)) {
		info->alert_ind = INDICATION_ABSENT;
		*report = urgency_report(INDICATION_ABSENT, INDICATION_TRUE, INDICATION_ABSENT);
	}
	info->mc_org = info->alert_ind == INDICATION_TRUE
	                       ? arena_strdup(&request->arena, user->organisation)
	                       : NULL;
	return PASSED;
}
