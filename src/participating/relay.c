#include "relay.h"

#include <errno.h>
#include <stdlib.h>

#include "affiliation.h"
#include "alias.h"
#include "mcptt/call/alias.h"
#include "mcptt/call/anchor.h"
#include "mcptt/call/call_log.h"
#include "mcptt/call/call_type.h"
#include "mcptt/media/dock.h"
#include "sdp.h"
#include "user_urgency.h"

enum {
	MAX_REDIRECTIONS = 3
};

struct side {
	struct relay *relay;
	struct leg *leg;
	struct endpoint *endpoint;
};

struct relay {
	struct participating *role;
	struct side caller;
	struct side callee;
	struct bridge *bridge;
	struct dock *dock;
	const struct message *invitation;
	const struct message *offer_received; /* the open offer, as it came and as it went on */
	const struct message *offer_sent;
	struct session_token session; /* the identity that we give our client for the call */
	struct session_name *name;    /* which, for a group call, outlives the relay */
	const struct message *report; /* the INFO that our client gets after its ACK */
	struct served_user *user;
	enum call_kind kind;
	bool originating;
	bool affiliates;
	bool unconfirmed;
	bool remote_controller; /* then the call is ours to anchor, count and log */
	bool answered;
	unsigned redirections;
};

static const struct leg_events events;

static struct side *opposite(const struct side *side)
{
	return side == &side->relay->caller ? &side->relay->callee : &side->relay->caller;
}

static struct side *client_side(struct relay *relay)
{
	return relay->originating ? &relay->caller : &relay->callee;
}

/* What goes into the SDP towards that side. */
static const struct endpoint_local *local_media(const struct side *side)
{
	static const struct endpoint_local nothing_anchored;

	if (side->endpoint)
		return endpoint_local(side->endpoint);
	return side->relay->remote_controller ? &nothing_anchored : NULL;
}

static void set_remote_controller(struct relay *relay, bool remote)
{
	struct node *node = relay->role->node;

	node->calls_active = node->calls_active - relay->remote_controller + remote;
	relay->remote_controller = remote;
}

static void close_media(struct relay *relay)
{
	bridge_close(relay->bridge);
	relay->bridge = NULL;
	relay->caller.endpoint = NULL;
	relay->callee.endpoint = NULL;
}

/* Takes over `reason`. `by` is the side that left, or NULL if we end the call. */
static void release(struct relay *relay, const struct side *by, const struct message *reason)
{
	if (!relay->answered && (relay->remote_controller || !by))
		call_log_refused(relay->invitation, reason);
	else if (relay->remote_controller)
		call_log_released(relay->invitation,
		                  !by                    ? NULL
		                  : by == &relay->caller ? "calling-side"
		                                         : "called-side",
		                  reason);
	/* TS 24.379 11.1.6.3: the user who is listened to gets a bare BYE. */
	bool discreet = relay->answered && relay->user->listened_to == relay;
	leg_close(client_side(relay)->leg, discreet ? message_new(200) : message_ref(reason));
	leg_close(opposite(client_side(relay))->leg, reason);
	if (relay->user->listened_to == relay)
		relay->user->listened_to = NULL;
	dock_unref(relay->dock);
	close_media(relay);
	set_remote_controller(relay, false);
	relay->user->calls[relay->kind]--;
	session_name_release(&relay->role->sessions, relay->name);
	message_unref(relay->report);
	message_unref(relay->invitation);
	message_unref(relay->offer_received);
	message_unref(relay->offer_sent);
	free(relay);
}

/* Rule P8: both sides are on the session's ports. The client's payload types were fixed before the
 * call. */
static int open_docked_media(struct relay *relay)
{
	static const struct bridge_settings mapping = { .mode = BRIDGE_RELAY,
		                                        .maps_payload_types = true };
	struct side *client = client_side(relay);
	int err = bridge_open(&relay->bridge, relay->role->node->media, BRIDGE_PORTS_PER_ENDPOINT);

	if (!err)
		err = endpoint_open_docked(&client->endpoint, relay->bridge, relay->dock);
	if (!err)
		err = endpoint_open_beside(&opposite(client)->endpoint, relay->bridge, relay->dock);
	return err ? err : bridge_start(relay->bridge, &mapping);
}

static int open_media(struct relay *relay, const struct route *route)
{
	static const struct bridge_settings transparent = { .mode = BRIDGE_RELAY };
	struct media *media = relay->role->node->media;
	const struct sdp *offer = relay->invitation->sdp;
	unsigned streams = participating_streams(relay->role) &
	                   (anchor_floor_control(offer) ? ~0U : ENDPOINT_SPEECH);

	if (relay->remote_controller && relay->dock)
		return open_docked_media(relay);
	if (!relay->remote_controller || !streams)
		return 0;
	int family = anchor_family(relay->invitation, streams);
	int err = bridge_open(&relay->bridge, media, BRIDGE_PORTS_PER_ENDPOINT);
	if (!err)
		err = endpoint_open(&relay->caller.endpoint, relay->bridge, family, streams);
	if (!err)
		err = endpoint_open(&relay->callee.endpoint, relay->bridge,
		                    media_family(media, route->family ? route->family : family),
		                    streams);
	return err ? err : bridge_start(relay->bridge, &transparent);
}

static bool is_client(const struct side *side)
{
	return side == client_side(side->relay);
}

static const char *group_of(const struct relay *relay)
{
	const struct mcptt_info *info = &relay->invitation->info;

	return relay->originating ? info->request_uri : info->calling_group_id;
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
		message->info.calling_user_id = "sip:anonymous@anonymous.invalid";
	message->info.client_id = NULL;
	message->info.functional_alias = NULL;
}

/* TS 24.379 4.5: a client knows the call by an identity of ours, and we are no focus to the
 * controller. */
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
		offer->sdp = participating_offer(&offer->arena, received->sdp, local_media(to));
	message_keep(&to->relay->offer_received, received);
	message_keep(&to->relay->offer_sent, offer);
	return offer;
}

static struct refusal invite(struct relay *relay, const struct route *route, size_t count)
{
	set_remote_controller(relay, relay->originating ? route->function == FUNCTION_GATEWAY
	                                                : !relay->invitation->from_this_server);
	int err = open_media(relay, route);
	if (err)
		return refusal_from_errno(err);
	relay->callee.leg = route_open(relay->role->node, route, count,
	                               pass_on_offer(&relay->callee, relay->invitation), &events,
	                               &relay->callee);
	return relay->callee.leg ? PASSED : REFUSAL_NO_MEMORY;
}

static int connect_media(const struct side *answerer, const struct message *answer_received,
                         const struct sdp *answer_sent)
{
	const struct relay *relay = answerer->relay;

	if (!answer_sent)
		return -ENOMEM;
	if (!relay->bridge)
		return 0;
	int err = anchor_connect(answerer->endpoint, answer_received, relay->offer_sent->sdp);
	return err ? err
	           : anchor_connect(opposite(answerer)->endpoint, relay->offer_received,
	                            answer_sent);
}

static struct sdp *rewrite_answer(struct arena *arena, const struct side *answerer,
                                  const struct sdp *received)
{
	const struct relay *relay = answerer->relay;
	const struct sdp *offer = relay->offer_received->sdp;
	struct sdp *answer =
		participating_answer(arena, received, offer, local_media(opposite(answerer)));

	if (answer && relay->dock && relay->bridge && is_client(answerer))
		participating_renumber(answer, offer);
	return arena->failed ? NULL : answer;
}

/* NULL if the answer cannot be used: the call is then released and gone. */
static struct message *pass_on_answer(const struct side *answerer, const struct message *received)
{
	struct relay *relay = answerer->relay;
	struct refusal refusal =
		anchor_check_change(relay->role->node, answerer->endpoint, received);
	struct message *answer = refusal.status ? NULL : pass_on(opposite(answerer), received);

	if (answer)
		answer->sdp = rewrite_answer(&answer->arena, answerer, received->sdp);
	if (!refusal.status)
		refusal = refusal_from_errno(
			connect_media(answerer, received, answer ? answer->sdp : NULL));
	if (answer && relay->report && !is_client(answerer))
		message_add_warning(answer, WARNING_149);
	if (!refusal.status)
		return answer;
	message_unref(answer);
	release(relay, NULL, refusal_message(refusal));
	return NULL;
}

static void progress(void *owner, const struct message *response)
{
	const struct side *caller = opposite(owner);

	leg_progress(caller->leg, pass_on(caller, response));
}

static void answered(void *owner, const struct message *received)
{
	struct side *callee = owner;
	struct relay *relay = callee->relay;
	struct message *answer = pass_on_answer(callee, received);

	if (!answer)
		return;
	if (relay->unconfirmed)
		answer->answer_state = ANSWER_STATE_CONFIRMED;
	relay->answered = true;
	if (relay->affiliates)
		affiliation_add_implicitly(relay->user, relay->invitation);
	if (relay->remote_controller)
		call_log_set_up(relay->invitation, sdp_control(answer->sdp));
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
	}
}

/* A client has nothing to say by INFO, and the controller would believe whatever it said. */
static void notified(void *owner, const struct message *info)
{
	if (!is_client(owner))
		leg_notify(opposite(owner)->leg, message_ref(info));
}

/* What our client asks of the call's urgency is checked like its INVITE. */
static struct refusal screen_offer(struct relay *relay, struct message *offer)
{
	const char *target = relay->kind == CALLS_GROUP ? group_of(relay)
	                     : relay->originating       ? call_sole_recipient(relay->invitation)
	                                                : relay->invitation->info.calling_user_id;

	if (!mcptt_info_is_empty(&offer->info))
		offer->info.calling_user_id = arena_strdup(&offer->arena, relay->user->user->id);
	message_keep(&relay->report, NULL);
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
		message_keep(&offerer->relay->report, NULL);
		leg_reply(offerer->leg, pass_on(offerer, received));
		return;
	}

	struct message *answer = pass_on_answer(owner, received);
	if (answer)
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
	close_media(relay);

	struct refusal refusal = invite(relay, &route, 1);
	if (refusal.status)
		release(relay, NULL, refusal_message(refusal));
	return true;
}

static void closed(void *owner, const struct message *reason)
{
	struct side *side = owner;

	side->leg = NULL;
	if (side->relay->originating && alias_is_redirection(side->relay->invitation, reason))
		release(side->relay, side,
		        alias_redirection(call_sole_recipient(side->relay->invitation),
		                          reason->info.request_uri));
	else if (!follow_redirection(side->relay, reason))
		release(side->relay, side, message_ref(reason));
}

static const struct leg_events events = {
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

/* TS 24.379 11.1.6.3: any other call by or to a user ends the listening to it. */
static void mind_ambient_listening(struct relay *relay)
{
	struct served_user *user = relay->user;

	if (user->listened_to) {
		struct message *reason =
			message_refusal(480, NULL, "the user who was listened to has another call");

		if (reason)
			reason->info.release_reason =
				relay->originating ? "call-request-initiated-by-listened-to-client"
						   : "call-request-for-listened-to-client";
		release(user->listened_to, NULL, reason);
	}
	if (call_type_of(relay->invitation) == CALL_AMBIENT_LISTENING &&
	    relay->originating == call_is_local_init(relay->invitation))
		user->listened_to = relay;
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
	relay->user->calls[relay->kind]++;
	session_token_make(&relay->session, SESSION_FOR_CLIENTS);
	leg_accept(caller, &events, &relay->caller);
	mind_ambient_listening(relay);

	struct refusal refusal = invitation->arena.failed
	                                 ? REFUSAL_NO_MEMORY
	                                 : invite(relay, plan->routes.items, plan->routes.count);
	if (refusal.status)
		release(relay, NULL, refusal_message(refusal));
	else if (relay->unconfirmed)
		send_unconfirmed(relay);
	else if (relay->dock && relay->originating) /* the REFER waits for this */
		leg_progress(caller, message_new(100));
	return PASSED;
}
