#include "flow.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"

/* The listener's place in the configuration, unless it is the first. */
#define LISTENER_PARAMETER ";listener="

enum {
	/* Beyond the longest registration, and for peers, which do not register. */
	IDLE_MARGIN = 30 * 60 * 1000,
};

struct flow_uri flow_uri(const struct sip_stack *stack, struct local_end local,
                         const struct address *remote)
{
	ptrdiff_t index = local.listener - stack->config.listeners;
	struct flow_uri uri;
	int length = snprintf(uri.text, sizeof(uri.text), "sip:%s;transport=%s",
	                      address_text(remote).text, transport_name(local.transport));

	if (index > 0)
		snprintf(uri.text + length, sizeof(uri.text) - (size_t)length,
		         LISTENER_PARAMETER "%td", index);
	return uri;
}

bool flow_parse(struct local_end *local, struct address *remote, const struct sip_stack *stack,
                const char *text)
{
	const struct sip_config *config = &stack->config;
	const char *digits = strstr(text, LISTENER_PARAMETER);
	uint32_t index = 0;
	struct uri uri;

	if (!uri_parse(&uri, text) || !address_parse(remote, uri.host, uri.port))
		return false;
	if (digits) {
		digits += strlen(LISTENER_PARAMETER);
		if (!str_to_u32(digits, strlen(digits), (uint32_t)config->listener_count - 1,
		                &index))
			return false;
	}
	*local = (struct local_end){ &config->listeners[index], transport_of(&uri) };
	return local->listener->transports & local->transport;
}

bool flow_is_open(const tport_t *connection)
{
	return tport_is_secondary(connection) && tport_is_clear_to_send(connection) &&
	       !tport_is_shutdown(connection);
}

struct address flow_peer(const tport_t *tport, msg_t *msg)
{
	return address_from_sockaddr(tport_is_secondary(tport) ? tport_get_address(tport)->ai_addr
	                                                       : &msg_addr(msg)->su_sa);
}

/* sofia-sip's name for a flow, with the texts that it points to. */
struct flow_name {
	tp_name_t name;
	struct address_text host;
	char port[sizeof("65535")];
};

static void name_flow(struct flow_name *out, const struct sip_stack *stack, struct local_end local,
                      const struct address *remote)
{
	out->host = address_host(remote);
	snprintf(out->port, sizeof(out->port), "%u", address_port(remote));
	out->name = (tp_name_t){ .tpn_proto = transport_name(local.transport),
		                 .tpn_canon = out->host.text,
		                 .tpn_host = out->host.text,
		                 .tpn_port = out->port,
		                 .tpn_ident = listener_ident(stack, local.listener) };
}

tport_t *flow_connection(const struct sip_stack *stack, struct local_end local,
                         const struct address *remote)
{
	struct flow_name flow;

	name_flow(&flow, stack, local, remote);

	tport_t *found = tport_by_name(nta_agent_tports(stack->agent), &flow.name);
	return flow_is_open(found) ? found : NULL;
}

bool flow_send(const struct sip_stack *stack, struct local_end local, const struct address *remote,
               msg_t *msg)
{
	tport_t *tport = local.transport == TRANSPORT_UDP ? nta_agent_tports(stack->agent)
	                                                  : flow_connection(stack, local, remote);
	struct flow_name flow;

	name_flow(&flow, stack, local, remote);
	return tport && tport_tsend(tport, msg, &flow.name, TPTAG_MTU(UINT_MAX), TAG_END());
}

static unsigned idle_limit(const struct sip_stack *stack)
{
	if (stack_is_user_agent(stack))
		return UINT_MAX;

	uint64_t idle = (uint64_t)stack->directory->participating.max_registration + IDLE_MARGIN;
	return idle < INT_MAX ? (unsigned)idle : UINT_MAX;
}

/* Between a client and its server there is one connection, so what waits on it fails with it. */
void flow_keep(const struct sip_received *message)
{
	bool only_way = message->user || stack_is_user_agent(message->stack);

	if (tport_is_secondary(message->tport))
		tport_set_params(message->tport, TPTAG_IDLE(idle_limit(message->stack)),
		                 TAG_IF(only_way, TPTAG_SDWN_ERROR(1)), TAG_END());
}
