#include "overload.h"

#include <inttypes.h>
#include <string.h>

#include "inlet.h"
#include "mcptt/base/log.h"
#include "mcptt/base/random.h"
#include "stack_private.h"

enum {
	CALM_AFTER_MS = 5000,
	/* Short, since a proxy may send us nothing at all for that long (RFC 3261 21.5.4). */
	RETRY_AFTER_MAX = 3,
};

static void report_calm(void *owner)
{
	struct overload *overload = owner;

	log_warning("no longer overloaded: %" PRIu64 " calls were refused",
	            overload->calls_shed - overload->calls_reported);
	overload->calls_reported = overload->calls_shed;
}

void sip_overload_control(struct sip_stack *stack, sip_excess_filter *is_dispensable)
{
	struct overload *overload = &stack->overload;

	overload->is_dispensable = is_dispensable;
	timer_init(&overload->calm, stack->loop, report_calm, overload);
}

struct sip_overload_status sip_overload_status(const struct sip_stack *stack)
{
	return (struct sip_overload_status){ timer_running(&stack->overload.calm),
		                             stack->overload.calls_shed };
}

static bool is_excess(struct overload *overload)
{
	const struct queued_call call = { loop_now(), inlet_wait(), inlet_is_crowded() };
	bool grows = backlog_grows(&overload->backlog, &call);

	return timer_running(&overload->calm) ? queued_call_is_late(&call) : grows;
}

/* Never 0, which is an empty place. */
static uint32_t fingerprint(const sip_t *sip)
{
	const char *call_id = sip->sip_call_id->i_id;
	const char *branch = sip->sip_via->v_branch ? sip->sip_via->v_branch : "";
	uint32_t hash = random_keyed_hash(call_id, strlen(call_id)) +
	                31 * random_keyed_hash(branch, strlen(branch)) + sip->sip_cseq->cs_seq;

	return hash ? hash : 1;
}

/* The refusal has no transaction. A repeat that got in would ring for a caller who has gone. */
static bool was_shed(const struct overload *overload, const sip_t *sip)
{
	if (!timer_running(&overload->calm))
		return false;

	uint32_t print = fingerprint(sip);
	return overload->shed[print % SHED_REMEMBERED] == print;
}

static void refuse(struct sip_received *request, uint32_t print)
{
	struct sip_draft draft = { 0 };

	sip_draft_header(&draft, "Retry-After: %" PRIu32, 1 + print % RETRY_AFTER_MAX);
	sip_draft_warning(&draft, request->stack->domain, "the server is overloaded");
	sip_received_reply(request, 503, &draft);
	sip_draft_free(&draft);
}

void sip_received_shed(struct sip_received *request)
{
	struct overload *overload = &request->stack->overload;
	uint32_t print = fingerprint(request->sip);

	if (!timer_running(&overload->calm))
		log_warning("overloaded: calls have waited %" PRIu64 " ms, so some get 503",
		            inlet_wait());
	timer_start(&overload->calm, CALM_AFTER_MS);
	overload->calls_shed++;
	stack_count_refusal(request->stack, 503);
	overload->shed[print % SHED_REMEMBERED] = print;
	refuse(request, print);
}

bool sip_received_is_excess(const struct sip_received *request)
{
	return request->excess;
}

bool overload_sheds(struct sip_received *request)
{
	struct overload *overload = &request->stack->overload;
	const sip_t *sip = request->sip;
	sip_method_t method = sip->sip_request->rq_method;

	if (!overload->is_dispensable || sip->sip_to->a_tag ||
	    (method != sip_method_invite && method != sip_method_refer))
		return false;
	if (was_shed(overload, sip)) {
		refuse(request, fingerprint(sip));
		return true;
	}
	request->excess = is_excess(overload);
	if (!request->excess || !overload->is_dispensable(request))
		return false;
	sip_received_shed(request);
	return true;
}
