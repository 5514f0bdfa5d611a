/* An answered call. Its legs, bridge and endpoints have records of their own. */
#include <stdlib.h>

#include "records.h"
#include "relay_private.h"

static void describe_side(struct record *record, const char *name, struct side *side)
{
	struct node *node = side->relay->role->node;

	if (!record_enter(record, name, true))
		return;
	record_leg(record, "leg", node, &side->leg, &relay_events, side);
	record_endpoint(record, "endpoint", node->media, &side->endpoint);
	record_leave(record);
}

static void describe(struct record *record, struct relay *relay, bool *remote_controller)
{
	struct node *node = relay->role->node;

	relay->user = record_user(record, relay->role, relay->user);
	record_own_text(record, "client", &relay->client_id);
	record_bool(record, "originating", &relay->originating);
	record_bool(record, "remote-controller", remote_controller);
	RECORD_TOKEN(record, "session", relay->session);
	record_invitation(record, "invitation", node, &relay->invitation);
	record_message(record, "report", node, &relay->report);
	record_bridge(record, "bridge", node->media, &relay->bridge);
	record_dock(record, "dock", node->media, &relay->dock);
	describe_side(record, "caller", &relay->caller);
	describe_side(record, "callee", &relay->callee);
}

static void save(struct stored *stored, struct record *record)
{
	struct relay *relay = CONTAINER_OF(stored, struct relay, stored);

	describe(record, relay, &relay->remote_controller);
	if (relay->remote_controller)
		record_ledger_call(record, "ledger", &relay->in_ledger);
}

static bool is_whole(const struct relay *relay)
{
	bool anchors = relay->bridge;

	return relay->caller.leg && relay->callee.leg && relay->invitation &&
	       relay->invitation->call_id && anchors == (relay->caller.endpoint != NULL) &&
	       anchors == (relay->callee.endpoint != NULL);
}

static void restore(void *role, struct record *record)
{
	struct relay *relay = malloc(sizeof(*relay));
	bool remote_controller = false;

	if (!relay)
		return;
	*relay = (struct relay){
		.role = role, .caller.relay = relay, .callee.relay = relay, .answered = true
	};
	describe(record, relay, &remote_controller);
	if (!record_require(record, is_whole(relay), "a part of the call is missing")) {
		leg_close(relay->caller.leg, refusal_message(REFUSAL_NOT_RESTORED));
		leg_close(relay->callee.leg, refusal_message(REFUSAL_NOT_RESTORED));
		relay_free(relay);
		return;
	}
	relay->kind =
		call_type_is_group(call_type_of(relay->invitation)) ? CALLS_GROUP : CALLS_PRIVATE;
	relay->name = session_name_hold(&relay->role->sessions, &relay->session);
	relay_set_remote_controller(relay, remote_controller);
	if (remote_controller)
		record_ledger_call(record, "ledger", &relay->in_ledger);
	stored_adopt(&relay->stored, record);
	relay_add_to_user(relay);
}

const struct stored_kind relay_stored = { "relay", save, restore };
