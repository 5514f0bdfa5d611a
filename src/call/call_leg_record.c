/* An established call's leg in its record. */
#include "call_leg.h"

static void record_held_info(struct record *record, struct call_leg *self)
{
	static const char *const names[INFO_KIND_COUNT] = {
		[INFO_OF_CALL] = "held-info",
		[INFO_OF_TALKER] = "held-talker",
		[INFO_OF_OVERRIDING_TALKER] = "held-overriding-talker",
	};

	if (record_is_reading(record) && !call_leg_prepare_info(self))
		record_fail(record, "out of memory");
	for (size_t i = 0; self->held_info && i < INFO_KIND_COUNT; i++)
		record_sip_draft(record, names[i], &self->held_info[i]);
}

bool call_leg_record(void *owner, struct record *record)
{
	struct call_leg *self = owner;

	record_sip_dialog(record, "dialog", self->base.gateway->stack, &self->dialog,
	                  &call_leg_dialog_events, self);
	if (!self->dialog)
		return false;
	sip_dialog_keep_in(self->dialog, &self->base.stored);
	record_negotiation(record, &self->negotiation);
	record_chars(record, "session", self->session.text, sizeof(self->session.text));
	record_own_text(record, "party", &self->party);
	record_bool(record, "awaits-ack", &self->awaits_ack);
	record_bool(record, "answer-in-ack", &self->answer_in_ack);
	record_held_info(record, self);
	return true;
}
