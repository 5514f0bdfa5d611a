/*
 * The records of a group call. Each participant has its own, so that what one of them does costs
 * the same in a call of any size.
 */
#include "mcptt/focus/records.h"

enum {
	/* The stored version lags behind the last that was sent, and must not come below it. */
	ROSTER_VERSION_LEAP = 4 * ROSTER_VERSIONS_PER_RECORD
};

void record_group_call(struct record *record, const struct focus *focus, struct group_call **call)
{
	struct session_token token = *call ? (*call)->session.token : (struct session_token){ 0 };

	record_chars(record, "call", token.text, sizeof(token.text));
	if (!record_is_reading(record))
		return;
	HASH_FIND(by_token, focus->group_calls, &token, sizeof(token), *call);
	if (!*call)
		record_fail(record, "its call is gone");
}

static void write_name(void *owner, struct record *record)
{
	struct group_call *call = owner;

	record_group_call(record, call->session.focus, &call);
}

static struct group_call *read_name(const struct focus *focus, struct record *record)
{
	struct group_call *call = NULL;

	record_group_call(record, focus, &call);
	return call;
}

/* The call's record. */

static void describe_call(struct record *record, struct group_call *call)
{
	record_session(record, &call->session);
	record_bool(record, "chat", &call->chat);
	record_bool(record, "broadcast", &call->broadcast);
	record_bool(record, "broadcast-over", &call->broadcast_over);
	record_chars(record, "temporary-group", call->temporary_id, sizeof(call->temporary_id));
	record_bool(record, "draining", &call->draining);
	record_timer(record, "lonely", &call->lonely);
	record_u32(record, "roster-version", &call->roster_version);
}

static void save_call(struct stored *stored, struct record *record)
{
	struct group_call *call = CONTAINER_OF(stored, struct group_call, session.stored);

	record_group(record, call->session.focus, &call->state);
	describe_call(record, call);
}

static void resume(struct group_call *call)
{
	struct session *session = &call->session;

	bridge_set_owner(session->bridge, group_end_inactive, session->focus->merged, call);
	if (call->group->type == GROUP_TEMPORARY) /* the talkers that were reported are lost */
		bridge_start_floor(session->bridge);
	if (call->temporary_id[0])
		call->state->superior.id = call->temporary_id;
	call->has_invited = true;
	call->roster_version += ROSTER_VERSION_LEAP;
	stored_touch(&session->stored);
}

static void restore_call(void *focus, struct record *record)
{
	struct group_state *state = NULL;

	record_group(record, focus, &state);

	struct group_call *call = state && !state->call ? group_call_new(state) : NULL;
	if (!call)
		return;
	describe_call(record, call);
	if (!call->session.has_codec || !call->session.floor_control)
		record_fail(record, "it lacks its codec or its floor control");
	if (record_failed(record) || !group_call_list(call)) {
		session_free(&call->session, NULL);
		return;
	}
	stored_adopt(&call->session.stored, record);
	resume(call);
}

static const struct stored_kind call_kind = { "group-call", save_call, restore_call };

/* A participant's record. */

struct place {
	const char *id;
	bool is_group;
	bool superior;
	bool originator;
	bool joined; /* else it is the superior, which is to be invited again */
};

static void describe_place(struct record *record, struct place *place)
{
	record_text(record, "member", &place->id);
	record_bool(record, "is-group", &place->is_group);
	record_bool(record, "superior", &place->superior);
	record_bool(record, "originator", &place->originator);
	record_bool(record, "joined", &place->joined);
}

static const struct leg_events *events_of(const struct participant *participant)
{
	const struct focus *focus = participant->session->focus;

	if (participant->policy.superior)
		return focus->superior_events;
	return participant->policy.constituent ? focus->constituent_events : &group_member_events;
}

static void save_member(struct stored *stored, struct record *record)
{
	struct participant *participant = CONTAINER_OF(stored, struct participant, stored);
	struct group_call *call = group_call_of(participant);

	write_name(call, record);
	describe_place(record, &(struct place){ .id = participant->id,
	                                        .is_group = participant->member->is_group,
	                                        .superior = participant->policy.superior,
	                                        .originator = participant == call->originator,
	                                        .joined = participant->joined });
	if (participant->joined)
		record_participant(record, participant, events_of(participant));
}

static const struct member *find_member(const struct group_call *call, const struct place *place)
{
	if (place->superior)
		return call->temporary_id[0] && !call->superior ? &call->state->superior : NULL;

	const struct member *member = group_find_member(call->group, place->id);
	return member && member->is_group == place->is_group ? member : NULL;
}

static void rejoin(struct record *record, struct group_call *call, const struct member *member,
                   bool originator)
{
	struct participant *participant = participant_new(&call->session, member->id);

	if (!participant)
		return;
	group_member_seat(participant, member);
	record_participant(record, participant, events_of(participant));
	if (record_failed(record)) {
		group_member_unseat(participant, refusal_message(REFUSAL_NOT_RESTORED));
		return;
	}
	if (originator)
		call->originator = participant;
	stored_adopt(&participant->stored, record);
}

static void restore_member(void *focus, struct record *record)
{
	struct group_call *call = read_name(focus, record);
	struct place place = { 0 };

	describe_place(record, &place);

	const struct member *member = record_failed(record) ? NULL : find_member(call, &place);
	if (!member)
		record_fail(record, "it is no member of the group");
	else if (place.joined)
		rejoin(record, call, member, place.originator);
	else
		call->superior_unanswered |= place.superior;
}

static const struct stored_kind member_kind = { "group-call-member", save_member, restore_member };

void group_member_keep(struct participant *participant)
{
	const struct session *session = participant->session;

	if (session->started)
		stored_keep(&participant->stored, session->focus->node->store, &member_kind);
}

void group_call_keep(struct group_call *call)
{
	struct store *store = call->session.focus->node->store;

	if (!store)
		return;
	if (call->state->stands_in)
		group_state_changed(call->state);
	stored_keep(&call->session.stored, store, &call_kind);
	if (call->superior)
		group_member_keep(call->superior);
	for (size_t i = 0; i < call->group->member_count; i++)
		absentee_keep(call, &call->group->members[i]);
}

static struct watchers *find_watchers(void *focus, struct record *record, const char *user_id)
{
	struct group_call *call = read_name(focus, record);

	return call && roster_may_watch(call, user_id) ? &call->watchers : NULL;
}

const struct watched_kind roster_watchers = { WATCHERS_STORED_AS("roster-watcher"), write_name,
	                                      find_watchers };

void group_calls_restore(struct focus *focus)
{
	store_restore(focus->node->store, &call_kind, focus);
	store_restore(focus->node->store, &member_kind, focus);
	absentees_restore(focus);
	watchers_restore(focus->node, &roster_watchers, focus);
}
