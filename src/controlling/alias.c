#include "alias.h"

#include "mcptt/call/alias.h"
#include "mcptt/call/call_log.h"
#include "mcptt/call/call_type.h"

static void take_anew(struct controlling *role, struct leg *leg, const struct message *request)
{
	role->node->functions[FUNCTION_CONTROLLING].entry(role, leg, request);
}

/* TS 24.379 11.1.1.4.2 */
static void call_holders(void *role, struct leg *leg, struct message *invitation)
{
	if (call_type_of(invitation) == CALL_FIRST_TO_ANSWER) {
		take_anew(role, leg, invitation);
		return;
	}

	struct message *response = alias_redirection(invitation->info.called_functional_alias,
	                                             invitation->recipients.uris[0]);
	call_log_refused(invitation, response);
	leg_close(leg, response);
}

static bool is_about_status(const struct controlling *role, const struct message *request)
{
	return (request->method == METHOD_PUBLISH || request->method == METHOD_SUBSCRIBE) &&
	       request->event == EVENT_PRESENCE &&
	       ((request->presence && request->presence->of_aliases) ||
	        directory_alias(role->node->directory, request->info.request_uri));
}

static struct refusal take_status_request(struct controlling *role, struct leg *leg,
                                          const struct message *request)
{
	const struct directory *directory = role->node->directory;
	const struct alias *alias = directory_alias(directory, request->info.request_uri);
	struct refusal refusal = refusal_unless_endless(request);

	if (refusal.status)
		return refusal;
	/* A user would get round its participating function's checks. */
	if (directory_user_by_public_id(directory, request->asserted_identity))
		return REFUSAL(403, "only a server may address this function");
	if (!alias)
		return REFUSAL(403, "the functional alias is unknown");
	return request->method == METHOD_PUBLISH ? owned_alias_publish(role, alias, leg, request)
	                                         : owned_alias_subscribe(role, alias, leg, request);
}

/* Of an alias of ours, we know better than any participating function. */
static bool claims_falsely(const struct controlling *role, const struct message *request)
{
	const struct alias *alias =
		directory_alias(role->node->directory, request->info.functional_alias);

	return alias && !owned_alias_is_held_by(role, alias, request->info.calling_user_id);
}

static struct refusal take_without_alias(struct controlling *role, struct leg *leg,
                                         const struct message *received)
{
	struct message *request = message_derive(received);

	if (!request)
		return REFUSAL_NO_MEMORY;
	request->info.functional_alias = NULL;
	take_anew(role, leg, request);
	message_unref(request);
	return PASSED;
}

bool alias_intercept(struct controlling *role, struct leg *leg, const struct message *request)
{
	struct refusal refusal;

	if (is_about_status(role, request))
		refusal = take_status_request(role, leg, request);
	else if (claims_falsely(role, request))
		refusal = take_without_alias(role, leg, request);
	else if (request->method == METHOD_INVITE && request->info.calling_user_id &&
	         !request->is_focus && call_is_to_alias(request))
		refusal = alias_resolve(role->node, controlling_psi(role), leg, request,
		                        call_holders, role);
	else
		return false;
	if (refusal.status)
		leg_refuse(leg, request, refusal);
	return true;
}
