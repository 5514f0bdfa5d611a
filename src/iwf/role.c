/* The role's one entry: requests come to it from radios, and for them. */
#include "role.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "call.h"
#include "mcptt/call/forward.h"

/* The participating function addresses a user by its MCPTT ID; a request from SIP has none. */
static const struct user *radio_of(const struct iwf *iwf, const struct message *request)
{
	const struct directory *directory = iwf->node->directory;
	const struct user *user =
		request->destination.user_id
			? directory_user(directory, request->destination.user_id)
			: directory_user_by_public_id(directory, request->asserted_identity);

	return user && user->radio ? user : NULL;
}

static void pass_to_radio(struct iwf *iwf, struct leg *leg, const struct message *request)
{
	struct route route = route_over_sip(&request->destination);

	route.destination.plain = true;
	forward(iwf->node, leg, message_derive(request), &route, 1);
}

static void take_for_radio(struct iwf *iwf, const struct user *radio, struct leg *leg,
                           const struct message *request)
{
	if (request->method == METHOD_INVITE)
		terminating_take(iwf, radio, leg, request);
	else if (request->method == METHOD_OPTIONS) /* it keeps a NAT open */
		pass_to_radio(iwf, leg, request);
	else if (request->regroup) /* the participating function acts on it for the radio */
		leg_close(leg, message_new(200));
	else
		leg_close(leg, message_refusal(480, "a radio takes no messages", NULL));
}

static void take(void *role, struct leg *leg, const struct message *request)
{
	const struct user *radio = radio_of(role, request);

	if (!radio) /* since it was routed here, the configuration has changed */
		leg_refuse(leg, request, REFUSAL(404, WARNING_141));
	else if (request->destination.user_id)
		take_for_radio(role, radio, leg, request);
	else if (request->method == METHOD_INVITE)
		originating_take(role, radio, leg, request);
	else
		leg_refuse(leg, request, REFUSAL(403, "a radio may only register and call"));
}

/* A call keeps the settings that it began with, and points into no directory. */
static void follow_directory(void *role, const struct directory *old)
{
	struct iwf *iwf = role;

	(void)old;
	keying_forget(iwf->keying);
	for (struct radio_call *call = LIST_FIRST(&iwf->calls), *next; call; call = next) {
		next = LIST_NEXT(call, link);
		if (!call_radio(call))
			call_refuse(call, REFUSAL(480, "the radio has been removed"));
	}
}

int iwf_start(struct iwf **out, struct node *node)
{
	const struct iwf_config *config = &node->directory->iwf;
	size_t count = config->workers ? config->workers : (size_t)sysconf(_SC_NPROCESSORS_ONLN);

	*out = NULL;
	if (!config->enabled)
		return 0;

	struct iwf *iwf = calloc(1, sizeof(*iwf) + count * sizeof(struct transcoder *));
	if (!iwf)
		return -ENOMEM;
	iwf->node = node;
	iwf->transcoder_count = count;

	int err = keying_start(&iwf->keying, node->loop);
	for (size_t i = 0; !err && i < count; i++)
		err = transcoder_start(&iwf->transcoders[i], node->loop);
	if (err) {
		iwf_free(iwf);
		return err;
	}
	node_provide(node, FUNCTION_IWF, take, iwf);
	node_follow_directory(node, follow_directory, iwf);
	store_restore(node->store, &radio_call_kind, iwf);
	*out = iwf;
	return 0;
}

void iwf_free(struct iwf *iwf)
{
	if (!iwf)
		return;
	for (struct radio_call *call = LIST_FIRST(&iwf->calls), *next; call; call = next) {
		next = LIST_NEXT(call, link);
		call_refuse(call, REFUSAL(503, "the server is shutting down"));
	}
	keying_stop(iwf->keying);
	for (size_t i = 0; i < iwf->transcoder_count; i++)
		transcoder_stop(iwf->transcoders[i]);
	free(iwf);
}
