#include "remote_cseq.h"

#include <errno.h>
#include <string.h>

enum {
	PROBE = 0x5EC0DE71,
	SEARCH_BYTES = 128, /* fewer than a leg has */
};

static int ignore_request(void *owner, nta_leg_t *leg, nta_incoming_t *transaction,
                          const sip_t *sip)
{
	(void)owner;
	(void)leg;
	(void)transaction;
	(void)sip;
	return 481;
}

void remote_cseq_clear(const struct sip_stack *stack, nta_leg_t *leg)
{
	memset((char *)leg + stack->remote_cseq_offset, 0, sizeof(uint32_t));
}

int remote_cseq_locate(struct sip_stack *stack)
{
	const uint32_t probe = PROBE;
	nta_leg_t *leg =
		nta_leg_tcreate(stack->agent, ignore_request, NULL, SIPTAG_CALL_ID_STR("probe"),
	                        SIPTAG_FROM_STR("<sip:invalid>"), SIPTAG_TO_STR("<sip:invalid>"),
	                        NTATAG_REMOTE_CSEQ(probe), TAG_END());

	if (!leg)
		return -ENOMEM;

	const char *found = memmem(leg, SEARCH_BYTES, &probe, sizeof(probe));
	if (found) {
		stack->remote_cseq_offset = (size_t)(found - (const char *)leg);
		remote_cseq_clear(stack, leg);
	}
	int err = nta_leg_get_rseq(leg) == 0 ? 0 : -ENOTSUP;
	nta_leg_destroy(leg);
	return err;
}
