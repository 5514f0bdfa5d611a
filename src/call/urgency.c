#include "mcptt/call/urgency.h"

#include <string.h>
#include <strings.h>

#include "mcptt/wire/uri.h"

enum urgency urgency_declared(const struct mcptt_info *info)
{
	if (info->emergency_ind == INDICATION_TRUE)
		return URGENCY_EMERGENCY;
	return info->imminentperil_ind == INDICATION_TRUE ? URGENCY_IMMINENT_PERIL : URGENCY_NORMAL;
}

bool urgency_cancels(const struct mcptt_info *info, enum urgency urgency)
{
	if (urgency == URGENCY_NORMAL || urgency_declared(info) != URGENCY_NORMAL)
		return false;
	return (urgency == URGENCY_EMERGENCY ? info->emergency_ind : info->imminentperil_ind) ==
	       INDICATION_FALSE;
}

struct refusal urgency_refuse_cancel(enum urgency urgency)
{
	struct refusal refusal = REFUSAL(403, WARNING_100("user authorisation"));

	*(urgency == URGENCY_EMERGENCY ? &refusal.emergency_ind : &refusal.imminentperil_ind) =
		INDICATION_TRUE;
	return refusal;
}

const char *urgency_resource_priority(const struct directory *directory, enum urgency urgency)
{
	const struct resource_priority_config *values = &directory->resource_priority;

	return (const char *const[]){ values->normal, values->imminent_peril,
		                      values->emergency }[urgency];
}

const char *urgency_name(enum urgency urgency)
{
	static const char *const names[] = { "normal", "imminent-peril", "emergency" };

	return names[urgency];
}

/* RFC 4412 3.1: the header is a list. */
static bool lists_value(const char *header, const char *value)
{
	static const char separators[] = ", \t";

	while (header && *header) {
		size_t length = strcspn(header, separators);

		if (length == strlen(value) && strncasecmp(header, value, length) == 0)
			return true;
		header += length + strspn(header + length, separators);
	}
	return false;
}

static enum urgency claimed_by_header(const struct directory *directory, const char *header)
{
	for (enum urgency urgency = URGENCY_NORMAL; urgency <= URGENCY_EMERGENCY; urgency++) {
		if (lists_value(header, urgency_resource_priority(directory, urgency)))
			return urgency;
	}
	return URGENCY_NORMAL;
}

/* Clients add alert-ind false to any call and leave it out of any, so only true counts. */
struct refusal urgency_check_request(const struct directory *directory,
                                     const struct message *request, enum urgency condition)
{
	const struct mcptt_info *info = &request->info;
	enum urgency claimed = claimed_by_header(directory, request->resource_priority);
	bool alert = info->alert_ind == INDICATION_TRUE;

	if (info->imminentperil_ind == INDICATION_TRUE &&
	    (info->emergency_ind == INDICATION_TRUE || alert))
		return REFUSAL(403, WARNING_150);
	if (alert && info->emergency_ind == INDICATION_ABSENT)
		return REFUSAL(403, WARNING_150);
	if (claimed != URGENCY_NORMAL && urgency_declared(info) == URGENCY_NORMAL &&
	    claimed > condition)
		return REFUSAL(403, WARNING_100("a Resource-Priority that the call does not have"));
	return PASSED;
}

static bool allows(const struct user *user, enum action action, const char *only_target,
                   const char *target)
{
	return user_may(user, action) && (!only_target || uri_equal(only_target, target));
}

struct refusal urgency_check_profile(const struct user *user, const struct mcptt_info *info,
                                     const char *target, bool to_group)
{
	enum urgency urgency = urgency_declared(info);

	if (urgency == URGENCY_IMMINENT_PERIL &&
	    (!to_group || (user && !allows(user, ALLOW_IMMINENT_PERIL_CALL,
	                                   user->imminent_peril_group, target))))
		return REFUSAL_NO_IMMINENT_PERIL;
	if (urgency != URGENCY_EMERGENCY || !user)
		return PASSED;
	if (to_group)
		return allows(user, ALLOW_EMERGENCY_GROUP_CALL, user->emergency_group, target)
		               ? PASSED
		               : REFUSAL_NO_EMERGENCY;
	return allows(user, ALLOW_EMERGENCY_PRIVATE_CALL, user->emergency_recipient, target)
	               ? PASSED
	               : REFUSAL_NO_EMERGENCY;
}

bool urgency_may_alert(const struct user *user, const char *group_id)
{
	return !user || allows(user, ALLOW_ACTIVATE_EMERGENCY_ALERT, user->alert_group, group_id);
}

bool urgency_may_cancel(const struct user *user, enum action action, bool its_own)
{
	if (!user)
		return its_own;
	return user_may(user, action) || (its_own && user_may_for_itself(user, action));
}

struct message *urgency_report(enum indication emergency, enum indication alert,
                               enum indication imminent_peril)
{
	struct message *report = message_new(0);

	if (report)
		report->info = (struct mcptt_info){ .emergency_ind = emergency,
			                            .alert_ind = alert,
			                            .imminentperil_ind = imminent_peril };
	return report;
}
