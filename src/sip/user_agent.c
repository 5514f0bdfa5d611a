#include "mcptt/sip/user_agent.h"

#include <errno.h>
#include <string.h>

#include "flow.h"
#include "mcptt/base/log.h"

enum {
	DEFAULT_T1 = 500,
	RING_TIMEOUT = 180 * 1000,     /* Timer C of RFC 3261: the server gives up before that */
	SESSION_EXPIRES = 1800 * 1000, /* RFC 4028 4, like the next */
	MIN_SE = 90 * 1000,
	DSCP_SIGNALLING = 40, /* CS5, RFC 4594 4.2 */
};

static int choose_listener(struct listen_config *out,
                           const struct sip_user_agent_settings *settings)
{
	bool both = address_port(&settings->local) && settings->transport != TRANSPORT_TLS;

	out->address = settings->local;
	if (address_family(&out->address) == AF_UNSPEC || address_is_unspecified(&out->address)) {
		int err = route_source(&out->address, &settings->server);

		if (err) {
			log_error("cannot reach %s: %s", address_text(&settings->server).text,
			          strerror(-err));
			return err;
		}
		out->address = address_with_port(&out->address, address_port(&settings->local));
	}
	out->advertise = out->address;
	out->transports = both ? TRANSPORT_UDP | TRANSPORT_TCP : settings->transport;
	return 0;
}

static int configure(struct sip_stack *stack, const struct sip_user_agent_settings *settings)
{
	su_home_t *home = stack->home;
	struct listen_config *listener = su_zalloc(home, sizeof(*listener));

	stack->config = (struct sip_config){
		.listeners = listener,
		.listener_count = 1,
		.t1 = settings->t1 ? settings->t1 : DEFAULT_T1,
		.ring_timeout = RING_TIMEOUT,
		.session_expires = SESSION_EXPIRES,
		.min_se = MIN_SE,
		.probe_interval = settings->probe_interval,
		.dscp = DSCP_SIGNALLING,
		.tls.authorities = su_strdup(home, settings->authorities),
	};
	stack->domain = su_strdup(home, settings->domain ? settings->domain : "invalid");
	stack->server = (struct only_server){
		.address = settings->server,
		.next_hop = su_sprintf(home, "sip:%s;transport=%s",
		                       address_text(&settings->server).text,
		                       transport_name(settings->transport)),
		.name = su_strdup(home, settings->server_name),
	};
	if (!listener || !stack->domain || !stack->server.next_hop ||
	    (settings->server_name && !stack->server.name) ||
	    (settings->authorities && !stack->config.tls.authorities))
		return -ENOMEM;
	return choose_listener(listener, settings);
}

int sip_stack_start_user_agent(struct sip_stack **out, struct loop *loop,
                               const struct sip_user_agent_settings *settings)
{
	struct sip_stack *stack = stack_new(loop);
	int err = stack ? configure(stack, settings) : -ENOMEM;

	if (!err)
		err = stack_open(stack);
	if (err) {
		sip_stack_stop(stack);
		return err;
	}
	*out = stack;
	return 0;
}

const struct address *sip_stack_address(const struct sip_stack *stack)
{
	return &stack->config.listeners->address;
}

const char *sip_stack_next_hop(const struct sip_stack *stack)
{
	return stack->server.next_hop;
}

void sip_user_agent_describe(struct sip_draft *draft)
{
	sip_draft_header(
		draft,
		"Allow: INVITE, ACK, CANCEL, BYE, UPDATE, PRACK, OPTIONS, NOTIFY, MESSAGE, INFO");
	sip_draft_header(
		draft,
		"Supported: timer, 100rel, tdialog, norefersub, resource-priority, answermode");
}
