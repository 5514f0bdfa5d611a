#include <stdlib.h>

#include "affiliation.h"
#include "alias.h"
#include "mcptt/call/alias.h"
#include "mcptt/call/anchor.h"
#include "mcptt/call/call_type.h"
#include "mcptt/media/dock.h"
#include "records.h"
#include "relay_private.h"
#include "user_urgency.h"

enum {
	MAX_REDIRECTIONS = 3
};

void relay_free(struct relay *relay)
{
	stored_forget(&relay->stored);
	dock_unref(relay->dock);
	relay_close_media(relay);
	relay_set_remote_controller(relay, false);

	session_name_release(&relay->role->sessions, relay->name);
	message_unref(relay->report);
	message_unref(relay->invitation);
	message_unref(relay->offer_received);
	message_unref(relay->offer_sent);
	free(relay->client_id);
	free(relay);
}

void relay_release(struct relay *relay, const struct side *by, const struct message *reason)
{
	relay_note_end(relay, by, reason);

	/* TS 24.379 11.1.6.3: the user who is listened to gets a bare BYE. */
	bool discreet = relay->answered && relay->user->listened_to == relay;
	relay_remove_from_user(relay, by, reason);
	leg_close(client_side(relay)->leg, discreet ? message_new(200) : message_ref(reason));
	leg_close(opposite(client_side(relay))->leg, reason);
	relay_free(relay);
}

static void name_session(struct relay *relay, const struct message *from_focus)
{
	if (relay->name || relay->kind != CALLS_GROUP || !from_focus->is_focus)
		return;
	relay->name = session_name_get(&relay->role->sessions, from_focus, group_of(relay));
	if (relay->name)
		relay->session = relay->name->token;
}

/* RFC 3325 7, at the edge of the network. */
static void withhold_identity(struct message *message)
{
	if (!message->privacy)
		return;
	message->asserted_identity = NULL;
	if (message->info.calling_user_id)
		message->info.calling_user_id = ANONYMOUS_URI;
	if (message->status)
		message->info.called_party_id = NULL;
	message->info.client_id = NULL;
	message->info.functional_alias = NULL;
}

/*
 * TS 24.379 4.5: a client knows the call by an identity of ours, and we are no focus to the
 * controller.
 */
static struct message *pass_on(const struct side *to, const struct message *received)
{
	struct relay *relay = to->relay;
	struct message *message = message_derive(received);

	if (!message)
		return NULL;
	message->is_focus = is_client(to);
	message->session = (struct session_token){ 0 };
	if (!is_client(to)) {
		alias_screen_sent(relay->user, message);
		return message;
	}
	name_session(relay, received);
	message->session = relay->session;
	message->info.mkfc_gktps = NULL; /* keys for servers (6.3.2.2.9) */
	withhold_identity(message);
	return message;
}

static struct message *pass_on_offer(const struct side *to, const struct message *received)
{
	struct message *offer = pass_on(to, received);

	if (offer)
		offer->sdp = relay_rewrite_offer(&offer->arena, to, received->sdp);
	message_keep(&to->relay->offer_received, received);
	message_keep(&to->relay->offer_sent, offer);
	return offer;
}

static struct refusal invite(struct relay *relay, const struct route *route, size_t count)
{
	relay_set_remote_controller(relay, relay->originating
	                                           ? route->function == FUNCTION_GATEWAY
	                                           : !relay->invitation->from_this_server);
	int err = relay_open_media(relay, route);
	if (err)
		return refusal_from_errno(err);
	relay->callee.leg = route_open(relay->role->node, route, count,
	                               pass_on_offer(&relay->callee, relay->invitation),
	                               &relay_events, &relay->callee);
	return relay->callee.leg ? PASSED : REFUSAL_NO_MEMORY;
}

/* NULL if the answer cannot be used: the call is then released and gone. */
static struct message *pass_on_answer(const struct side *answerer, const struct message *received)
{
	struct relay *relay = answerer->relay;
	struct refusal refusal =
		anchor_check_change(relay->role->node, answerer->endpoint, received);
	struct message *answer = refusal.status ? NULL : pass_on(opposite(answerer), received);

	if (answer)
		answer->sdp = relay_rewrite_answer(&answer->arena, answerer, received->sdp);
	if (!refusal.status)
		refusal = refusal_from_errno(
			relay_connect_media(answerer, received, answer ? answer->sdp : NULL));
	if (answer && relay->report && !is_client(answerer))
		message_add_warning(answer, WARNING_149);
	if (!refusal.status)
		return answer;
	message_unref(answer);
	relay_release(relay, NULL, refusal_message(refusal));
	return NULL;
}

static void progress(void *owner, const struct message *response)
{
	const struct side *caller = opposite(owner);

	leg_progress(caller->leg, pass_on(caller, response));
}

/* Only the focus knew through which of its groups the user takes part in a temporary group. */
static void learn_constituent(struct relay *relay, const struct message *answer)
{
	if (!relay->originating || relay->invitation->info.associated_group_id ||
	    !answer->info.associated_group_id)
		return;

	struct message *invitation = message_derive(relay->invitation);
	if (!invitation)
		return;
	invitation->info.associated_group_id =
		arena_strdup(&invitation->arena, answer->info.associated_group_id);
	message_unref(relay->invitation);
	relay->invitation = invitation;
}

static void answered(void *owner, const struct message *received)
{
	struct side *callee = owner;
	struct relay *relay = callee->relay;

	learn_constituent(relay, received);

	struct message *answer = pass_on_answer(callee, received);
	if (!answer)
		return;
	if (relay->unconfirmed)
		answer->answer_state = ANSWER_STATE_CONFIRMED;
	relay->answered = true;
	stored_keep(&relay->stored, relay->role->node->store, &relay_stored);
	relay_identify_client(relay, relay->originating ? relay->invitation : received);
	if (relay->affiliates)
		affiliation_add_implicitly(relay->user, relay->invitation);
	relay_note_answer(relay, answer);
	leg_answer(relay->caller.leg, answer);
}

static void confirmed(void *owner)
{
	struct side *side = owner;
	struct relay *relay = side->relay;

	leg_confirm(opposite(side)->leg);
	if (side->endpoint && is_client(side))
		endpoint_confirm(side->endpoint);
	if (is_client(side) && relay->report) {
		leg_notify(side->leg, relay->report);
		relay->report = NULL;
		stored_touch(&relay->stored);
	}
}

/* A client has nothing to say by INFO, and the controller would believe whatever it said. */
static void notified(void *owner, const struct message *info)
{
	if (!is_client(owner))
		leg_notify(opposite(owner)->leg, message_ref(info));
}

static void drop_report(struct relay *relay)
{
	if (relay->report)
		stored_touch(&relay->stored);
	message_keep(&relay->report, NULL);
}

/* What our client asks of the call's urgency is checked like its INVITE. */
static struct refusal screen_offer(struct relay *relay, struct message *offer)
{
	const char *target = relay->kind == CALLS_GROUP ? group_of(relay)
	                     : relay->originating       ? call_sole_recipient(relay->invitation)
	                                                : relay->invitation->info.calling_user_id;

	if (!mcptt_info_is_empty(&offer->info))
		offer->info.calling_user_id = arena_strdup(&offer->arena, relay->user->user->id);
	drop_report(relay);
	return user_urgency_screen(relay->user->user, offer, target, relay->kind == CALLS_GROUP,
	                           &relay->report);
}

static void modify(void *owner, const struct message *received)
{
	struct side *from = owner;
	struct side *to = opposite(from);
	const struct node *node = from->relay->role->node;
	struct message *offer = message_derive(received);
	struct refusal refusal =
		offer ? anchor_check_offer(node, offer->sdp, 0) : REFUSAL_NO_MEMORY;

	if (!refusal.status)
		refusal = anchor_check_change(node, from->endpoint, offer);
	if (!refusal.status && is_client(from))
		refusal = screen_offer(from->relay, offer);
	if (refusal.status)
		leg_reply(from->leg, refusal_message(refusal));
	else
		leg_modify(to->leg, pass_on_offer(to, offer));
	message_unref(offer);
}

static void modified(void *owner, const struct message *received)
{
	struct side *offerer = opposite(owner);

	if (received->status >= 300) {
		drop_report(offerer->relay);
		leg_reply(offerer->leg, pass_on(offerer, received));
		return;
	}

	struct message *answer = pass_on_answer(owner, received);
	if (!answer)
		return;
	relay_note_change(offerer->relay, offerer->relay->offer_received);
	leg_reply(offerer->leg, answer);
}

/* TS 24.379 6.3.2.1.10: another controlling function has the group. False if it is not followed. */
static bool follow_redirection(struct relay *relay, const struct message *response)
{
	struct route route;

	if (!relay->originating || relay->kind != CALLS_GROUP || response->status != 302 ||
	    relay->redirections++ == MAX_REDIRECTIONS ||
	    !route_to_controller_at(&route, relay->role->node, response->contact))
		return false;

	struct message *invitation = message_derive(relay->invitation);
	if (!invitation)
		return false;
	if (response->info.request_uri)
		invitation->info.request_uri = response->info.request_uri;
	message_borrow(invitation, response);
	message_unref(relay->invitation);
	relay->invitation = invitation;
	relay_close_media(relay);

	struct refusal refusal = invite(relay, &route, 1);
	if (refusal.status)
		relay_release(relay, NULL, refusal_message(refusal));
	return true;
}

static void closed(void *owner, const struct message *reason)
{
	struct side *side = owner;

	side->leg = NULL;
	if (side->relay->originating && alias_is_redirection(side->relay->invitation, reason))
		relay_release(side->relay, side,
		              alias_redirection(call_sole_recipient(side->relay->invitation),
		                                reason->info.request_uri));
	else if (!follow_redirection(side->relay, reason))
		relay_release(side->relay, side, message_ref(reason));
}

const struct leg_events relay_events = {
	.progress = progress,
	.answered = answered,
	.confirmed = confirmed,
	.notified = notified,
	.modify = modify,
	.modified = modified,
	.closed = closed,
};

/* TS 24.379 6.3.2.2.5.2 */
static void send_unconfirmed(const struct relay *relay)
{
	struct message *response = message_new(183);

	if (response)
		response->answer_state = ANSWER_STATE_UNCONFIRMED;
	leg_progress(relay->caller.leg, response);
}

struct refusal relay_start(struct participating *role, struct leg *caller,
                           const struct message *invitation, const struct relay_plan *plan)
{
	struct relay *relay = malloc(sizeof(*relay));

	if (!relay)
		return REFUSAL_NO_MEMORY;
	*relay = (struct relay){
		.role = role,
		.caller = { .relay = relay, .leg = caller },
		.callee = { .relay = relay },
		.dock = dock_ref(plan->dock),
		.invitation = message_ref(invitation),
		.user = plan->user,
		.kind = plan->kind,
		.originating = plan->originating,
		.affiliates = plan->affiliates,
		.unconfirmed = plan->unconfirmed,
		.report = message_ref(plan->report),
	};

	session_token_make(&relay->session, SESSION_FOR_CLIENTS);
	leg_accept(caller, &relay_events, &relay->caller);
	relay_add_to_user(relay);

	struct refusal refusal = invitation->arena.failed
	                                 ? REFUSAL_NO_MEMORY
	                                 : invite(relay, plan->routes.items, plan->routes.count);
	if (refusal.status)
		relay_release(relay, NULL, refusal_message(refusal));
	else if (relay->unconfirmed)
		send_unconfirmed(relay);
	else if (relay->dock && relay->originating) /* the REFER waits for this */
		leg_progress(caller, message_new(100));
	return PASSED;
}
