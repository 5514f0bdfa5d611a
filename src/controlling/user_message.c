/*
 * Passing a MESSAGE from one user to another (TS 24.379 11.1.5.4, 10.1.4.4). The clients hold all
 * state.
 */
#include "mcptt/call/call_type.h"
#include "mcptt/call/forward.h"
#include "mcptt/focus/affiliation.h"
#include "role.h"

/* The client is told if it must affiliate before it can select the group. */
static struct refusal describe_selection(const struct controlling *role, struct message *message,
                                         const char *target)
{
	const struct group *group = focus_group(role->focus, message->info.request_uri);
	const struct member *member = group ? group_find_member(group, target) : NULL;

	if (!group)
		return REFUSAL(404, WARNING_113);
	if (group->preconfigured_only)
		return REFUSAL(403, WARNING_167);
	if (!member)
		return REFUSAL(403, WARNING_120);
	message->info.affiliation_required =
		affiliation_holds(group_state_find(role->focus, group), member, NULL)
			? INDICATION_ABSENT
			: INDICATION_TRUE;
	return PASSED;
}

/* It arrives in our name, so it must not be able to pass for an alert or an affiliation command. */
static void keep_only_the_errand(struct message *message)
{
	const struct mcptt_info received = message->info;

	message->info = (struct mcptt_info){
		.request_uri = received.request_uri,
		.calling_user_id = received.calling_user_id,
		.functional_alias = received.functional_alias,
		.request_type = received.request_type,
		.response_type = received.response_type,
		.extensions = received.extensions,
	};
	message->other_part_count = 0;
}

static struct refusal prepare(const struct controlling *role, struct message *message,
                              struct route *route)
{
	enum user_message kind = user_message_of(message);
	const char *target = call_sole_recipient(message);
	struct refusal refusal = PASSED;

	if (kind == USER_MESSAGE_UNSUPPORTED)
		return REFUSAL(403, WARNING_100("a request type that is not supported"));
	if (role->node->directory->controlling.strict && !message->has_feature_tags)
		return REFUSAL_NO_FEATURE_TAGS;
	if (!target)
		return REFUSAL(403, WARNING_145);
	keep_only_the_errand(message);
	if (kind == USER_MESSAGE_GROUP_SELECTION)
		refusal = describe_selection(role, message, target);
	if (refusal.status)
		return refusal;
	message->info.calling_group_id =
		user_message_is_about_group(kind) ? message->info.request_uri : NULL;
	message->info.request_uri = target;
	message->recipients = (struct resource_list){ 0 };
	message->asserted_identity = arena_strdup(&message->arena, controlling_psi(role));
	return route_to_user(route, role->node, target)
	               ? PASSED
	               : REFUSAL(404, "no participating function is known for the user");
}

void user_message_pass_on(struct controlling *role, struct leg *leg, const struct message *request)
{
	struct message *message = message_derive(request);
	struct route route;
	struct refusal refusal = message ? prepare(role, message, &route) : REFUSAL_NO_MEMORY;

	if (refusal.status) {
		leg_refuse(leg, request, refusal);
		message_unref(message);
		return;
	}
	forward(role->node, leg, message, &route, 1);
}
