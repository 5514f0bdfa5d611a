#include "far_end.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

int far_end_towards(struct far_end *far, struct sip_stack *stack,
                    const struct sip_destination *destination)
{
	*far = (struct far_end){
		.stack = stack,
		.user = directory_user(stack->directory, destination->user_id),
		.on_flow = destination->is_flow,
		.next_hop = strdup(destination->next_hop),
		.route = destination->route ? strdup(destination->route) : NULL,
	};
	if (!far->next_hop || (destination->route && !far->route))
		return -ENOMEM;
	return listeners_end_towards(&far->local, stack, far->next_hop) ? 0 : -ENETUNREACH;
}

static void follow(struct far_end *far, const struct sip_received *message)
{
	tport_t *previous = far->connection;

	far->address = message->source;
	far->connection = tport_is_secondary(message->tport) ? tport_ref(message->tport) : NULL;
	tport_unref(previous);
}

void far_end_of(struct far_end *far, const struct sip_received *request)
{
	*far = (struct far_end){
		.stack = request->stack,
		.local = listeners_end_of(request->stack, request->tport),
		.user = request->user,
	};
	follow(far, request);
}

void far_end_free(struct far_end *far)
{
	tport_unref(far->connection);
	free(far->next_hop);
	free(far->route);
	*far = (struct far_end){ 0 };
}

const char *far_end_contact(const struct far_end *far, su_home_t *home, const char *uri_parameters,
                            const char *header_parameters)
{
	return su_sprintf(home, "<sip:mcptt@%s%s%s>%s",
	                  address_text(&far->local.listener->advertise).text,
	                  far->local.transport == TRANSPORT_TCP ? ";transport=tcp" : "",
	                  uri_parameters, header_parameters);
}

static bool is_open(const tport_t *connection)
{
	return connection && !tport_is_closed(connection) && !tport_is_shutdown(connection);
}

nta_outgoing_t *far_end_send(struct far_end *far, nta_leg_t *leg, nta_response_f *callback,
                             void *owner, sip_method_t method, const char *method_name,
                             const char *request_uri, tag_type_t tag, tag_value_t value, ...)
{
	ta_list tags;

	ta_start(tags, tag, value);
	nta_outgoing_t *transaction = nta_outgoing_tcreate(
		leg, callback, owner, URL_STRING_MAKE(request_uri ? far->next_hop : NULL), method,
		method_name, URL_STRING_MAKE(request_uri),
		TPTAG_IDENT(listener_ident(far->local.listener).text),
		TAG_IF(is_open(far->connection), NTATAG_TPORT(far->connection)),
		TAG_IF(request_uri && far->route, SIPTAG_ROUTE_STR(far->route)), ta_tags(tags));
	ta_end(tags);
	pump_poke(&far->stack->pump);
	return transaction;
}

void far_end_answered(struct far_end *far, const struct sip_received *response)
{
	follow(far, response);
}

bool far_end_admits(struct far_end *far, nta_leg_t *leg, struct sip_received *request)
{
	(void)leg;
	/* We may have invited a host that is not trusted to start calls itself. */
	if (!address_same_host(&request->source, &far->address) &&
	    !sip_received_is_trusted(request)) {
		sip_received_refuse(request, 403, "the source address is not trusted", NULL);
		return false;
	}
	follow(far, request);
	return true;
}
