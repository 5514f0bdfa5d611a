/*
 * Who has refused a group call or left it, so that a restart invites every affiliated member but
 * those: the ones that were ringing, had not had their turn, or were added meanwhile.
 */
#include <stdlib.h>

#include "mcptt/focus/records.h"

static void save(struct stored *stored, struct record *record)
{
	struct absentee *absentee = CONTAINER_OF(stored, struct absentee, stored);

	record_group_call(record, absentee->call->session.focus, &absentee->call);
	record_text(record, "member", &(const char *){ absentee->member->id });
}

/* NULL if memory ran out: a restart would then invite the member once more. */
static struct absentee *absentee_get(struct group_call *call, const struct member *member)
{
	struct seat *seat = group_call_seat(call, member);

	if (!seat->absentee && (seat->absentee = malloc(sizeof(*seat->absentee))))
		*seat->absentee = (struct absentee){ .call = call, .member = member };
	return seat->absentee;
}

static void restore(void *focus, struct record *record)
{
	struct group_call *call = NULL;
	const char *id = NULL;

	record_group_call(record, focus, &call);
	record_text(record, "member", &id);

	const struct member *member = call ? group_find_member(call->group, id) : NULL;
	if (!member) {
		record_fail(record, "it is no member of the group");
		return;
	}

	struct absentee *absentee = absentee_get(call, member);
	group_call_seat(call, member)->had_turn = true;
	if (absentee)
		stored_adopt(&absentee->stored, record);
}

static const struct stored_kind kind = { "group-call-absentee", save, restore };

void absentee_forget(struct seat *seat)
{
	if (!seat->absentee)
		return;
	stored_forget(&seat->absentee->stored);
	free(seat->absentee);
	seat->absentee = NULL;
}

void absentee_keep(struct group_call *call, const struct member *member)
{
	struct store *store = call->session.focus->node->store;
	struct seat *seat = group_call_seat(call, member);

	if (!store || !call->session.started || !group_invites_members(call))
		return;
	if (seat->had_turn && seat->participants == 0 && member != &call->state->superior &&
	    absentee_get(call, member))
		stored_keep(&seat->absentee->stored, store, &kind);
}

void absentees_restore(struct focus *focus)
{
	store_restore(focus->node->store, &kind, focus);
}
