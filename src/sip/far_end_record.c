#include "far_user.h"

/* By its address: the listeners may have been put in another order. */
static void record_local_end(struct record *record, const struct sip_stack *stack,
                             struct local_end *local)
{
	static const char *const transports[] = { "udp", "tcp", "tls" }; /* in the order of bits */
	bool reading = record_is_reading(record);
	struct address address =
		reading ? (struct address){ .v6 = { 0 } } : local->listener->address;
	unsigned bit = reading ? 0 : (unsigned)__builtin_ctz(local->transport);

	record_address(record, "listener", &address);
	RECORD_ENUM(record, "transport", bit, transports);
	if (!reading)
		return;
	local->transport = 1U << bit;
	for (size_t i = 0; i < stack->config.listener_count; i++) {
		const struct listen_config *listener = &stack->config.listeners[i];

		if (address_equal(&listener->address, &address) &&
		    listener->transports & local->transport)
			local->listener = listener;
	}
	if (!local->listener)
		record_fail(record, "its listener is no longer configured");
}

void record_far_end(struct record *record, struct sip_stack *stack, struct far_end *far)
{
	const char *user_id = far->user ? far->user->id : NULL;

	record_local_end(record, stack, &far->local);
	record_address(record, "address", &far->address);
	record_text(record, "user", &user_id);
	record_own_text(record, "asserted-user", &far->asserted_id);
	record_bool(record, "on-flow", &far->on_flow);
	record_bool(record, "flow-only", &far->flow_only);
	record_bool(record, "sips", &far->sips);
	record_u32(record, "remote-cseq", &far->remote_cseq);
	record_own_text(record, "next-hop", &far->next_hop);
	if (!record_is_reading(record))
		return;
	far->stack = stack;
	if (far_user_join(far, user_id) != 0)
		record_fail(record, "out of memory");
	far->away = far->user && far->flow_only && far->local.transport != TRANSPORT_UDP;
}
