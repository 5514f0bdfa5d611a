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
	return message_refusal(refusal.status, refusal.warning, NULL);
}

void refuse_invitation(struct leg *leg, const struct message *invitation, struct refusal refusal)
{
	struct message *reason = refusal_message(refusal);

	call_log_refused(invitation, reason);
	leg_close(leg, reason);
}
