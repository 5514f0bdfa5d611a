/* The called user's participating function: its checks, and the choice of commencement mode. */
#include "alias.h"
#include "mcptt/call/anchor.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/urgency.h"
#include "pre_established.h"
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
	return call_type_is_group(call_type_of(invitation));
}

/* TS 24.379 11.1.1.3.2 and 10.1.1.3.2 */
static struct refusal check(const struct participating *role, const struct message *invitation,
                            const struct user *user)
{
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

/* TS 24.379 6.3.2.2.5 and 6.3.2.2.6. True if a client is sure to answer by itself. */
static bool choose_commencement(struct message *invitation, struct routes *clients)
{
	enum answer_mode asked = invitation->priv_answer_mode == ANSWER_MODE_MANUAL
	                                 ? ANSWER_MODE_MANUAL
	                                 : invitation->answer_mode;
	bool forced = invitation->priv_answer_mode == ANSWER_MODE_AUTO;
	bool automatic = forced;

	invitation->answer_mode = forced ? ANSWER_MODE_ABSENT : asked;
	for (size_t i = 0; i < clients->count; i++) {
		enum answer_mode *setting = &clients->items[i].answer_mode;

		automatic |= *setting == ANSWER_MODE_AUTO && asked != ANSWER_MODE_MANUAL;
		if (forced || asked)
			*setting = ANSWER_MODE_ABSENT;
	}
	return automatic;
}

/*
 * TS 24.379 6.3.2.2.5.3: a call that must be shown or answered in a special way takes the session's
 * place.
 */
static void use_pre_established_session(struct relay_plan *plan, struct message *invitation)
{
	struct pre_established *session = pre_established_choose(plan->user, invitation);

	invitation->replaces = NULL;
	/*
	 * A session would answer before the user's other clients rang, and they know nothing to
	 * replace.
	 */
	if (!session || plan->routes.count > 1)
		return;
	if (invitation->priv_answer_mode || urgency_declared(&invitation->info) != URGENCY_NORMAL) {
		invitation->replaces =
			arena_strdup(&invitation->arena, session->invitation->dialog_id);
		return;
	}
	plan->routes.items[0] = pre_established_claim(session, invitation);

	plan->dock = session->dock;
	plan->unconfirmed = false;
}

struct refusal terminating_invite(struct served_user *callee, struct leg *leg,
                                  const struct message *received)
{
	bool group_call = is_group_call(received);
	struct relay_plan plan = { .user = callee,
		                   .kind = group_call ? CALLS_GROUP : CALLS_PRIVATE };
	struct refusal refusal = check(callee->role, received, callee->user);

	if (refusal.status)
		return refusal;
	reach_clients(
		&plan.routes, callee,
		group_call ? call_affiliated_group(&received->info, received->info.calling_group_id)
			   : NULL);
	if (plan.routes.count == 0)
		return REFUSAL(480, WARNING_120);

	struct message *invitation = message_derive(received);
	if (!invitation)
		return REFUSAL_NO_MEMORY;
	invitation->recipients = (struct resource_list){ 0 };
	alias_screen_delivered(callee, invitation);
	plan.unconfirmed = choose_commencement(invitation, &plan.routes);
	use_pre_established_session(&plan, invitation);
	refusal = relay_start(callee->role, leg, invitation, &plan);
	message_unref(invitation);
	return refusal;
}
