/* The two holders of a leg name it by one id, and so find each other again after a restart. */
#include <stdlib.h>

#include "leg_private.h"
#include "mcptt/base/table.h"
#include "mcptt/call/records.h"

/* A leg of which one end has been claimed. */
struct half_leg {
	UT_hash_handle by_id;
	struct pair *pair;
};

static uint64_t name_of(struct pair *pair)
{
	while (!pair->id)
		pair->id = (uint64_t)random_u32() << 32 | random_u32();
	return pair->id;
}

/* NULL if memory ran out. */
static struct pair *add_half(struct node *node, uint64_t id, bool of_call)
{
	struct half_leg *half = calloc(1, sizeof(*half));
	struct pair *pair = half ? pair_new(node, of_call) : NULL;

	if (pair) {
		pair->id = id;
		half->pair = pair;
		HASH_ADD_KEYPTR(by_id, node->half_legs, &pair->id, sizeof(pair->id), half);
		if (table_added(half->by_id))
			return pair;
		pair_free(pair);
	}
	free(half);
	return NULL;
}

/* NULL if that end has been claimed before, or memory ran out. */
static struct leg *claim(struct node *node, uint64_t id, bool invited, bool of_call)
{
	struct half_leg *half;

	HASH_FIND(by_id, node->half_legs, &id, sizeof(id), half);

	struct pair *pair = half ? half->pair : add_half(node, id, of_call);
	if (!pair || pair->ends[invited].claimed)
		return NULL;
	if (half) {
		HASH_DELETE(by_id, node->half_legs, half);
		free(half);
	}
	pair->ends[invited].claimed = true;
	return &pair->ends[invited];
}

void record_leg(struct record *record, const char *name, struct node *node, struct leg **leg,
                const struct leg_events *events, void *owner)
{
	bool reading = record_is_reading(record);
	struct pair *pair = !reading && *leg ? (*leg)->pair : NULL;
	uint64_t id = pair ? name_of(pair) : 0;
	bool invited = pair && *leg == &pair->ends[1];
	bool of_call = pair && pair->count == &node->legs_active;

	if (reading)
		*leg = NULL;
	if (!record_enter(record, name, pair != NULL))
		return;
	record_u64(record, "id", &id);
	record_bool(record, "invited", &invited);
	record_bool(record, "of-call", &of_call);
	record_leave(record);
	if (!reading)
		return;
	*leg = claim(node, id, invited, of_call);
	if (*leg)
		leg_accept(*leg, events, owner);
	else
		record_fail(record, "its leg is held by another");
}

void legs_restored(struct node *node)
{
	struct half_leg *half = node->half_legs;

	HASH_CLEAR(by_id, node->half_legs); /* the items stay chained */
	while (half) {
		struct half_leg *next = half->by_id.next;
		struct leg *ends = half->pair->ends;

		free(half);
		leg_close(&ends[ends[0].claimed],
		          message_refusal(503, NULL, "the rest of it did not survive the restart"));
		half = next;
	}
}
