/* The caller's participating function: its checks, in the standard's order. */
#include "affiliation.h"
#include "alias_call.h"
#include "mcptt/call/anchor.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/route.h"
#include "regroup.h"
#include "relay.h"
#include "role.h"
#include "user_urgency.h"

/* A call for help is let through. */
static bool is_at_limit(const struct message *invitation, uint32_t calls, uint32_t limit)
{
	return limit && calls >= limit && urgency_declared(&invitation->info) == URGENCY_NORMAL;
}

static struct refusal check_media(const struct participating *role,
                                  const struct message *invitation)
{
	return anchor_check_offer(role->node, invitation->sdp, participating_streams(role));
}

static struct refusal check_commencement(const struct user *user, const struct message *invitation)
{
	if (invitation->answer_mode == ANSWER_MODE_AUTO &&
	    !user_may(user, ALLOW_AUTOMATIC_COMMENCEMENT))
		return REFUSAL(403, WARNING_125);
	if (invitation->answer_mode == ANSWER_MODE_MANUAL &&
	    !user_may(user, ALLOW_MANUAL_COMMENCEMENT))
		return REFUSAL(403, WARNING_126);
	return PASSED;
}

bool may_call(const struct user *user, const char *callee)
{
	return user->private_call_list.count == 0 ||
	       user_may(user, ALLOW_PRIVATE_CALL_TO_ANY_USER) ||
	       uri_list_has(&user->private_call_list, callee);
}

/* Priv-Answer-Mode: Auto goes on in place of Answer-Mode; Manual is dropped. */
static struct refusal choose_answer_mode(const struct user *user, struct message *invitation)
{
	if (invitation->priv_answer_mode != ANSWER_MODE_AUTO) {
		invitation->priv_answer_mode = ANSWER_MODE_ABSENT;
		return PASSED;
	}
	invitation->answer_mode = ANSWER_MODE_ABSENT;
	return user_may(user, ALLOW_FORCE_AUTO_ANSWER) ? PASSED : REFUSAL(403, WARNING_143);
}

/* A first-to-answer call goes on to those of its targets that the user may call. */
static struct refusal check_targets(const struct user *user, struct message *invitation)
{
	struct resource_list *targets = &invitation->recipients;
	const char **allowed = arena_alloc(&invitation->arena, targets->count * sizeof(*allowed));
	bool first_to_answer = call_type_of(invitation) == CALL_FIRST_TO_ANSWER;
	size_t count = 0;

	if (!allowed)
		return REFUSAL_NO_MEMORY;
	for (size_t i = 0; i < targets->count; i++) {
		if (may_call(user, targets->uris[i]))
			allowed[count++] = targets->uris[i];
	}
	if (count == 0)
		return REFUSAL(403, first_to_answer ? WARNING_153 : WARNING_144);
	*targets = (struct resource_list){ count, allowed };
	return !first_to_answer || user_may(user, ALLOW_REQUEST_FIRST_TO_ANSWER_CALL)
	               ? PASSED
	               : REFUSAL(403, WARNING_156);
}

static struct refusal check_private_rights(const struct participating *role,
                                           const struct user *user, struct message *invitation)
{
	enum call_type type = call_type_of(invitation);
	struct refusal refusal =
		user_may(user, ALLOW_PRIVATE_CALL) ? PASSED : REFUSAL(403, WARNING_107);

	/* The other two types bring their own mode, which the controlling function sets. */
	if (!refusal.status && type == CALL_PRIVATE)
		refusal = check_commencement(user, invitation);
	if (!refusal.status)
		refusal = check_targets(user, invitation);
	if (!refusal.status)
		refusal = check_media(role, invitation);
	if (!refusal.status)
		refusal = type == CALL_PRIVATE ? choose_answer_mode(user, invitation)
		                               : call_check_ambient_listening(user, invitation);
	return refusal;
}

/* TS 24.379 11.1.1.3.1.1 and 11.1.6.3 */
static struct refusal plan_private_call(const struct participating *role,
                                        struct message *invitation, struct relay_plan *plan)
{
	const struct user *user = plan->user->user;
	const struct resource_list *targets = &invitation->recipients;

	plan->kind = CALLS_PRIVATE;
	if (!route_to_private_controller(plan->routes.items, role->node,
	                                 targets->count ? targets->uris[0] : NULL))
		return REFUSAL(404, WARNING_142);
	if (!call_has_recipients(invitation))
		return REFUSAL(403, WARNING_145);

	struct refusal refusal = check_private_rights(role, user, invitation);
	if (!refusal.status)
		refusal = user_urgency_screen(user, invitation, call_sole_recipient(invitation),
		                              false, &plan->report);
	if (!refusal.status &&
	    is_at_limit(invitation, plan->user->calls[CALLS_PRIVATE], user->max_private_calls))
		refusal = REFUSAL(486, WARNING_124);
	return refusal;
}

/* TS 24.379 10.1.1.3.1.1 and 10.1.2.3.1.1 */
static struct refusal plan_group_call(const struct participating *role, struct message *invitation,
                                      struct relay_plan *plan)
{
	const char *group = call_affiliated_group(&invitation->info, invitation->info.request_uri);

	plan->kind = CALLS_GROUP;
	invitation->answer_mode = ANSWER_MODE_ABSENT;
	invitation->priv_answer_mode = ANSWER_MODE_ABSENT;
	invitation->recipients = (struct resource_list){ 0 };
	invitation->info.client_id =
		arena_strdup(&invitation->arena, affiliation_client_id(plan->user, invitation));
	if (call_type_of(invitation) == CALL_PREARRANGED &&
	    !user_may(plan->user->user, ALLOW_PREARRANGED_GROUP_CALL))
		return REFUSAL(403, WARNING_109);

	struct refusal refusal = check_media(role, invitation);
	if (refusal.status)
		return refusal;
	if (is_at_limit(invitation, plan->user->calls[CALLS_GROUP],
	                plan->user->user->max_group_calls))
		return REFUSAL(486, WARNING_103);
	refusal = user_urgency_screen(plan->user->user, invitation, group, true, &plan->report);
	if (refusal.status)
		return refusal;
	/* 9.2.2.2.12 */
	plan->affiliates = (call_type_of(invitation) == CALL_CHAT ||
	                    urgency_declared(&invitation->info) != URGENCY_NORMAL) &&
	                   !regroup_includes(plan->user, group);
	if (urgency_declared(&invitation->info) == URGENCY_NORMAL && plan->affiliates &&
	    !affiliation_is_allowed(plan->user->user, group))
		return REFUSAL(403, WARNING_120);
	if (plan->affiliates && !affiliation_has_room(plan->user, group))
		return REFUSAL(486, WARNING_102);
	if (!plan->affiliates && affiliation_is_declined(plan->user, group))
		invitation->info.client_id = UNAFFILIATED_CLIENT;
	return participating_route_to_group(plan->routes.items, role, invitation)
	               ? PASSED
	               : REFUSAL(404, WARNING_142);
}

static struct refusal plan_call(const struct participating *role, struct message *invitation,
                                struct relay_plan *plan)
{
	const struct node *node = role->node;
	struct mcptt_info *info = &invitation->info;

	if (node->directory->participating.strict && !invitation->has_feature_tags)
		return REFUSAL_NO_FEATURE_TAGS;

	enum call_type type = call_type_of(invitation);
	if (type == CALL_UNSUPPORTED)
		return REFUSAL(403, WARNING_100("a session type that is not supported"));
	info->session_type = call_type_name(type);
	invitation->has_feature_tags = true;
	return call_type_is_group(type) ? plan_group_call(role, invitation, plan)
	                                : plan_private_call(role, invitation, plan);
}

struct refusal originating_invite(struct served_user *caller, struct leg *leg,
                                  struct message *invitation)
{
	if (alias_call_needs_holders(caller, invitation))
		return alias_call_start(caller, leg, invitation);

	struct relay_plan plan = {
		.user = caller, .originating = true, .routes.count = 1, .dock = invitation->dock
	};
	struct refusal refusal = plan_call(caller->role, invitation, &plan);

	if (!refusal.status)
		refusal = relay_start(caller->role, leg, invitation, &plan);
	message_unref(plan.report);
	return refusal;
}
