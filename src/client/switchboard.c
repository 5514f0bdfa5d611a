/* The SIP stack that agents share, and whom each request is for. */
#include <errno.h>
#include <stdlib.h>

#include "agent_private.h"
#include "mcptt/wire/uri.h"

/* A lone agent is meant by any Request-URI: a server may use its Contact or its public identity. */
static struct agent *addressee(const struct switchboard *switchboard,
                               const struct sip_received *request)
{
	struct agent *agent = NULL;
	struct uri uri;

	if (HASH_COUNT(switchboard->agents) == 1)
		return switchboard->agents;
	if (uri_parse(&uri, sip_received_request_uri(request)))
		HASH_FIND_STR(switchboard->agents, uri.user, agent);
	return agent;
}

static void take_options(struct sip_received *request)
{
	struct sip_draft draft = { 0 };

	sip_user_agent_describe(&draft);
	sip_received_reply(request, 200, &draft);
	sip_draft_free(&draft);
}

static void take_request(void *owner, struct sip_received *request)
{
	struct agent *agent = addressee(owner, request);

	if (sip_received_is(request, "OPTIONS"))
		take_options(request);
	else if (!sip_received_is(request, "INVITE") && !sip_received_is(request, "MESSAGE"))
		sip_received_refuse(
			request, 405, "a client does not take this method",
			"Allow: INVITE, ACK, CANCEL, BYE, UPDATE, PRACK, OPTIONS, INFO, "
			"MESSAGE, NOTIFY");
	else if (!agent)
		sip_received_refuse(request, 404, "no such user is here", NULL);
	else
		agent_take_request(agent, request);
}

static void stop_lingering(void *owner)
{
	struct switchboard *switchboard = owner;

	for (struct agent *agent = switchboard->agents; agent; agent = agent->hh.next)
		agent_stop_lingering(agent);
}

enum outcome switchboard_open(struct switchboard **out, struct loop *loop,
                              const struct profile *profile, const struct service *service)
{
	struct switchboard *switchboard = calloc(1, sizeof(*switchboard));

	if (!switchboard)
		return complain(OUTCOME_FAILURE, "out of memory");
	*switchboard = (struct switchboard){ .loop = loop, .profile = profile, .service = service };
	task_init(&switchboard->idle, loop, stop_lingering, switchboard);

	int err = sip_stack_start_user_agent(&switchboard->stack, loop, &service->sip);
	if (err) {
		switchboard_close(switchboard);
		return complain(OUTCOME_FAILURE, "cannot start SIP towards %s: %s",
		                address_text(&service->sip.server).text, strerror(-err));
	}
	sip_stack_serve(switchboard->stack, take_request, switchboard);
	sip_stack_when_idle(switchboard->stack, &switchboard->idle);
	sip_stack_trace(switchboard->stack, profile->options->trace);
	*out = switchboard;
	return OUTCOME_SUCCESS;
}

void switchboard_close(struct switchboard *switchboard)
{
	if (!switchboard)
		return;
	if (switchboard->stack) {
		sip_stack_when_idle(switchboard->stack, NULL);
		sip_stack_stop(switchboard->stack);
	}
	task_cancel(&switchboard->idle);
	free(switchboard);
}

int switchboard_add(struct switchboard *switchboard, struct agent *agent)
{
	const char *name = agent->settings.account.login.contact_user;
	struct agent *namesake;

	HASH_FIND_STR(switchboard->agents, name, namesake);
	if (namesake)
		return -EEXIST;
	HASH_ADD_KEYPTR(hh, switchboard->agents, name, strlen(name), agent);
	return table_added(agent->hh) ? 0 : -ENOMEM;
}

void switchboard_remove(struct switchboard *switchboard, struct agent *agent)
{
	if (table_added(agent->hh))
		HASH_DEL(switchboard->agents, agent);
}
