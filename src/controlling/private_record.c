/* The record of a private call, which has both of its parties. */
#include "mcptt/focus/records.h"
#include "private_call.h"

static void describe_party(struct record *record, const char *name, struct participant *party)
{
	if (!record_enter(record, name, true)) {
		record_fail(record, "a party is missing");
		return;
	}
	record_participant(record, party, &private_party_events);
	record_leave(record);
}

/* The ID as the invitation spells it, which lasts as long as the call. NULL if it lists none such.
 */
static const char *listed_target(const struct message *invitation, const char *id)
{
	for (size_t i = 0; i < invitation->recipients.count; i++) {
		if (uri_equal(invitation->recipients.uris[i], id))
			return invitation->recipients.uris[i];
	}
	return NULL;
}

static bool add_parties(struct session *session, const char *callee)
{
	const char *caller = session->invitation->info.calling_user_id;

	callee = listed_target(session->invitation, callee);
	return caller && callee && participant_new(session, caller) &&
	       participant_new(session, callee);
}

static void describe(struct record *record, struct private_call *call)
{
	struct session *session = &call->session;
	struct participant *caller = TAILQ_FIRST(&session->participants);
	const char *callee = caller ? private_other_party(caller)->id : NULL;

	record_session(record, session);
	record_timer(record, "emergency-limit", &call->emergency_limit);
	record_text(record, "called-user", &callee);
	if (record_failed(record) || (!caller && !add_parties(session, callee))) {
		record_fail(record, "a party is missing");
		return;
	}
	caller = TAILQ_FIRST(&session->participants);
	describe_party(record, "caller", caller);
	describe_party(record, "callee", private_other_party(caller));
}

static void save(struct stored *stored, struct record *record)
{
	describe(record, CONTAINER_OF(stored, struct private_call, session.stored));
}

static void restore(void *focus, struct record *record)
{
	struct private_call *call = private_call_new(focus);

	if (!call)
		return;

	struct session *session = &call->session;
	describe(record, call);
	if (record_failed(record)) {
		session_free(session, refusal_message(REFUSAL_NOT_RESTORED));
		return;
	}
	call->type = call_type_of(session->invitation);
	bridge_set_owner(session->bridge, session_inactive, NULL, session);
	stored_adopt(&session->stored, record);
}

static const struct stored_kind kind = { "private-call", save, restore };

void private_call_keep(struct private_call *call)
{
	stored_keep(&call->session.stored, call->session.focus->node->store, &kind);
}

void private_calls_restore(struct focus *focus)
{
	store_restore(focus->node->store, &kind, focus);
}
