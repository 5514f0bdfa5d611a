#include "mcptt/call/records.h"
#include "negotiation.h"

/* Just what later offers are compared with. */
static void describe(struct message *message, struct record *record)
{
	record_sdp(record, "sdp", &message->sdp);
	record_text(record, "resource-priority", &message->resource_priority);
	record_address(record, "learn-media-from", &message->learn_media_from);
	record_address(record, "source", &message->origin.source);
}

static const struct message *restore_description(struct record *record)
{
	struct message *message = message_new(0);

	if (!message) {
		record_fail(record, "out of memory");
		return NULL;
	}

	struct arena *before = record_swap_arena(record, &message->arena);
	describe(message, record);
	record_swap_arena(record, before);
	return message;
}

static void record_description(struct record *record, const char *name,
                               const struct message **description)
{
	if (!record_enter(record, name, true))
		return;
	if (record_is_reading(record)) {
		*description = restore_description(record);
	} else {
		struct message copy = **description;

		describe(&copy, record);
	}
	record_leave(record);
}

void record_negotiation(struct record *record, struct negotiation *negotiation)
{
	const char *written = negotiation->last_written.data;

	record_description(record, "ours", &negotiation->ours);
	record_description(record, "theirs", &negotiation->theirs);
	record_u32(record, "sdp-session", &negotiation->origin.session_id);
	record_u32(record, "sdp-version", &negotiation->origin.version);
	record_address(record, "sdp-address", &negotiation->origin.address);
	record_text(record, "sdp-written", &written);
	if (!record_is_reading(record))
		return;
	if (written)
		text_add(&negotiation->last_written, written);

	const struct sdp *ours = negotiation->ours ? negotiation->ours->sdp : NULL;
	if (!ours || !sdp_speech(ours) || !negotiation->theirs || !negotiation->theirs->sdp)
		record_fail(record, "it has no session description");
}
