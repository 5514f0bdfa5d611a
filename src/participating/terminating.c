/* The called user's participating function: its checks, and the choice of commencement mode. */
#include "mcptt/call/anchor.h"
#include "mcptt/call/call_type.h"
#include "relay.h"
#include "role.h"

static bool accepts_calls_from(const struct user *user, const char *caller)
{
	return user->incoming_private_call_list.count == 0 ||
	       user_may(user, ALLOW_TO_RECEIVE_PRIVATE_CALL_FROM_ANY_USER) ||
	       uri_list_has(&user->incoming_private_call_list, caller);
}

static bool is_group_call(const struct message *invitation)
{
	enum call_type type = call_type_of(invitation);

	return type == CALL_PREARRANGED || type == CALL_CHAT;
}

/* TS 24.379 11.1.1.3.2 and 10.1.1.3.2 */
static struct refusal check(const struct participating *role, const struct message *invitation,
                            const struct user *user)
{
	if (!invitation->is_focus)
		return REFUSAL(403, WARNING_104);
	if (!user || !user->contact)
		return REFUSAL(404, "the called user is unknown or not signed on");
	if (!is_group_call(invitation) && !user_may(user, ALLOW_PRIVATE_CALL_PARTICIPATION))
		return REFUSAL(403, WARNING_127);
	if (!is_group_call(invitation) &&
	    !accepts_calls_from(user, invitation->info.calling_user_id))
		return REFUSAL(403, WARNING_159);
	/* Our own controlling function offers our own ports, which nobody else may name. */
	return invitation->from_this_server ? PASSED
	                                    : anchor_check_offer(role->node, invitation->sdp,
	                                                         participating_streams(role));
}

/* TS 24.379 6.3.2.2.5 and 6.3.2.2.6. True if the client is sure to answer by itself. */
static bool choose_commencement(struct message *invitation, const struct user *user)
{
	if (invitation->priv_answer_mode == ANSWER_MODE_AUTO) {
		invitation->answer_mode = ANSWER_MODE_ABSENT;
		return true;
	}
	if (invitation->priv_answer_mode == ANSWER_MODE_MANUAL)
		invitation->answer_mode = ANSWER_MODE_MANUAL;
	else if (invitation->answer_mode == ANSWER_MODE_ABSENT)
		invitation->answer_mode =
			user->manual_answer ? ANSWER_MODE_MANUAL : ANSWER_MODE_AUTO;
	return invitation->answer_mode == ANSWER_MODE_AUTO && !user->manual_answer;
}

void terminating_take(void *role, struct leg *leg, const struct message *received)
{
	const struct directory *directory = ((struct participating *)role)->node->directory;
	/* Annex H.3 shows the callee in mcptt-called-party-id, and some servers follow it. */
	const char *callee = received->info.request_uri ? received->info.request_uri
	                                                : received->info.called_party_id;
	const struct user *user = directory_user(directory, callee);
	struct refusal refusal = check(role, received, user);
	struct message *invitation = refusal.status ? NULL : message_derive(received);

	if (!invitation) {
		if (!refusal.status)
			refusal = REFUSAL_NO_MEMORY;
		if (received->from_this_server) /* the controlling function logs the outcome */
			leg_close(leg, refusal_message(refusal));
		else
			refuse_invitation(leg, received, refusal);
		return;
	}
	invitation->recipients = (struct resource_list){ 0 };

	const struct relay_plan plan = {
		.user = user,
		.kind = is_group_call(received) ? USAGE_GROUP_CALLS : USAGE_PRIVATE_CALLS,
		.unconfirmed = choose_commencement(invitation, user),
		.route = route_to_client(user),
	};
	relay_start(role, leg, invitation, &plan);
}
