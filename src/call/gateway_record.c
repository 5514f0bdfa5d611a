/* What the records of all the gateway's legs have in common. */
#include "gateway_leg.h"
#include "mcptt/call/records.h"

struct restoring {
	struct gateway *gateway;
	const struct gateway_leg_kind *kind;
};

void gateway_leg_keep(struct gateway_leg *base)
{
	if (base->leg)
		stored_keep(&base->stored, base->gateway->node->store, &base->kind->stored);
}

void gateway_leg_save(struct stored *stored, struct record *record)
{
	struct gateway_leg *base = CONTAINER_OF(stored, struct gateway_leg, stored);

	base->kind->record(base, record);
	record_leg(record, "leg", base->gateway->node, &base->leg, &base->kind->events, base);
}

/* If the dialog can be rebuilt but the rest cannot, the peer at least hears that it is over. */
void gateway_leg_restore(void *context, struct record *record)
{
	const struct restoring *restoring = context;
	struct gateway_leg *base = gateway_leg_new(restoring->gateway, restoring->kind);

	if (!base || !base->kind->record(base, record)) {
		record_fail(record, "it has no dialog");
		if (base)
			gateway_leg_free(base);
		return;
	}
	record_leg(record, "leg", base->gateway->node, &base->leg, &base->kind->events, base);
	if (!base->leg)
		record_fail(record, "it has no leg");
	if (record_failed(record))
		gateway_leg_break(base, REFUSAL(500, "its record is damaged"));
	else
		stored_adopt(&base->stored, record);
}

void gateway_restore(struct gateway *gateway)
{
	static const struct gateway_leg_kind *const kinds[] = { &call_leg_kind, &notifier_leg_kind,
		                                                &subscriber_leg_kind };
	struct store *store = gateway->node->store;

	sip_stack_restore(gateway->stack, store);
	for (size_t i = 0; i < COUNT_OF(kinds); i++)
		store_restore(store, &kinds[i]->stored, &(struct restoring){ gateway, kinds[i] });
}
