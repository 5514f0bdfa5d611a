#include "user_message.h"

#include "mcptt/call/call_type.h"
#include "mcptt/call/forward.h"
#include "role.h"

/* TS 24.379 11.1.5.3.1 and 10.1.4.3.1 */
static struct refusal check_right(const struct user *user, enum user_message kind,
                                  const char *target)
{
	switch (kind) {
	case USER_MESSAGE_CALL_BACK:
		return user_may(user, ALLOW_REQUEST_PRIVATE_CALL_CALL_BACK)
		               ? PASSED
		               : REFUSAL(403, WARNING_151);
	case USER_MESSAGE_CALL_BACK_CANCEL:
		return user_may(user, ALLOW_CANCEL_PRIVATE_CALL_CALL_BACK)
		               ? PASSED
		               : REFUSAL(403, WARNING_152);
	case USER_MESSAGE_GROUP_SELECTION:
		return uri_list_has(&user->remote_group_selection_list, target)
		               ? PASSED
		               : REFUSAL(403, WARNING_155);
	case USER_MESSAGE_UNSUPPORTED:
		return REFUSAL(403, WARNING_100("a request type that is not supported"));
	default:
		return PASSED;
	}
}

struct refusal user_message_take(struct served_user *sender, struct leg *leg,
                                 struct message *request)
{
	struct node *node = sender->role->node;
	enum user_message kind = user_message_of(request);
	const char *target = call_sole_recipient(request);
	struct route route;
	bool routed = user_message_is_about_group(kind) && request->info.request_uri
	                      ? participating_route_to_group(&route, sender->role, request)
	                      : route_to_private_controller(&route, node, target);

	if (!routed)
		return REFUSAL(404, WARNING_142);
	if (!target)
		return REFUSAL(403, WARNING_145);

	struct refusal refusal = check_right(sender->user, kind, target);
	if (refusal.status)
		return refusal;
	request->has_feature_tags = true;
	forward(node, leg, message_derive(request), &route, 1);
	return PASSED;
}
