/* An established call of a radio, across a restart. */
#include <string.h>

#include "call.h"
#include "mcptt/call/records.h"

/* As SDP, which we can write and check already. */
static void record_description(struct record *record, const char *name,
                               struct description *description)
{
	struct arena scratch = { 0 };
	const struct sdp *sdp =
		record_is_reading(record) ? NULL : description_write(&scratch, description, NULL);

	record_sdp(record, name, &sdp);
	if (!sdp || (record_is_reading(record) && description_read(description, sdp) != 0))
		record_fail(record, "a radio's call has no usable SDP");
	arena_free(&scratch);
}

static void record_ports(struct record *record, struct radio_call *call, enum side side)
{
	struct address addresses[CHANNEL_COUNT];

	memcpy(addresses, patch_addresses(call->patch, side), sizeof(addresses));
	record_address(record, "speech", &addresses[CHANNEL_SPEECH]);
	record_address(record, "control", &addresses[CHANNEL_CONTROL]);
	if (record_is_reading(record) && patch_reopen_ports(call->patch, side, addresses) != 0)
		record_fail(record, "the ports of a radio's call are not to be had");
}

static void record_side(struct record *record, const char *name, struct radio_call *call,
                        enum side side)
{
	struct agreement *agreement = &call->agreements[side];

	if (!record_enter(record, name, true))
		return;
	record_leg(record, "leg", call->iwf->node, &call->ends[side].leg, &call_events,
	           &call->ends[side]);
	record_ports(record, call, side);
	record_description(record, "ours", &agreement->ours);
	record_description(record, "theirs", &agreement->theirs);
	record_address(record, "latch-host", &agreement->theirs.latch_host);
	record_bool(record, "held", &agreement->held);
	record_leave(record);
}

/* Returns how many octets there are, at most `size`. */
static size_t record_octets(struct record *record, const char *name, uint8_t *octets, size_t length,
                            size_t size)
{
	const char *bytes = (const char *)octets;

	record_bytes(record, name, &bytes, &length);
	if (!record_is_reading(record))
		return length;
	if (!bytes || length > size)
		return 0;
	memcpy(octets, bytes, length);
	return length;
}

/* The key itself must be kept: one that we made, only the other party could recover. */
static void record_key(struct record *record, struct radio_call *call)
{
	struct pck *pck = &call->pck;

	if (!record_enter(record, "key", call->key_mgmt != NULL))
		return;
	record_own_text(record, "key-mgmt", &call->key_mgmt);
	record_u32(record, "id", &pck->id);
	record_bool(record, "initiator", &pck->initiator);
	pck->rand_length =
		(uint8_t)record_octets(record, "rand", pck->rand, pck->rand_length, PCK_RAND_MAX);
	if (record_octets(record, "pck", pck->key, PCK_SIZE, PCK_SIZE) != PCK_SIZE ||
	    !call->key_mgmt)
		record_fail(record, "the key of a radio's call is damaged");
	record_leave(record);
}

static void describe(struct record *record, struct radio_call *call)
{
	record_own_text(record, "radio-id", &call->radio_id);
	record_own_text(record, "call-id", &call->call_id);
	record_side(record, "radio", call, SIDE_RADIO);
	record_side(record, "network", call, SIDE_NETWORK);
	record_bool(record, "keyed", &call->state.keyed);
	record_address(record, "learned", &call->state.radio);
	record_key(record, call);
}

static void save(struct stored *stored, struct record *record)
{
	describe(record, CONTAINER_OF(stored, struct radio_call, stored));
}

static bool is_whole(const struct radio_call *call, enum side side)
{
	const struct agreement *agreement = &call->agreements[side];

	return call->ends[side].leg &&
	       description_shared_format(&agreement->ours, &agreement->theirs) &&
	       !iwf_check_addresses(&agreement->theirs, call->iwf->node, side).status;
}

static const char *resume(struct radio_call *call)
{
	if (!call_radio(call))
		return "the radio is no longer configured";
	if (!call->call_id || !is_whole(call, SIDE_RADIO) || !is_whole(call, SIDE_NETWORK))
		return "a radio's call is incomplete";
	if (call->key_mgmt && cipher_new(&call->cipher, &call->pck) != 0)
		return "the key of a radio's call cannot be used";
	return call_start_media(call, true) == 0 ? NULL : "out of memory";
}

static void restore(void *iwf, struct record *record)
{
	struct radio_call *call = call_new(iwf);

	if (!call) {
		record_fail(record, "out of memory");
		return;
	}
	describe(record, call);

	const char *why = record_failed(record) ? NULL : resume(call);
	if (why)
		record_fail(record, why);
	if (record_failed(record))
		call_refuse(call, REFUSAL(500, "the call could not be restored"));
	else
		stored_adopt(&call->stored, record);
}

const struct stored_kind radio_call_kind = { .name = "radio-call",
	                                     .save = save,
	                                     .restore = restore };
