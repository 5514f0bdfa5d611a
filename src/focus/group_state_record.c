/* The records of a group's condition, of a group made at run time, and of an alert. */
#include <stdlib.h>

#include "mcptt/focus/alert.h"
#include "mcptt/focus/derived_group.h"
#include "mcptt/focus/records.h"

/* Several may bear one ID, so they go by the number of their record. */
static struct group_state *find_stand_in(const struct focus *focus, uint64_t number)
{
	struct group_state *state = focus->groups;

	while (state && !(state->stands_in && state->stored.id == number))
		state = state->by_group.next;
	return state;
}

static struct group_state *find_named(struct focus *focus, const char *id)
{
	const struct group *group = focus_group(focus, id);

	return group ? group_state_get(focus, group) : NULL;
}

void record_group(struct record *record, struct focus *focus, struct group_state **state)
{
	const char *id = *state ? (*state)->group->id : NULL;
	uint64_t stand_in = *state && (*state)->stands_in ? (*state)->stored.id : 0;

	record_text(record, "group", &id);
	record_u64(record, "stand-in", &stand_in);
	if (!record_is_reading(record))
		return;
	*state = stand_in ? find_stand_in(focus, stand_in) : find_named(focus, id);
	if (!*state)
		record_fail(record, "its group is gone");
}

void record_member(struct record *record, struct focus *focus, struct group_state **state,
                   const struct member **member)
{
	const char *id = *member ? (*member)->id : NULL;

	record_group(record, focus, state);
	record_text(record, "user", &id);
	if (!record_is_reading(record) || !*state)
		return;
	*member = group_find_member((*state)->group, id);
	if (*member && !(*member)->is_group)
		return;
	*state = NULL;
	*member = NULL;
	record_fail(record, "its user is no member of the group");
}

/* A group's record. */

struct group_values {
	const char *id;
	const struct message *origin;
	bool forming;
	struct resource_list handed_over; /* the members of a stand-in */
	const struct message *regroup;
	enum urgency urgency;
	struct resource_list declarers;
	bool superior_declared;
};

static void describe_group(struct record *record, struct node *node, struct group_values *values)
{
	record_text(record, "group", &values->id);
	record_message(record, "origin", node, &values->origin);
	record_bool(record, "forming", &values->forming);
	record_uris(record, "handed-over", &values->handed_over);
	record_message(record, "regroup", node, &values->regroup);
	record_urgency(record, "urgency", &values->urgency);
	record_uris(record, "declarers", &values->declarers);
	record_bool(record, "superior-declared", &values->superior_declared);
}

static void describe_limit(struct record *record, struct group_state *state)
{
	record_timer(record, "urgency-limit", &state->urgency_limit);
}

static void save_group(struct stored *stored, struct record *record)
{
	struct group_state *state = CONTAINER_OF(stored, struct group_state, stored);
	size_t count = state->group->member_count;
	const char **ids = calloc(2 * count + 1, sizeof(*ids));

	if (!ids) {
		record_fail(record, "out of memory");
		return;
	}

	struct group_values values = {
		.id = state->group->id,
		.origin = state->origin,
		.forming = state->forming,
		.handed_over = { state->stands_in ? count : 0, ids },
		.regroup = state->regroup,
		.urgency = state->urgency,
		.declarers = { 0, ids + count },
		.superior_declared = state->members[count].declared != URGENCY_NORMAL,
	};
	for (size_t i = 0; i < count; i++) {
		ids[i] = state->group->members[i].id;
		if (state->members[i].declared != URGENCY_NORMAL)
			values.declarers.uris[values.declarers.count++] = ids[i];
	}
	describe_group(record, state->focus->node, &values);
	describe_limit(record, state);
	free(ids);
}

static bool is_about_regroup(const struct message *notice)
{
	return !notice || (notice->regroup && notice->regroup->id);
}

static struct group_state *rebuild(struct focus *focus, const struct group_values *values)
{
	if (!values->id || !is_about_regroup(values->origin) || !is_about_regroup(values->regroup))
		return NULL;
	if (values->origin)
		return regroup_adopt(focus, message_ref(values->origin));
	if (values->handed_over.count)
		return stand_in_adopt(focus, values->id, &values->handed_over);
	return find_named(focus, values->id);
}

static void restore_condition(struct group_state *state, const struct group_values *values)
{
	state->forming = values->forming;
	message_keep(&state->regroup, values->regroup);
	state->urgency = values->urgency;
	for (size_t i = 0; i < values->declarers.count; i++) {
		const struct member *member =
			group_find_member(state->group, values->declarers.uris[i]);

		if (member)
			group_state_member(state, member)->declared = state->urgency;
	}
	if (values->superior_declared)
		group_state_member(state, &state->superior)->declared = state->urgency;
}

static void restore_group(void *context, struct record *record)
{
	struct focus *focus = context;
	struct group_values values = { 0 };

	describe_group(record, focus->node, &values);

	struct group_state *state = record_failed(record) ? NULL : rebuild(focus, &values);
	if (state && !state->stored.id) {
		restore_condition(state, &values);
		if (state->urgency != URGENCY_NORMAL)
			describe_limit(record, state);
		stored_adopt(&state->stored, record);
	} else {
		record_fail(record, "its group is gone");
	}
	message_unref(values.origin);
	message_unref(values.regroup);
}

static const struct stored_kind group_kind = { "group", save_group, restore_group };

static bool has_record(const struct group_state *state)
{
	if (state->retired)
		return state->stands_in && state->call;
	return state->urgency != URGENCY_NORMAL || state->regroup || state->origin;
}

void group_state_changed(struct group_state *state)
{
	if (has_record(state))
		stored_keep(&state->stored, state->focus->node->store, &group_kind);
	else
		stored_forget(&state->stored);
}

/* An alert's record. */

static void describe_alert(struct record *record, struct focus *focus, struct alert *alert)
{
	record_member(record, focus, &alert->state, &alert->member);
	record_message(record, "notice", focus->node, &alert->notice);
}

static void save_alert(struct stored *stored, struct record *record)
{
	struct alert *alert = CONTAINER_OF(stored, struct alert, stored);

	describe_alert(record, alert->state->focus, alert);
}

static void restore_alert(void *focus, struct record *record)
{
	struct alert values = { 0 };

	describe_alert(record, focus, &values);
	if (!values.notice || values.notice->method != METHOD_MESSAGE)
		record_fail(record, "its notice is missing");

	struct alert *alert = record_failed(record)
	                              ? NULL
	                              : alert_new(values.state, values.member, values.notice);
	if (alert)
		stored_adopt(&alert->stored, record);
	message_unref(values.notice);
}

static const struct stored_kind alert_kind = { "alert", save_alert, restore_alert };

void alert_keep(struct alert *alert)
{
	stored_keep(&alert->stored, alert->state->focus->node->store, &alert_kind);
}

void group_states_restore(struct focus *focus)
{
	store_restore(focus->node->store, &group_kind, focus);
	store_restore(focus->node->store, &alert_kind, focus);
}
