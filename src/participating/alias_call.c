#include "alias_call.h"

#include "mcptt/call/alias.h"
#include "mcptt/call/call_log.h"
#include "mcptt/call/call_type.h"

bool alias_call_needs_holders(const struct served_user *caller, const struct message *invitation)
{
	return call_is_to_alias(invitation) && (invitation->dock || !may_call(caller->user, NULL));
}

static struct refusal call_one(struct served_user *caller, struct leg *leg,
                               struct message *invitation)
{
	struct resource_list *holders = &invitation->recipients;
	size_t first = 0;

	while (first < holders->count && !may_call(caller->user, holders->uris[first]))
		first++;
	if (first == holders->count)
		return REFUSAL(403, WARNING_144);
	*holders = (struct resource_list){ 1, &holders->uris[first] };
	if (invitation->dock)
		return originating_invite(caller, leg, invitation);

	struct message *response =
		alias_redirection(invitation->info.called_functional_alias, holders->uris[0]);
	call_log_refused(invitation, response);
	leg_close(leg, response);
	return PASSED;
}

/* The call now passes every check as one to those users. */
static void call_holders(void *role, struct leg *leg, struct message *invitation)
{
	struct served_user *caller = served_user_find(role, invitation->info.calling_user_id);
	struct refusal refusal;

	if (!caller || caller->user->disabled) /* by a reload meanwhile */
		refusal = REFUSAL(404, WARNING_141);
	else if (call_type_of(invitation) == CALL_FIRST_TO_ANSWER)
		refusal = originating_invite(caller, leg, invitation);
	else
		refusal = call_one(caller, leg, invitation);
	if (refusal.status)
		leg_refuse(leg, invitation, refusal);
}

struct refusal alias_call_start(struct served_user *caller, struct leg *leg,
                                const struct message *invitation)
{
	if (!user_may(caller->user, ALLOW_PRIVATE_CALL))
		return REFUSAL(403, WARNING_107);
	return alias_resolve(caller->role->node, participating_psi(caller->role), leg, invitation,
	                     call_holders, caller->role);
}
