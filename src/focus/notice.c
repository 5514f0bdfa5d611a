#include "mcptt/focus/notice.h"

#include <stdlib.h>
#include <sys/param.h>

#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/group_call.h"
#include "mcptt/wire/uri.h"

enum {
	MAX_BACKLOG = 3
};

struct notice {
	LIST_ENTRY(notice) link;
	struct group_state *state;
	enum audience audience;
	const struct member *except;
	const struct message *content;
	size_t next_member;
	struct timer next_slice;
};

/*
 * An alert outlives its call, and must not keep that call's request, with the ports that this
 * holds.
 */
static void copy_parts(struct message *notice, const struct message *request)
{
	struct arena *arena = &notice->arena;
	size_t count = request->other_part_count;
	struct body_part *parts = count ? arena_alloc(arena, count * sizeof(*parts)) : NULL;

	for (size_t i = 0; parts && i < count; i++) {
		const struct body_part *part = &request->other_parts[i];

		parts[notice->other_part_count++] = (struct body_part){
			.type = arena_strdup(arena, part->type),
			.content_type = arena_strdup(arena, part->content_type),
			.disposition = arena_strdup(arena, part->disposition),
			.content_id = arena_strdup(arena, part->content_id),
			.bytes = arena_copy(arena, part->bytes, part->length),
			.length = part->length,
		};
	}
	notice->other_parts = parts;
}

struct message *notice_about(const struct group_state *state, const struct message *request)
{
	struct message *notice = message_request(METHOD_MESSAGE, focus_psi(state->focus));

	if (!notice)
		return NULL;
	notice->info.calling_group_id = arena_strdup(&notice->arena, state->group->id);
	if (!request)
		return notice;
	notice->info.calling_user_id = arena_strdup(&notice->arena, request->info.calling_user_id);
	notice->info.functional_alias =
		arena_strdup(&notice->arena, request->info.functional_alias);
	copy_parts(notice, request);
	return notice;
}

struct message *notice_of_regroup(const struct focus *focus, const struct message *request,
                                  const char *constituent)
{
	struct message *notice = message_request(METHOD_MESSAGE, focus_psi(focus));

	if (!notice)
		return NULL;
	message_borrow(notice, request);
	notice->regroup = request->regroup;
	notice->info.calling_user_id = request->info.calling_user_id;
	notice->info.associated_group_id = arena_strdup(&notice->arena, constituent);
	return notice;
}

struct message *notice_of_removal(const struct focus *focus, const struct regroup *regroup)
{
	struct message *notice = message_request(METHOD_MESSAGE, focus_psi(focus));
	struct regroup *removal = notice ? arena_alloc(&notice->arena, sizeof(*removal)) : NULL;

	if (!removal)
		return notice;
	*removal = (struct regroup){
		.action = REGROUP_REMOVE,
		.id = arena_strdup(&notice->arena, regroup->id),
		.preconfigured_group = arena_strdup(&notice->arena, regroup->preconfigured_group),
	};
	notice->regroup = removal;
	return notice;
}

/* A participating function looks for the addressees of a regroup's notice in users-for-regroup. */
static void address_regroup(struct message *content)
{
	struct regroup *regroup = arena_alloc(&content->arena, sizeof(*regroup));

	if (!regroup)
		return;
	*regroup = *content->regroup;
	regroup->users = (struct resource_list){ 1, &content->info.request_uri };
	content->regroup = regroup;
}

void notice_send_to(struct focus *focus, const struct member *member, struct message *content)
{
	static const struct leg_events no_events;
	struct route route;

	if (!content || !route_to_user(&route, focus->node, member->id)) {
		message_unref(content);
		return;
	}
	content->info.request_uri = arena_strdup(&content->arena, member->id);
	if (content->regroup)
		address_regroup(content);
	leg_close(route_open(focus->node, &route, 1, content, &no_events, NULL), message_new(200));
}

static void destroy(struct notice *notice)
{
	LIST_REMOVE(notice, link);
	notice->state->notice_count--;
	group_state_release(notice->state);
	timer_stop(&notice->next_slice);
	message_unref(notice->content);
	free(notice);
}

static bool is_for(const struct notice *notice, const struct member *member)
{
	const struct group_state *state = notice->state;

	if (member == notice->except || member->is_group || !affiliation_holds(state, member, NULL))
		return false;
	return notice->audience == AUDIENCE_AFFILIATED || !state->call ||
	       !group_call_has(state->call, member);
}

static void send_slice(void *owner)
{
	struct notice *notice = owner;
	const struct group *group = notice->state->group;

	for (unsigned sent = 0; notice->next_member < group->member_count; notice->next_member++) {
		const struct member *member = &group->members[notice->next_member];

		if (!is_for(notice, member))
			continue;
		if (sent++ == REQUESTS_PER_SLICE) {
			timer_start(&notice->next_slice, SLICE_PAUSE_MS);
			return;
		}
		notice_send_to(notice->state->focus, member, message_derive(notice->content));
	}
	destroy(notice);
}

void notice_repeat_to(const struct group_state *state, const struct member *newcomer,
                      const struct message *content)
{
	const struct notice *notice;

	LIST_FOREACH (notice, &state->focus->notices, link) {
		if (notice->state == state && notice->content == content &&
		    notice->audience == AUDIENCE_AFFILIATED && is_for(notice, newcomer) &&
		    notice->next_member <= (size_t)(newcomer - state->group->members))
			return;
	}
	notice_send_to(state->focus, newcomer, message_derive(content));
}

/* A member that raises and cancels faster than its group can be told is heard with its latest. */
static void drop_backlog(const struct group_state *state, const struct member *sender)
{
	unsigned waiting = 0;

	for (struct notice *notice = LIST_FIRST(&state->focus->notices), *next; notice;
	     notice = next) {
		next = LIST_NEXT(notice, link);
		if (notice->state == state && notice->except == sender &&
		    !notice->content->regroup && ++waiting > MAX_BACKLOG)
			destroy(notice);
	}
}

/* Timers that are due together run in no order, so a removal could overtake its creation. */
static void drop_outdated(const struct group_state *state, const struct regroup *regroup)
{
	for (struct notice *notice = LIST_FIRST(&state->focus->notices), *next; notice;
	     notice = next) {
		next = LIST_NEXT(notice, link);
		if (notice->state == state && notice->content->regroup &&
		    uri_equal(notice->content->regroup->id, regroup->id))
			destroy(notice);
	}
}

void notice_send(struct group_state *state, enum audience audience, const struct member *except,
                 const struct message *content)
{
	struct focus *focus = state->focus;
	struct notice *notice = content && !content->arena.failed && !focus->shut_down
	                                ? malloc(sizeof(*notice))
	                                : NULL;

	if (!notice) {
		message_unref(content);
		return;
	}
	if (content->regroup)
		drop_outdated(state, content->regroup);
	else
		drop_backlog(state, except);
	*notice = (struct notice){
		.state = state, .audience = audience, .except = except, .content = content
	};
	timer_init(&notice->next_slice, focus->node->loop, send_slice, notice);
	state->notice_count++;
	LIST_INSERT_HEAD(&focus->notices, notice, link);
	timer_start(&notice->next_slice,
	            0); /* after the invitations that the same request causes */
}

/* If the order of the members has changed, some are told twice rather than any not at all. */
static void follow(struct notice *notice, const struct group *group)
{
	const struct group_state *state = notice->state;
	size_t first_untold = group->member_count;

	for (size_t i = notice->next_member; i < state->group->member_count; i++) {
		const struct member *successor = state->members[i].successor;

		if (successor)
			first_untold = MIN(first_untold, (size_t)(successor - group->members));
	}
	notice->next_member = first_untold;
	if (notice->except)
		notice->except = group_state_member(state, notice->except)->successor;
}

void notices_follow(struct group_state *state, const struct group *group)
{
	struct notice *notice;

	if (state->notice_count == 0)
		return;
	LIST_FOREACH (notice, &state->focus->notices, link) {
		if (notice->state == state)
			follow(notice, group);
	}
}

void notices_free(struct focus *focus, const struct group_state *state)
{
	for (struct notice *notice = LIST_FIRST(&focus->notices), *next; notice; notice = next) {
		next = LIST_NEXT(notice, link);
		if (!state || notice->state == state)
			destroy(notice);
	}
}
