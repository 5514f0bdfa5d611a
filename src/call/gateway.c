#include "mcptt/call/gateway.h"

#include <errno.h>
#include <stdlib.h>

#include "from_sip.h"
#include "mcptt/call/route.h"
#include "sip_leg.h"

#define SHUTTING_DOWN REFUSAL(503, "the server is shutting down")
#define NO_SUCH_PSI "the Request-URI is no PSI of this server"

struct gateway {
	struct node *node;
	struct sip_stack *stack;
	struct sip_legs legs;
	bool shut_down;
};

static void take_options(const struct gateway *gateway, struct sip_received *request)
{
	struct sip_draft draft = { 0 };

	if (!route_is_ours(gateway->node, sip_received_request_uri(request))) {
		sip_received_refuse(request, 404, NO_SUCH_PSI, NULL);
		return;
	}
	sip_stack_describe(&draft);
	sip_draft_header(&draft, ACCEPT_HEADER);
	sip_received_reply(request, 200, &draft);
	sip_draft_free(&draft);
}

static void take_invite(struct gateway *gateway, struct sip_received *invite)
{
	enum function function = FUNCTION_ORIGINATING;
	struct refusal fault;
	struct message *invitation = invitation_from_sip(invite, gateway->node->directory, &fault);

	if (!fault.status && invitation->max_forwards == 0) /* RFC 7332 3 */
		fault = REFUSAL(483, "Max-Forwards has reached 0");
	if (!fault.status && !route_incoming(&function, gateway->node, invitation))
		fault = REFUSAL(404, NO_SUCH_PSI); /* TS 24.379 6.3.7.1 */
	if (fault.status) {
		message_unref(invitation);
		refuse_request(invite, fault);
		return;
	}
	sip_leg_accept(&gateway->legs, gateway->node, invite, invitation, function);
}

static void take_request(void *owner, struct sip_received *request)
{
	if (sip_received_is(request, "OPTIONS"))
		take_options(owner, request);
	else
		take_invite(owner, request);
}

static void take_leg(void *role, struct leg *leg, const struct message *invitation)
{
	struct gateway *gateway = role;

	if (gateway->shut_down)
		leg_close(leg, refusal_message(SHUTTING_DOWN));
	else
		sip_leg_dial(&gateway->legs, gateway->node, gateway->stack, leg, invitation);
}

int gateway_start(struct gateway **out, struct node *node, struct sip_stack *stack)
{
	struct gateway *gateway = calloc(1, sizeof(*gateway));

	if (!gateway)
		return -ENOMEM;
	gateway->node = node;
	gateway->stack = stack;
	sip_stack_serve(stack, take_request, gateway);
	node_provide(node, FUNCTION_GATEWAY, take_leg, gateway);
	*out = gateway;
	return 0;
}

void gateway_shut_down(struct gateway *gateway)
{
	gateway->shut_down = true;
	sip_stack_serve(gateway->stack, NULL, NULL);
	while (!LIST_EMPTY(&gateway->legs))
		sip_leg_break(LIST_FIRST(&gateway->legs), SHUTTING_DOWN);
}

void gateway_free(struct gateway *gateway)
{
	free(gateway);
}
