/* What a focus keeps in the store, and how it is rebuilt from that. See store/record.h. */
#pragma once

#include "mcptt/call/records.h"
#include "mcptt/focus/group_call.h"

#define REFUSAL_NOT_RESTORED REFUSAL(500, "the call could not be restored")

/* group_state_record.c */

/* Keeps, updates or deletes its record: a group in its normal state has none. */
void group_state_changed(struct group_state *state);
void alert_keep(struct alert *alert);
/* With their alerts. */
void group_states_restore(struct focus *focus);
/* Names a group. Reading gives NULL, and fails the record, if that is gone. */
void record_group(struct record *record, struct focus *focus, struct group_state **state);
/* The same for a user in a group. Reading sets both, or neither. */
void record_member(struct record *record, struct focus *focus, struct group_state **state,
                   const struct member **member);

/* affiliation_record.c */

extern const struct watched_kind affiliation_watchers;

void affiliation_changed(struct affiliation *affiliation);
void affiliations_restore(struct focus *focus);

/* session_record.c */

/* Of a call that has been answered, without its participants. */
void record_session(struct record *record, struct session *session);
/* Of one that has joined, without its ID. `events` are those of its leg. */
void record_participant(struct record *record, struct participant *participant,
                        const struct leg_events *events);

/* group_call_record.c */

extern const struct watched_kind roster_watchers;

/* It has been answered. */
void group_call_keep(struct group_call *call);
/* It has joined, or is the superior. Does nothing until the call is kept. */
void group_member_keep(struct participant *participant);
void group_calls_restore(struct focus *focus);
/* Names a call. Reading gives NULL, and fails the record, if that is gone. */
void record_group_call(struct record *record, const struct focus *focus, struct group_call **call);

/* absentee.c */

struct absentee {
	struct stored stored;
	struct group_call *call;
	const struct member *member;
};

/* Keeps the member as one, if it has had its turn and is not in the call. */
void absentee_keep(struct group_call *call, const struct member *member);
void absentee_forget(struct seat *seat);
void absentees_restore(struct focus *focus);
