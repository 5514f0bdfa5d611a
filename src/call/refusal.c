#include "mcptt/call/refusal.h"

#include <errno.h>

#include "mcptt/call/call_log.h"

struct refusal refusal_from_errno(int err)
{
	switch (err) {
	case 0:
		return PASSED;
	case -EINVAL:
		return REFUSAL(488, "the SDP names an address that cannot be used");
	case -EADDRINUSE:
		return REFUSAL(500, "no media port is free");
	case -ENOMEM:
		return REFUSAL_NO_MEMORY;
	default:
		return REFUSAL(500, "no media socket could be opened");
	}
}

struct message *refusal_message(struct refusal refusal)
{
	struct message *message = message_refusal(refusal.status, refusal.warning, NULL);

	if (!message)
		return NULL;
	message->info.emergency_ind = refusal.emergency_ind;
	message->info.alert_ind = refusal.alert_ind;
	message->info.imminentperil_ind = refusal.imminentperil_ind;
	return message;
}

struct refusal refusal_unless_endless(const struct message *publication)
{
	struct seconds expires = publication->expires;

	return expires.present && (expires.value == 0 || expires.value == UINT32_MAX)
	               ? PASSED
	               : REFUSAL(423, "Expires must be 4294967295 or 0");
}

void leg_refuse(struct leg *leg, const struct message *request, struct refusal refusal)
{
	struct message *reason = refusal_message(refusal);

	if (reason && refusal.status == 423)
		reason->expires = EXPIRES_NEVER;
	call_log_refused(request, reason);
	leg_close(leg, reason);
}
