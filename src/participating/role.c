/* The two entries of the role: whose request it is, and which procedure takes it. */
#include "role.h"

#include <errno.h>
#include <stdlib.h>

#include "affiliation.h"
#include "alert.h"
#include "alias.h"
#include "alias_link.h"
#include "group_owner.h"
#include "mcptt/call/forward.h"
#include "mcptt/wire/uri.h"
#include "pre_established.h"
#include "reach.h"
#include "records.h"
#include "registrar.h"
#include "regroup.h"
#include "review.h"
#include "settings.h"
#include "user_ledger.h"
#include "user_message.h"

#define AFFILIATION_COMMAND_TYPE "application/vnd.3gpp.mcptt-affiliation-command+xml"

const char *participating_psi(const struct participating *role)
{
	return role->node->directory->participating.psis.items[0];
}

unsigned participating_streams(const struct participating *role)
{
	return ENDPOINT_CONTROL |
	       (role->node->directory->participating.anchor_speech ? ENDPOINT_SPEECH : 0);
}

bool participating_route_to_group(struct route *out, const struct participating *role,
                                  struct message *request)
{
	const struct session_name *name =
		session_name_find(&role->sessions, &request->target_session);
	const char *group_id = call_affiliated_group(&request->info, request->info.request_uri);

	/* The focus need not be the group's owner, if that has handed its members over. */
	if (!(name && route_to_controller_at(out, role->node, name->psi)) &&
	    !(group_id && route_to_group_controller(out, role->node, group_id)))
		return false;
	request->target_session = name ? name->local : (struct session_token){ 0 };
	if (name && !name->local.text[0])
		out->destination.target = name->focus;
	return true;
}

/* The group that a request is for, where the client says so by the Request-URI. */
static struct refusal resolve_target(const struct served_user *sender, struct message *request)
{
	const struct participating *role = sender->role;
	const struct session_name *name =
		session_name_find(&role->sessions, &request->target_session);

	if (name)
		request->info.request_uri = arena_strdup(&request->arena, name->group_id);
	else if (request->target_session.text[0])
		return REFUSAL(404, WARNING_137);
	else if (!request->info.request_uri &&
	         !route_is_ours(role->node, request->destination.target))
		request->info.request_uri = request->destination.target;
	if (name)
		request->info.associated_group_id = NULL;
	else if (request->info.request_uri && !request->info.associated_group_id && !request->event)
		request->info.associated_group_id = arena_strdup(
			&request->arena, regroup_constituent(sender, request->info.request_uri));
	return PASSED;
}

/* TS 24.379 10.1.3.3: we stay in the path of a subscription to a call's roster. */
static struct refusal take_roster_subscription(struct served_user *sender, struct leg *leg,
                                               struct message *request)
{
	struct route route;

	if (!participating_route_to_group(&route, sender->role, request))
		return REFUSAL(404, WARNING_137);
	forward(sender->role->node, leg, message_derive(request), &route, 1);
	return PASSED;
}

/* TS 24.379 9.2.2.2.3, 9.2.2.2.4 and 9.2.2.2.8: a request about the affiliations of a user. */
static struct refusal check_affiliation_request(const struct served_user *sender,
                                                struct message *request)
{
	enum action right = request->method == METHOD_SUBSCRIBE
	                            ? ALLOW_REQUEST_AFFILIATED_GROUPS
	                            : ALLOW_REQUEST_TO_AFFILIATE_OTHER_USERS;

	if (request->method == METHOD_MESSAGE &&
	    !message_other_part(request, AFFILIATION_COMMAND_TYPE))
		return REFUSAL(415, "the MESSAGE has no body that this server acts on");
	if (!request->info.request_uri)
		request->info.request_uri = request->info.calling_user_id;
	if (uri_equal(request->info.request_uri, sender->user->id) || user_may(sender->user, right))
		return PASSED;
	return REFUSAL(403, WARNING_100("user authorisation"));
}

/* It goes to the participating function of the user whom it is about, here or elsewhere. */
static struct refusal take_affiliation_request(struct served_user *sender, struct leg *leg,
                                               struct message *request)
{
	struct node *node = sender->role->node;
	struct refusal refusal = check_affiliation_request(sender, request);
	struct route route;

	if (refusal.status)
		return refusal;
	/* At worst it leads back here, and to 404. */
	route_to_user(&route, node, request->info.request_uri);
	request->asserted_identity = arena_strdup(&request->arena, participating_psi(sender->role));
	forward(node, leg, message_derive(request), &route, 1);
	return PASSED;
}

/*
 * Each procedure accepts the leg unless it gives a refusal, and takes a reference to what it keeps.
 */
static struct refusal dispatch(struct served_user *sender, struct leg *leg, struct message *request)
{
	if (request->regroup)
		return regroup_take_request(sender, leg, request);
	if (request->method == METHOD_REFER)
		return pre_established_take_refer(sender, leg, request);
	if (request->method == METHOD_INVITE &&
	    route_is_pre_establishing(sender->role->node, request))
		return pre_established_take_invite(sender, leg, request);

	struct refusal refusal = resolve_target(sender, request);
	if (refusal.status)
		return refusal;
	if (request->method == METHOD_INVITE)
		return originating_invite(sender, leg, request);
	if (request->method == METHOD_PUBLISH && request->event != EVENT_PRESENCE)
		return REFUSAL(489, "this event package is not published");
	if (alias_is_subject(sender, request))
		return alias_take(sender, leg, request);
	if (request->event == EVENT_POC_SETTINGS)
		return settings_subscribe(sender, leg, request);
	if (request->event == EVENT_CONFERENCE)
		return take_roster_subscription(sender, leg, request);
	if (user_message_of(request))
		return user_message_take(sender, leg, request);
	return alert_is_one(request) ? alert_take(sender, leg, request)
	                             : take_affiliation_request(sender, leg, request);
}

static void take_from_user(struct served_user *sender, struct leg *leg,
                           const struct message *received)
{
	struct message *request = message_derive(received);

	if (!request) {
		leg_refuse(leg, received, REFUSAL_NO_MEMORY);
		return;
	}
	/* Who is asking is for us to say, whatever the client wrote. */
	request->info.calling_user_id = arena_strdup(&request->arena, sender->user->id);
	request->info.calling_group_id = NULL;
	alias_screen_sent(sender, request);

	struct refusal refusal =
		request->arena.failed ? REFUSAL_NO_MEMORY : dispatch(sender, leg, request);
	if (refusal.status)
		leg_refuse(leg, request, refusal);
	message_unref(request);
}

static void take_originating(void *role, struct leg *leg, const struct message *request)
{
	const struct directory *directory = ((struct participating *)role)->node->directory;
	const char *identity = request->registration ? request->registration->public_id
	                                             : request->asserted_identity;
	const struct user *user = directory_user_by_public_id(directory, identity);
	struct served_user *sender = user ? served_user_get(role, user) : NULL;

	if (request->registration && !request->origin.trusted &&
	    !uri_equal(identity, request->asserted_identity))
		leg_refuse(leg, request, REFUSAL(403, "a user may register only its own identity"));
	else if (!user)
		leg_refuse(leg, request,
		           request->access_token ? REFUSAL(403, WARNING_101)
		                                 : REFUSAL(404, WARNING_141));
	else if (!sender)
		leg_refuse(leg, request, REFUSAL_NO_MEMORY);
	else if (request->method == METHOD_REGISTER)
		registrar_take(sender, leg, request);
	else if (request->method == METHOD_PUBLISH && request->event == EVENT_POC_SETTINGS)
		settings_publish(sender, leg, request);
	else if (!served_user_is_signed_on(sender))
		leg_refuse(leg, request, REFUSAL(404, WARNING_141));
	else
		take_from_user(sender, leg, request);
	if (sender && (request->method == METHOD_REGISTER || request->method == METHOD_PUBLISH))
		affiliation_note_presence(sender);
}

static struct refusal deliver_message(struct served_user *user, struct leg *leg,
                                      const struct message *request)
{
	struct routes clients;

	reach_clients(&clients, user,
	              request->info.alert_ind_rcvd || user_message_of(request)
	                      ? NULL
	                      : request->info.calling_group_id);
	if (clients.count == 0)
		return REFUSAL(480, WARNING_120);
	for (size_t i = 0; i < clients.count; i++)
		clients.items[i].answer_mode = ANSWER_MODE_ABSENT;

	struct message *message = message_derive(request);
	if (message)
		alias_screen_delivered(user, message);
	forward(user->role->node, leg, message, clients.items, clients.count);
	return PASSED;
}

static struct refusal take_for_user(struct participating *role, struct leg *leg,
                                    const struct message *request)
{
	/* Annex H.3 shows the callee in mcptt-called-party-id, and some servers follow it. */
	const char *id = request->info.request_uri ? request->info.request_uri
	                                           : request->info.called_party_id;
	const struct user *known = directory_user(role->node->directory, id);
	struct served_user *user = known ? served_user_get(role, known) : NULL;

	if (request->method == METHOD_INVITE && !request->is_focus)
		return REFUSAL(403, WARNING_104);
	if (!user)
		return known ? REFUSAL_NO_MEMORY : REFUSAL(404, "the user is unknown");
	if ((request->event && request->event != EVENT_PRESENCE) || alias_is_subject(user, request))
		return REFUSAL(403, WARNING_100("user authorisation"));
	if (request->method == METHOD_SUBSCRIBE)
		return affiliation_take_subscription(user, leg, request);
	if (!served_user_is_signed_on(user))
		return REFUSAL(404, "the user is not signed on");
	if (request->method == METHOD_PUBLISH)
		return affiliation_take_publication(user, leg, request);
	return request->method == METHOD_INVITE ? terminating_invite(user, leg, request)
	                                        : deliver_message(user, leg, request);
}

static void take_terminating(void *role, struct leg *leg, const struct message *request)
{
	struct refusal refusal = request->regroup ? regroup_take_notice(role, leg, request)
	                                          : take_for_user(role, leg, request);

	if (!refusal.status)
		return;
	if (request->method == METHOD_INVITE &&
	    request->from_this_server) /* the controlling function logs it */
		leg_close(leg, refusal_message(refusal));
	else
		leg_refuse(leg, request, refusal);
}

int participating_start(struct participating **out, struct node *node)
{
	struct participating *role = calloc(1, sizeof(*role));

	if (!role)
		return -ENOMEM;
	role->node = node;
	session_names_init(&role->sessions, node->store);
	alias_links_start(role);
	node_provide(node, FUNCTION_ORIGINATING, take_originating, role);
	node_provide(node, FUNCTION_TERMINATING, take_terminating, role);
	node_provide(node, FUNCTION_PRE_ESTABLISHED, pre_established_take_call, role);
	node->locate_user = reach_locate_user;
	node_follow_directory(node, review_after_reload, role);
	ledger_show_users(node->ledger, user_ledger_describe, role);
	*out = role;
	/* Before the tasks of what is restored, so that nothing is said for a user that is gone. */
	task_init(&role->resumption, node->loop, review_after_start, role);
	task_queue(&role->resumption);
	records_restore(role);
	return 0;
}

void participating_shut_down(struct participating *participating)
{
	if (!participating)
		return;
	participating->shut_down = true;
	alias_links_stop(participating);
	for (struct served_user *user = participating->users; user; user = user->by_user.next)
		group_links_suspend(user);
}

void participating_free(struct participating *participating)
{
	if (!participating)
		return;
	alias_links_stop(participating);
	task_cancel(&participating->resumption);
	while (participating->users)
		served_user_free(participating->users);
	group_owners_free(participating);
	session_names_free(&participating->sessions);
	free(participating);
}
