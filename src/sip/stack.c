#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "aftermath.h"
#include "arrival.h"
#include "dialog_private.h"
#include "far_user.h"
#include "flow.h"
#include "listeners.h"
#include "parser.h"
#include "remote_cseq.h"
#include "stack_private.h"
#include "trace.h"

enum {
	/*
	 * A message above SIP_MESSAGE_MAX is read whole up to this size, so that the 413 can say
	 * why.
	 */
	READ_MAX = 4 * SIP_MESSAGE_MAX,
	LARGEST_DATAGRAM = 65535,
	HEADERS_BYTES = 4000, /* allocated with a message, so that its headers need not be */
};

static bool needs_dialog(sip_method_t method)
{
	return method == sip_method_bye || method == sip_method_cancel ||
	       method == sip_method_update || method == sip_method_prack ||
	       method == sip_method_notify || method == sip_method_info;
}

/*
 * OPTIONS is open to all, so that load balancers can probe. A CANCEL, or a request in a dialog that
 * we do not have, gets 481 whoever sent it.
 */
static bool admit(struct sip_received *request)
{
	sip_method_t method = request->sip->sip_request->rq_method;

	if (!sip_received_is_trusted(request)) {
		if (stack_is_user_agent(request->stack)) {
			sip_received_refuse(request, 403, "the source address is not trusted",
			                    NULL);
			return false;
		}
		if (method == sip_method_options || method == sip_method_cancel ||
		    request->sip->sip_to->a_tag)
			return true;
		if (!screen_syntax(request) || !authenticate(request))
			return false;
		/* The transaction absorbs retransmissions, which would look like replays. */
		if (!received_make_stateful(request)) {
			sip_received_refuse(request, 500, "out of memory", NULL);
			return false;
		}
	}
	flow_keep(request);
	if (method == sip_method_register)
		far_user_note_registration(request);
	return true;
}

static void take_request(struct sip_stack *stack, struct sip_received *request)
{
	if (aftermath_saw_merged()) { /* RFC 3261 8.2.2.2 */
		sip_received_refuse(request, 482, "the request has already come by another path",
		                    NULL);
		return;
	}
	if (dialog_absorb_invite(request) || overload_sheds(request) || !admit(request) ||
	    !screen_request(request))
		return;
	if (request->sip->sip_to->a_tag || needs_dialog(request->sip->sip_request->rq_method))
		sip_received_refuse(request, 481, "no such dialog or transaction", NULL);
	else if (!stack->handler)
		sip_received_refuse(request, 503, "the server is shutting down", NULL);
	else
		stack->handler(stack->owner, request);
}

/* What belongs to no transaction and no dialog. Stray ACKs are dropped. */
static int take_message(struct sip_stack *stack, nta_agent_t *agent, msg_t *msg, sip_t *sip)
{
	struct sip_received message = received_wrap(stack, msg, sip);

	(void)agent;
	if (!sip->sip_request)
		dialog_take_stray_response(&message);
	else if (sip->sip_request->rq_method != sip_method_ack)
		take_request(stack, &message);
	received_release(&message);
	return 0;
}

void stack_tune_agent(struct sip_stack *stack)
{
	const struct sip_config *config = &stack->config;

	nta_agent_set_params(
		stack->agent, NTATAG_UDP_MTU(config->udp_mtu ? config->udp_mtu : LARGEST_DATAGRAM),
		NTATAG_SIP_T1(config->t1), NTATAG_SIP_T1X64(64 * config->t1), TAG_END());
}

static int start_agent(struct sip_stack *stack)
{
	/* nta's word for "no transport yet". */
	const url_string_t *no_transport =
		(const url_string_t *)SIP_NONE; /* NOLINT(performance-no-int-to-ptr) */

	stack->parser = parser_new(arrival_inspect, stack);
	if (!stack->parser)
		return -ENOMEM;
	stack->agent = nta_agent_create(
		stack->pump.root, no_transport, take_message, stack, NTATAG_MCLASS(stack->parser),
		NTATAG_UA(1),         /* repeat 2xx until the ACK, and the ACK for a repeated 2xx */
		NTATAG_PASS_100(1),   /* CANCEL must wait for a provisional response */
		NTATAG_CANCEL_487(0), /* a re-INVITE that has gone on cannot be taken back */
		NTATAG_MERGE_482(1), NTATAG_BAD_REQ_MASK(0), /* screen_request() names the header */
		NTATAG_BAD_RESP_MASK(sip_mask_response), NTATAG_CLIENT_RPORT(1),
		NTATAG_MAXSIZE(READ_MAX), NTATAG_PRELOAD(HEADERS_BYTES), TAG_END());
	if (!stack->agent)
		return -ENOMEM;
	aftermath_start(stack);
	stack_tune_agent(stack);
	return remote_cseq_locate(stack);
}

struct sip_stack *stack_new(struct loop *loop)
{
	struct sip_stack *stack = su_home_new(sizeof(*stack));

	if (!stack)
		return NULL;
	stack->loop = loop;
	su_init();
	trace_start();
	return stack;
}

int stack_open(struct sip_stack *stack)
{
	int err = pump_start(&stack->pump, stack->loop);

	if (!err)
		err = start_agent(stack);
	return err ? err : listeners_open(stack);
}

static int configure(struct sip_stack *stack, const struct directory *directory)
{
	size_t size = directory->sip.listener_count * sizeof(struct listen_config);

	stack->directory = directory_ref(directory);
	stack->domain = directory->domain;
	stack->config = directory->sip;
	stack->config.listeners = su_alloc(stack->home, (isize_t)size);
	if (!stack->config.listeners)
		return -ENOMEM;
	memcpy(stack->config.listeners, directory->sip.listeners, size);
	return authenticator_init(&stack->authenticator, directory);
}

int sip_stack_start(struct sip_stack **out, struct loop *loop, const struct directory *directory)
{
	struct sip_stack *stack = stack_new(loop);
	int err = stack ? configure(stack, directory) : -ENOMEM;

	if (!err)
		err = stack_open(stack);
	if (err) {
		sip_stack_stop(stack);
		return err;
	}
	*out = stack;
	return 0;
}

bool stack_is_user_agent(const struct sip_stack *stack)
{
	return !stack->directory;
}

uint64_t stack_patience(const struct sip_stack *stack)
{
	return 64 * (uint64_t)stack->config.t1;
}

bool stack_trusts(const struct sip_stack *stack, const struct address *source)
{
	return stack_is_user_agent(stack) ? address_same_host(source, &stack->server.address)
	                                  : directory_trusts(stack->directory, source);
}

void sip_stack_stop(struct sip_stack *stack)
{
	if (!stack)
		return;
	stack->when_idle = NULL;
	while (!LIST_EMPTY(&stack->dialogs))
		dialog_free(LIST_FIRST(&stack->dialogs));
	timer_stop(&stack->overload.calm);
	survival_free(&stack->survival);
	aftermath_stop();
	nta_agent_destroy(stack->agent);
	pump_stop(&stack->pump);
	free(stack->parser);
	free(stack->listener_names);
	authenticator_free(&stack->authenticator);
	trace_stop();
	su_deinit();
	directory_unref(stack->directory);
	su_home_unref(stack->home);
}

void sip_stack_serve(struct sip_stack *stack, sip_request_handler *handler, void *owner)
{
	stack->handler = handler;
	stack->owner = owner;
}

void sip_stack_trace(struct sip_stack *stack, bool on)
{
	trace_switch(stack, on);
}

void stack_count_refusal(struct sip_stack *stack, int status)
{
	if (status >= SIP_FIRST_REFUSAL && status <= SIP_LAST_REFUSAL)
		stack->refusals[status - SIP_FIRST_REFUSAL]++;
}

uint64_t sip_stack_refusals(const struct sip_stack *stack, int status)
{
	return stack->refusals[status - SIP_FIRST_REFUSAL];
}

size_t sip_stack_dialog_count(const struct sip_stack *stack)
{
	return stack->dialog_count;
}

void sip_stack_when_idle(struct sip_stack *stack, struct task *task)
{
	stack->when_idle = task;
}

void sip_stack_describe(struct sip_draft *draft)
{
	sip_draft_header(draft, "Allow: " ALLOWED_METHODS);
	sip_draft_header(draft, "Supported: " SUPPORTED_EXTENSIONS);
}

void stack_describe(const struct sip_stack *stack, struct sip_draft *draft)
{
	if (stack_is_user_agent(stack))
		sip_user_agent_describe(draft);
	else
		sip_stack_describe(draft);
}
