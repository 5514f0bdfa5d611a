#include "notice.h"

#include <stdlib.h>

#include "affiliation.h"
#include "group_call.h"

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

struct message *notice_about(const struct group_state *state, const struct message *request)
{
	struct message *notice = message_request(METHOD_MESSAGE, controlling_psi(state->role));

	if (!notice)
		return NULL;
	notice->info.calling_group_id = arena_strdup(&notice->arena, state->group->id);
	if (!request)
		return notice;
	message_borrow(notice, request);
	notice->info.calling_user_id = request->info.calling_user_id;
	notice->info.functional_alias = request->info.functional_alias;
	notice->other_parts = request->other_parts;
	notice->other_part_count = request->other_part_count;
	return notice;
}

void notice_send_to(struct controlling *role, const struct member *member, struct message *content)
{
	static const struct leg_events no_events;
	struct route route;

	if (!content || !route_to_user(&route, role->node, member->id)) {
		message_unref(content);
		return;
	}
	content->info.request_uri = arena_strdup(&content->arena, member->id);
	leg_close(route_open(role->node, &route, 1, content, &no_events, NULL), message_new(200));
}

static void destroy(struct notice *notice)
{
	LIST_REMOVE(notice, link);
	timer_stop(&notice->next_slice);
	message_unref(notice->content);
	free(notice);
}

static bool is_for(const struct notice *notice, const struct member *member)
{
	const struct group_state *state = notice->state;

	if (member == notice->except || !affiliation_holds(state->role, member, NULL))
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
		notice_send_to(notice->state->role, member, message_derive(notice->content));
	}
	destroy(notice);
}

/* A member that raises and cancels faster than its group can be told is heard with its latest. */
static void drop_backlog(const struct group_state *state, const struct member *sender)
{
	unsigned waiting = 0;

	for (struct notice *notice = LIST_FIRST(&state->role->notices), *next; notice;
	     notice = next) {
		next = LIST_NEXT(notice, link);
		if (notice->state == state && notice->except == sender && ++waiting > MAX_BACKLOG)
			destroy(notice);
	}
}

void notice_send(struct group_state *state, enum audience audience, const struct member *except,
                 struct message *content)
{
	struct controlling *role = state->role;
	struct notice *notice = content && !content->arena.failed && !role->shut_down
	                                ? malloc(sizeof(*notice))
	                                : NULL;

	if (!notice) {
		message_unref(content);
		return;
	}
	drop_backlog(state, except);
	*notice = (struct notice){
		.state = state, .audience = audience, .except = except, .content = content
	};
	timer_init(&notice->next_slice, role->node->loop, send_slice, notice);
	LIST_INSERT_HEAD(&role->notices, notice, link);
	timer_start(&notice->next_slice,
	            0); /* after the invitations that the same request causes */
}

void notices_free(struct controlling *role)
{
	for (struct notice *notice = LIST_FIRST(&role->notices), *next; notice; notice = next) {
		next = LIST_NEXT(notice, link);
		destroy(notice);
	}
}
