/* Which function a request from outside is for, and whether its sender may address that. */
#include "mcptt/call/route.h"
#include "mcptt/wire/uri.h"
#include "psi.h"

/* Some clients put the group itself in the Request-URI. */
static bool names_group(const struct directory *directory, const struct message *request)
{
	const char *target = request->destination.target;

	return !request->is_focus &&
	       (directory_group(directory, target) || uri_equal(target, request->info.request_uri));
}

static bool is_at(const struct peer *peer, const struct address *source)
{
	struct address address;
	struct uri uri;

	return uri_parse(&uri, peer->address) && address_parse(&address, uri.host, 0) &&
	       address_same_host(&address, source);
}

/* A SIP core is trusted too, but what comes through it was written by a client. */
static bool is_from_peer(const struct directory *directory, const struct message *request)
{
	const char *identity = request->asserted_identity;

	if (!request->origin.trusted || directory_user_by_public_id(directory, identity))
		return false;
	for (size_t i = 0; i < directory->peer_count; i++) {
		const struct peer *peer = directory_peer_at(directory, i);

		if (uri_equal(identity, peer->controlling) ||
		    uri_equal(identity, peer->participating) ||
		    uri_equal(identity, peer->non_controlling) ||
		    (request->info.calling_user_id && is_at(peer, &request->origin.source)))
			return true;
	}
	return false;
}

static enum function participating_side(const struct directory *directory,
                                        const struct message *request)
{
	bool terminating = request->method == METHOD_INVITE ? request->is_focus
	                                                    : is_from_peer(directory, request);

	return terminating ? FUNCTION_TERMINATING : FUNCTION_ORIGINATING;
}

/* At a PSI that both roles share, a user of ours must not get past the participating checks. */
static bool is_for_controller(const struct directory *directory, const struct message *request)
{
	if (request->is_focus || !request->origin.trusted || !request->info.calling_user_id ||
	    directory_user_by_public_id(directory, request->asserted_identity))
		return false;
	return request->method == METHOD_INVITE ||
	       !directory_user(directory, request->info.request_uri);
}

static bool find_function(enum function *out, const struct directory *directory,
                          const struct message *request)
{
	const char *target = request->destination.target;
	bool participating = psi_is_among(directory, &directory->participating.psis, target);
	bool controlling = psi_is_among(directory, &directory->controlling.psis, target);

	if (request->method == METHOD_REFER ||
	    (!participating &&
	     psi_is_among(directory, &directory->participating.pre_established_psis, target))) {
		*out = FUNCTION_ORIGINATING;
		return directory->participating.enabled;
	}
	if (!participating && !controlling &&
	    psi_is_among(directory, &directory->non_controlling.psis, target) &&
	    !request->target_session.text[0]) {
		*out = FUNCTION_NON_CONTROLLING;
		return true;
	}
	if (request->target_session.text[0]) {
		bool ours_to_control = request->target_session.text[0] == SESSION_OF_CONTROLLER;

		*out = ours_to_control ? FUNCTION_CONTROLLING : FUNCTION_ORIGINATING;
		return ours_to_control ? directory->controlling.enabled
		                       : directory->participating.enabled;
	}
	if (!participating && !controlling &&
	    psi_is_among(directory, &directory->participating.terminating_psis, target)) {
		*out = FUNCTION_TERMINATING;
		return true;
	}
	if (!participating && !controlling &&
	    (names_group(directory, request) || psi_names_server(directory, target))) {
		participating = directory->participating.enabled;
		controlling = !participating;
	}
	if (participating && controlling)
		participating = !is_for_controller(directory, request);
	*out = participating ? participating_side(directory, request) : FUNCTION_CONTROLLING;
	return participating || controlling;
}

/* What no server sends in a user's name, though a core would. */
static bool is_for_servers_only(enum function function, const struct message *request)
{
	if (function == FUNCTION_TERMINATING)
		return request->event || request->regroup;
	if (function == FUNCTION_NON_CONTROLLING)
		return request->is_focus || request->regroup;
	return request->method == METHOD_INVITE && request->info.calling_group_id;
}

/* The sides that face servers believe mcptt-calling-user-id, so it must come from a server. */
static struct refusal check_sender(const struct directory *directory, enum function function,
                                   const struct message *request)
{
	const struct user *user =
		directory_user_by_public_id(directory, request->asserted_identity);

	if (!request->origin.trusted)
		return REFUSAL(403, "only a trusted server may address this function");
	if (user && !request->entity_tag && !uri_equal(user->id, request->info.calling_user_id))
		return REFUSAL(403, "mcptt-calling-user-id is not the asserted user's");
	return user && is_for_servers_only(function, request)
	               ? REFUSAL(403, "only a server may address this function")
	               : PASSED;
}

static bool is_radio(const struct user *user)
{
	return user && user->radio;
}

/* A server that passes a radio's request on asserts the radio too, but says who is calling. */
static bool is_from_radio(const struct node *node, const struct message *request)
{
	return node->functions[FUNCTION_IWF].entry &&
	       is_radio(directory_user_by_public_id(node->directory, request->asserted_identity)) &&
	       !(request->origin.trusted && (request->is_focus || request->info.calling_user_id));
}

/* An IWF on its own has the participating procedures, but only for its radios. */
static struct refusal check_served(const struct directory *directory, enum function function,
                                   const struct message *request)
{
	const struct mcptt_info *info = &request->info;

	if (directory->participating.enabled)
		return PASSED;
	if (function == FUNCTION_ORIGINATING)
		return request->registration &&
		                       is_radio(directory_user_by_public_id(
					       directory, request->registration->public_id))
		               ? PASSED
		               : REFUSAL(403, "this server serves no users");
	if (function != FUNCTION_TERMINATING || request->regroup)
		return PASSED;
	return is_radio(directory_user(directory, info->request_uri ? info->request_uri
	                                                            : info->called_party_id))
	               ? PASSED
	               : REFUSAL(404, "the user is unknown");
}

struct refusal route_incoming(enum function *out, const struct node *node,
                              const struct message *request)
{
	const struct directory *directory = node->directory;

	if (request->method == METHOD_REGISTER) {
		*out = FUNCTION_ORIGINATING;
	} else if (is_from_radio(node, request)) {
		*out = FUNCTION_IWF;
		return PASSED;
	} else if (!find_function(out, directory, request)) {
		return REFUSAL(404, "the Request-URI is no PSI of this server"); /* 6.3.7.1 */
	}

	struct refusal refusal =
		*out == FUNCTION_ORIGINATING ? PASSED : check_sender(directory, *out, request);
	return refusal.status ? refusal : check_served(directory, *out, request);
}

bool route_is_ours(const struct node *node, const char *uri)
{
	const struct directory *directory = node->directory;

	return psi_is_among(directory, &directory->participating.psis, uri) ||
	       psi_is_among(directory, &directory->participating.pre_established_psis, uri) ||
	       psi_is_among(directory, &directory->participating.terminating_psis, uri) ||
	       psi_is_among(directory, &directory->controlling.psis, uri) ||
	       psi_is_among(directory, &directory->non_controlling.psis, uri) ||
	       psi_names_server(directory, uri);
}

/* At a PSI that takes calls too, it is the one that names nobody. */
bool route_is_pre_establishing(const struct node *node, const struct message *invitation)
{
	const struct participating_config *config = &node->directory->participating;
	const char *target = invitation->destination.target;

	if (!psi_is_among(node->directory, &config->pre_established_psis, target))
		return false;
	return !psi_is_among(node->directory, &config->psis, target) ||
	       (!invitation->info.request_uri && !invitation->info.session_type &&
	        invitation->recipients.count == 0);
}
