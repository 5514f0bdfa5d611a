#include "alert.h"

#include <stdlib.h>

#include "affiliation.h"
#include "mcptt/call/call_type.h"
#include "role.h"
#include "user_urgency.h"

struct alert {
	struct participating *role;
	const struct message *request;
	struct leg *from_client;
	struct leg *to_owner;
};

bool alert_is_one(const struct message *request)
{
	const struct mcptt_info *info = &request->info;

	return request->method == METHOD_MESSAGE &&
	       (info->alert_ind || info->emergency_ind == INDICATION_FALSE ||
	        info->imminentperil_ind == INDICATION_FALSE);
}

static void destroy(struct alert *alert)
{
	message_unref(alert->request);
	free(alert);
}

static void answered(void *owner, const struct message *response)
{
	struct alert *alert = owner;
	/* A reload may have removed it meanwhile. */
	struct served_user *sender =
		served_user_find(alert->role, alert->request->info.calling_user_id);

	leg_close(alert->from_client, message_ref(response));
	if (sender && response->status < 300 && alert->request->info.alert_ind == INDICATION_TRUE)
		affiliation_add_implicitly(sender, alert->request);
	destroy(alert);
}

static void abandoned(void *owner, const struct message *reason)
{
	struct alert *alert = owner;

	leg_close(alert->to_owner, message_ref(reason));
	destroy(alert);
}

static struct refusal check(const struct served_user *sender, struct message *request,
                            struct route *route)
{
	const struct user *user = sender->user;
	struct mcptt_info *info = &request->info;
	const char *group_id = call_affiliated_group(info, info->request_uri);

	if (info->alert_ind == INDICATION_TRUE && !urgency_may_alert(user, group_id))
		return REFUSAL_NO_ALERT;
	if (info->alert_ind == INDICATION_TRUE && !affiliation_has_room(sender, group_id))
		return REFUSAL(486, WARNING_102);
	if (info->alert_ind == INDICATION_FALSE &&
	    !urgency_may_cancel(user, ALLOW_CANCEL_EMERGENCY_ALERT, true))
		return REFUSAL_ALERT_STAYS;

	struct refusal refusal = user_urgency_check_cancel(user, info, true);
	if (refusal.status && !info->alert_ind)
		return refusal;
	if (refusal.status) /* the alert's part goes on */
		info->emergency_ind = info->imminentperil_ind = INDICATION_ABSENT;
	info->mc_org = arena_strdup(&request->arena, user->organisation);
	info->client_id = arena_strdup(&request->arena, affiliation_client_id(sender, request));
	request->has_feature_tags = true;
	return participating_route_to_group(route, sender->role, request)
	               ? PASSED
	               : REFUSAL(404, WARNING_142);
}

struct refusal alert_take(struct served_user *sender, struct leg *leg, struct message *request)
{
	static const struct leg_events client_events = { .closed = abandoned };
	static const struct leg_events owner_events = { .closed = answered };
	struct route route;
	struct refusal refusal = check(sender, request, &route);
	struct alert *alert = refusal.status ? NULL : malloc(sizeof(*alert));

	if (!alert)
		return refusal.status ? refusal : REFUSAL_NO_MEMORY;
	*alert = (struct alert){ .role = sender->role,
		                 .request = message_ref(request),
		                 .from_client = leg };
	alert->to_owner = route_open(sender->role->node, &route, 1, message_derive(request),
	                             &owner_events, alert);
	if (!alert->to_owner) {
		destroy(alert);
		return REFUSAL_NO_MEMORY;
	}
	leg_accept(leg, &client_events, alert);
	return PASSED;
}
