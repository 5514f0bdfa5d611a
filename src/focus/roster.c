/* The conference event package: who is in a group call (TS 24.379 10.1.3.4, RFC 4575). */
#include "mcptt/focus/group_call.h"
#include "mcptt/focus/records.h"
#include "mcptt/wire/conference_info.h"

enum {
	WATCHERS_PER_MEMBER = 4,
	/*
	 * Each change sends every watcher the whole list, so in a large call changes are gathered.
	 */
	PAUSE_MS = 20,
	PAUSE_PER_WATCHER_MS = 5,
};

/* A member that asked for privacy is counted, and not named. */
static void print(struct text *out, struct group_call *call)
{
	const struct participant *participant;
	size_t count = 0;

	for (size_t i = 0; i < call->group->member_count; i++)
		call->state->members[i].seat.in_roster = call->state->members[i].seat.named = false;
	TAILQ_FOREACH (participant, &call->session.participants, link) {
		struct seat *seat = group_call_seat(call, participant->member);

		if (participant->member->is_group)
			continue;

		count += participant->joined && !seat->in_roster;
		seat->in_roster |= participant->joined;
		seat->named |=
			participant->joined && (!participant->policy.privacy ||
		                                participant->policy.urgency != URGENCY_NORMAL);
	}
	if (++call->roster_version % ROSTER_VERSIONS_PER_RECORD == 0)
		stored_touch(&call->session.stored);
	conference_info_begin(out, call->group->id, call->roster_version, count);
	for (size_t i = 0; i < call->group->member_count; i++) {
		if (call->state->members[i].seat.named)
			conference_info_add_user(out, call->group->members[i].id);
	}
	conference_info_end(out);
}

static struct message *build(struct group_call *call)
{
	struct message *state = message_request(METHOD_SUBSCRIBE, focus_psi(call->session.focus));
	struct body_part *part = state ? arena_alloc(&state->arena, sizeof(*part)) : NULL;
	struct text text = { 0 };

	if (part) {
		print(&text, call);
		*part = (struct body_part){ .type = CONFERENCE_INFO_TYPE,
			                    .bytes = arena_copy(&state->arena, text.data,
			                                        text.length),
			                    .length = text.length };
		state->other_parts = part;
		state->other_part_count = 1;
		state->info.calling_group_id = arena_strdup(&state->arena, call->group->id);
	}
	if (state && (state->arena.failed || text.failed)) {
		message_unref(state);
		state = NULL;
	}
	text_free(&text);
	return state;
}

/* 6.3.3.4 */
static struct message *describe(void *owner, const char *user_id, const char *filter)
{
	struct group_call *call = owner;

	(void)filter;
	if (!call->roster)
		call->roster = build(call);

	struct message *state = call->roster ? message_derive(call->roster) : NULL;
	if (state)
		state->info.request_uri = arena_strdup(&state->arena, user_id);
	return state;
}

static void notify(void *owner)
{
	watchers_notify(&((struct group_call *)owner)->watchers);
}

void roster_init(struct group_call *call)
{
	watchers_init(&call->watchers, WATCHERS_PER_MEMBER, describe, call);
	watchers_keep(&call->watchers, call->session.focus->node, &roster_watchers);
	timer_init(&call->roster_pause, call->session.focus->node->loop, notify, call);
}

void roster_free(struct group_call *call)
{
	watchers_end(&call->watchers, NULL);
	timer_stop(&call->roster_pause);
	message_unref(call->roster);
}

void roster_changed(struct group_call *call)
{
	message_keep(&call->roster, NULL);
	if (call->watchers.count && !timer_running(&call->roster_pause))
		timer_start(&call->roster_pause,
		            PAUSE_MS + PAUSE_PER_WATCHER_MS * call->watchers.count);
}

bool roster_may_watch(void *call, const char *user_id)
{
	const struct member *member =
		group_find_member(((struct group_call *)call)->group, user_id);

	return member && member->may_watch_roster && group_call_has(call, member);
}

void roster_take_subscription(struct focus *focus, struct leg *leg, const struct message *request)
{
	struct group_call *call = group_call_find(focus, request);

	if (!call)
		leg_refuse(leg, request, REFUSAL(404, WARNING_137));
	else if (call->broadcast)
		leg_refuse(leg, request, REFUSAL(480, WARNING_105));
	else if (!roster_may_watch(call, request->info.calling_user_id))
		leg_refuse(leg, request, REFUSAL(403, WARNING_138));
	else
		watchers_add(&call->watchers, leg, request);
}
