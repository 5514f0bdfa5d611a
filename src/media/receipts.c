#include "receipts.h"

#include "mcptt/base/macros.h"

/* Those that come meanwhile wait for the next report, so a flood cannot keep the thread here. */
static void report(struct command *command)
{
	struct receipts *receipts = CONTAINER_OF(command, struct receipts, report);

	receipts->posted = false;
	for (unsigned end = receipts->added; receipts->taken != end;) {
		uint16_t reason_code = receipts->codes[receipts->taken % RECEIPTS_MAX];

		receipts->taken++;
		if (receipts->acknowledged)
			receipts->acknowledged(receipts->owner, reason_code);
	}
}

bool receipts_add(struct receipts *receipts, struct worker *worker, uint16_t reason_code)
{
	if (receipts->added - receipts->taken == RECEIPTS_MAX)
		return false;
	receipts->codes[receipts->added % RECEIPTS_MAX] = reason_code;
	receipts->added++;
	if (!atomic_exchange(&receipts->posted, true))
		worker_reply(worker, &receipts->report, report);
	return true;
}
