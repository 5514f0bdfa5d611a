#include "role.h"

#include <errno.h>
#include <stdlib.h>

#include "alias.h"
#include "constituent.h"
#include "mcptt/call/call_type.h"
#include "mcptt/focus/affiliation.h"

const char *controlling_psi(const struct controlling *role)
{
	return focus_psi(role->focus);
}

static void take_invitation(struct controlling *role, struct leg *leg,
                            const struct message *invitation)
{
	enum call_type type = call_type_of(invitation);

	if (invitation->is_focus)
		leg_refuse(leg, invitation, REFUSAL(403, WARNING_128));
	else if (type == CALL_UNSUPPORTED)
		leg_refuse(leg, invitation,
		           REFUSAL(403, WARNING_100("a session type that is not supported")));
	else if (!call_type_is_group(type) && !invitation->target_session.text[0])
		private_call_take(role, leg, invitation);
	else
		group_invitation_take(role->focus, leg, invitation);
}

static void take(void *owner, struct leg *leg, const struct message *request)
{
	struct controlling *role = owner;

	if (alias_intercept(role, leg, request))
		return;
	if (request->method == METHOD_PUBLISH && request->event == EVENT_PRESENCE)
		affiliation_publish(role->focus, leg, request);
	else if (request->method == METHOD_SUBSCRIBE && request->event == EVENT_PRESENCE)
		affiliation_subscribe(role->focus, leg, request);
	else if (!request->info.calling_user_id)
		leg_refuse(leg, request,
		           REFUSAL(403, WARNING_100("a missing mcptt-calling-user-id")));
	else if (request->method == METHOD_INVITE)
		take_invitation(role, leg, request);
	else if (request->method == METHOD_SUBSCRIBE && request->event == EVENT_CONFERENCE)
		roster_take_subscription(role->focus, leg, request);
	else if (request->regroup)
		regroup_take(role->focus, leg, request);
	else if (user_message_of(request))
		user_message_pass_on(role, leg, request);
	else if (request->method == METHOD_MESSAGE)
		alert_take_message(role->focus, leg, request);
	else
		leg_refuse(
			leg, request,
			REFUSAL(403,
		                WARNING_100("the request not being for a controlling function")));
}

int controlling_start(struct controlling **out, struct focus *focus)
{
	struct controlling *role = calloc(1, sizeof(*role));

	if (!role)
		return -ENOMEM;
	role->node = focus->node;
	role->focus = focus;
	focus->constituent_events = &constituent_events;
	focus->revise_regroup = regroup_revise;
	focus->invite_constituent = constituent_invite;
	focus->temporary_started = constituents_start;
	node_provide(role->node, FUNCTION_CONTROLLING, take, role);
	node_follow_directory(role->node, owned_aliases_reload, role);
	focus_restore(focus);
	private_calls_restore(focus);
	owned_aliases_restore(role);
	*out = role;
	return 0;
}

void controlling_free(struct controlling *controlling)
{
	if (!controlling)
		return;
	owned_aliases_free(controlling);
	free(controlling);
}
