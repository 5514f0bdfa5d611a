#include "mcptt/call/gateway.h"

#include <errno.h>
#include <stdlib.h>

#include "call_leg.h"
#include "from_sip.h"
#include "gateway_leg.h"
#include "mcptt/call/forward.h"
#include "mcptt/sip/overload.h"
#include "sip_names.h"

#define SHUTTING_DOWN "the server is shutting down"

static const struct {
	const struct gateway_leg_kind *incoming;
	const struct gateway_leg_kind *outgoing;
} kinds[] = {
	[METHOD_INVITE] = { &call_leg_kind, &call_leg_kind },
	[METHOD_SUBSCRIBE] = { &notifier_leg_kind, &subscriber_leg_kind },
	[METHOD_REGISTER] = { &served_request_kind, &sent_request_kind },
	[METHOD_PUBLISH] = { &served_request_kind, &sent_request_kind },
	[METHOD_MESSAGE] = { &served_request_kind, &sent_request_kind },
	[METHOD_REFER] = { &served_request_kind, NULL },
	[METHOD_OPTIONS] = { NULL, &sent_request_kind },
};

static void take_options(const struct gateway *gateway, struct sip_received *request)
{
	struct sip_draft draft = { 0 };

	if (!route_is_ours(gateway->node, sip_received_request_uri(request))) {
		sip_received_refuse(request, 404, "the Request-URI is no PSI of this server", NULL);
		return;
	}
	if (gateway->node->draining) {
		gateway_refuse_for_drain(request);
		return;
	}
	sip_stack_describe(&draft);
	sip_draft_header(&draft, ACCEPT_HEADER);
	sip_draft_header(&draft, ALLOW_EVENTS_HEADER);
	sip_received_reply(request, 200, &draft);
	sip_draft_free(&draft);
}

void gateway_take(struct gateway *gateway, struct sip_received *received, enum method method,
                  const struct call_leg *within)
{
	enum function function = FUNCTION_ORIGINATING;
	struct refusal fault;
	struct message *request =
		request_from_sip(received, method, gateway->node->directory, &fault);

	/* RFC 7332 3. A REGISTER goes no further. */
	if (!fault.status && request->max_forwards == 0 && method != METHOD_REGISTER)
		fault = REFUSAL(483, "Max-Forwards has reached 0");
	if (!fault.status && method == METHOD_REFER)
		fault = call_leg_address_refer(request, received, within);
	if (!fault.status)
		fault = route_incoming(&function, gateway->node, request);
	if (fault.status)
		refuse_request(received, fault);
	else if (!gateway_turns_away(gateway, received, request, function))
		gateway_leg_accept(gateway, kinds[method].incoming, received, request, function);
	message_unref(request);
}

static void take_request(void *owner, struct sip_received *received)
{
	for (enum method method = 0; method < COUNT_OF(kinds); method++) {
		if (kinds[method].incoming && sip_received_is(received, sip_method_text(method))) {
			gateway_take(owner, received, method, NULL);
			return;
		}
	}
	take_options(owner, received);
}

static void take_leg(void *role, struct leg *leg, const struct message *request)
{
	struct gateway *gateway = role;

	if (gateway->shut_down)
		leg_close(leg, message_refusal(503, SHUTTING_DOWN, SHUTTING_DOWN));
	else
		gateway_leg_dial(gateway, kinds[request->method].outgoing, leg, request);
}

static void follow_directory(void *owner, const struct directory *old)
{
	struct gateway *gateway = owner;

	(void)old;
	sip_stack_follow(gateway->stack, gateway->node->directory);
}

int gateway_start(struct gateway **out, struct node *node, struct sip_stack *stack)
{
	struct gateway *gateway = calloc(1, sizeof(*gateway));

	if (!gateway)
		return -ENOMEM;
	gateway->node = node;
	gateway->stack = stack;
	sip_stack_serve(stack, take_request, gateway);
	sip_overload_control(stack, gateway_is_plain_call);
	node_provide(node, FUNCTION_GATEWAY, take_leg, gateway);
	node_follow_directory(node, follow_directory, gateway);
	gateway_restore(gateway);
	forward_restore(node);
	*out = gateway;
	return 0;
}

void gateway_shut_down(struct gateway *gateway)
{
	struct gateway_leg *next = NULL;

	gateway->shut_down = true;
	sip_stack_serve(gateway->stack, NULL, NULL);
	for (struct gateway_leg *each = LIST_FIRST(&gateway->legs); each; each = next) {
		next = LIST_NEXT(each, link);
		if (each->leg)
			gateway_leg_break(each, REFUSAL(503, SHUTTING_DOWN));
	}
}

bool gateway_is_idle(const struct gateway *gateway)
{
	return LIST_EMPTY(&gateway->legs);
}

void gateway_free(struct gateway *gateway)
{
	while (gateway && !LIST_EMPTY(&gateway->legs))
		gateway_leg_free(LIST_FIRST(&gateway->legs));
	free(gateway);
}
