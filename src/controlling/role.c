#include "role.h"

#include <errno.h>
#include <stdlib.h>

#include "affiliation.h"
#include "mcptt/call/call_type.h"

static void take(void *role, struct leg *leg, const struct message *invitation)
{
	enum call_type type = call_type_of(invitation);

	if (invitation->method == METHOD_PUBLISH && invitation->event == EVENT_PRESENCE)
		affiliation_publish(role, leg, invitation);
	else if (invitation->method == METHOD_SUBSCRIBE && invitation->event == EVENT_PRESENCE)
		affiliation_subscribe(role, leg, invitation);
	else if (invitation->method != METHOD_INVITE)
		leg_refuse(
			leg, invitation,
			REFUSAL(403,
		                WARNING_100("the request not being for a controlling function")));
	else if (invitation->is_focus)
		leg_refuse(leg, invitation, REFUSAL(403, WARNING_128));
	else if (!invitation->info.calling_user_id)
		leg_refuse(leg, invitation,
		           REFUSAL(403, WARNING_100("a missing mcptt-calling-user-id")));
	else if (type == CALL_UNSUPPORTED)
		leg_refuse(leg, invitation,
		           REFUSAL(403, WARNING_100("a session type that is not supported")));
	else if (type == CALL_PRIVATE)
		private_call_take(role, leg, invitation);
	else
		group_call_take(role, leg, invitation);
}

int controlling_start(struct controlling **out, struct node *node)
{
	struct controlling *role = calloc(1, sizeof(*role));

	if (!role)
		return -ENOMEM;
	role->node = node;
	node_provide(node, FUNCTION_CONTROLLING, take, role);
	*out = role;
	return 0;
}

void controlling_free(struct controlling *controlling)
{
	if (controlling)
		affiliation_forget_all(controlling);
	free(controlling);
}
