#include "gateway_leg.h"

#include <errno.h>
#include <stdlib.h>

#include "to_sip.h"

#define ANONYMOUS "sip:anonymous@anonymous.invalid"
#define UNREACHABLE "the next hop cannot be reached"

struct gateway_leg *gateway_leg_new(struct gateway *gateway, const struct gateway_leg_kind *kind)
{
	struct gateway_leg *base = calloc(1, kind->size);

	if (!base)
		return NULL;
	base->kind = kind;
	base->gateway = gateway;
	LIST_INSERT_HEAD(&gateway->legs, base, link);
	return base;
}

void gateway_leg_free(struct gateway_leg *base)
{
	LIST_REMOVE(base, link);
	stored_forget(&base->stored);
	if (base->kind->release)
		base->kind->release(base);
	free(base);
}

void gateway_leg_closed(void *self, const struct message *reason)
{
	struct gateway_leg *base = self;

	base->leg = NULL;
	stored_forget(&base->stored);
	base->kind->end(base, reason);
}

void gateway_leg_close(struct gateway_leg *base, const struct message *reason)
{
	leg_close(base->leg, reason);
	base->leg = NULL;
	stored_forget(&base->stored);
}

void gateway_leg_break(struct gateway_leg *base, struct refusal why)
{
	const struct message reason = { .status = why.status, .warnings = { why.warning } };

	gateway_leg_close(base, refusal_message(why));
	base->kind->end(base, &reason);
}

void gateway_leg_finish(void *self, int status, const char *why)
{
	gateway_leg_close(self, message_refusal(status, status < 300 ? NULL : why, why));
	gateway_leg_free(self);
}

const struct directory *gateway_leg_directory(const struct gateway_leg *base)
{
	return base->gateway->node->directory;
}

void refuse_request(struct sip_received *request, struct refusal fault)
{
	sip_received_refuse(request, fault.status, fault.warning, header_for_status(fault.status));
}

void gateway_leg_accept(struct gateway *gateway, const struct gateway_leg_kind *kind,
                        struct sip_received *received, struct message *request,
                        enum function function)
{
	struct gateway_leg *base = gateway_leg_new(gateway, kind);

	if (!base) {
		refuse_request(received, REFUSAL_NO_MEMORY);
		return;
	}
	if (kind->accept(base, received, request, function) != 0) {
		gateway_leg_free(base);
		return;
	}
	base->leg = leg_invite(gateway->node, function, message_ref(request), &kind->events, base);
	if (!base->leg)
		gateway_leg_break(base, REFUSAL_NO_MEMORY);
}

/* To a caller, a callee that cannot be reached is unavailable; the server is not. */
static struct message *failure_to_dial(const struct message *request, int err)
{
	if (err == -ENOMEM)
		return refusal_message(REFUSAL_NO_MEMORY);
	return message_refusal(request->method == METHOD_INVITE ? 480 : 503, UNREACHABLE,
	                       UNREACHABLE);
}

void gateway_leg_dial(struct gateway *gateway, const struct gateway_leg_kind *kind, struct leg *leg,
                      const struct message *request)
{
	const struct sip_envelope envelope = {
		.destination = request->destination,
		.from = request->asserted_identity ? request->asserted_identity : ANONYMOUS,
		.max_forwards = request->max_forwards - 1,
	};
	struct gateway_leg *base = gateway_leg_new(gateway, kind);
	int err = base ? kind->dial(base, &envelope, request) : -ENOMEM;

	if (err) {
		leg_close(leg, failure_to_dial(request, err));
		if (base)
			gateway_leg_free(base);
		return;
	}
	base->leg = leg;
	leg_accept(leg, &kind->events, base);
}
