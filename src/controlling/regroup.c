/* Making and removing a regroup with a preconfigured group (TS 24.379 16.2.3, 16.3.3). */
#include <stdlib.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/route.h"
#include "mcptt/focus/derived_group.h"
#include "mcptt/focus/notice.h"
#include "mcptt/focus/records.h"
#include "role.h"

enum {
	MAX_REGROUPS = 1000
};

/* A group regroup that waits for its constituents to accept. */
struct creation {
	struct group_state *state;
	struct leg *requester; /* NULL if it has gone */
	size_t open;
	bool refused;
};

/* To the non-controlling function of one constituent. NULL if there is no way to it. */
static struct leg *tell_constituent(const struct group_state *state,
                                    const struct member *constituent, const struct message *notice,
                                    const struct leg_events *events, void *owner)
{
	struct node *node = state->focus->node;
	struct route route;

	if (!notice || !route_to_non_controller(&route, node, constituent->id))
		return NULL;

	struct message *request = message_derive(notice);
	if (request)
		request->info.request_uri = arena_strdup(&request->arena, constituent->id);
	return route_open(node, &route, 1, request, events, owner);
}

/* The call of a group regroup falls apart into those of its constituents. */
static void dissolve(struct group_state *state)
{
	static const struct leg_events no_events;
	const struct group *group = state->group;
	struct message *removal = notice_of_removal(state->focus, state->origin->regroup);

	log_info("regroup=%s is removed", group->id);
	if (group->type == GROUP_TEMPORARY) {
		for (size_t i = 0; i < group->member_count; i++)
			leg_close(tell_constituent(state, &group->members[i], removal, &no_events,
			                           NULL),
			          message_new(200));
		message_unref(removal);
	} else {
		notice_send(state, AUDIENCE_AFFILIATED, NULL, removal);
	}
	if (state->call)
		group_end_release(state->call, NULL, "the regroup was removed");
	group_state_retire(state);
}

/* One that is forming, though nobody is being asked, was cut short by a restart. */
void regroup_revise(struct group_state *state)
{
	const struct directory *directory = state->focus->node->directory;
	const struct regroup *regroup = state->origin->regroup;

	if (!state->asking &&
	    (state->forming || !regroup_model(state->focus, regroup) ||
	     directory_group(directory, regroup->id) || directory_user(directory, regroup->id)))
		dissolve(state);
}

static void conclude(struct creation *creation)
{
	creation->state->forming = creation->state->asking = false;
	group_state_changed(creation->state);
	leg_close(creation->requester,
	          creation->refused
	                  ? refusal_message(REFUSAL(480, "a constituent group did not accept"))
	                  : message_new(200));
	if (creation->refused)
		dissolve(creation->state);
	else
		regroup_revise(creation->state); /* a reload may have come meanwhile */
	free(creation);
}

static void constituent_responded(void *owner, const struct message *response)
{
	struct creation *creation = owner;

	if (response->status >= 300) {
		log_info("regroup=%s: a constituent refused with %d \"%s\"",
		         creation->state->group->id, response->status,
		         response->warnings[0] ? response->warnings[0] : "");
		creation->refused = true;
	}
	if (--creation->open == 0)
		conclude(creation);
}

static void requester_left(void *owner, const struct message *reason)
{
	(void)reason;
	((struct creation *)owner)->requester = NULL;
}

/* 16.2.3.1: all must accept. */
static void ask_constituents(struct group_state *state, struct leg *leg)
{
	static const struct leg_events response_events = { .closed = constituent_responded };
	static const struct leg_events requester_events = { .closed = requester_left };
	struct creation *creation = malloc(sizeof(*creation));

	if (!creation) {
		leg_close(leg, NULL);
		group_state_retire(state);
		return;
	}
	*creation = (struct creation){ .state = state, .requester = leg };
	state->forming = state->asking = true;
	leg_accept(leg, &requester_events, creation);
	for (size_t i = 0; i < state->group->member_count && !creation->refused; i++) {
		if (tell_constituent(state, &state->group->members[i], state->origin,
		                     &response_events, creation))
			creation->open++;
		else
			creation->refused = true;
	}
	if (creation->open == 0)
		conclude(creation);
}

static struct refusal check_creation(const struct focus *focus, const struct regroup *regroup)
{
	struct route route;

	if (!regroup->groups.count == !regroup->users.count)
		return REFUSAL(400, "a regroup is of either groups or users");
	if (!regroup_model(focus, regroup))
		return REFUSAL(480, "this server has no such preconfigured group");
	if (focus_group(focus, regroup->id) ||
	    directory_user(focus->node->directory, regroup->id) ||
	    route_is_ours(focus->node, regroup->id))
		return REFUSAL(403, WARNING_165);
	/* Calls to it find their way by its domain. */
	if (!route_is_in_our_domain(focus->node, regroup->id) ||
	    !route_to_group_controller(&route, focus->node, regroup->id) || route.peer)
		return REFUSAL(403, "a regroup must be in the domain of its controlling function");
	if (HASH_CNT(by_id, focus->regroups) >= MAX_REGROUPS)
		return REFUSAL(480, "there are too many regroups");
	return PASSED;
}

static struct refusal create(struct focus *focus, struct leg *leg, const struct message *request)
{
	const struct regroup *regroup = request->regroup;
	struct refusal refusal = check_creation(focus, regroup);

	if (refusal.status)
		return refusal;

	struct group_state *state = regroup_adopt(focus, notice_of_regroup(focus, request, NULL));
	if (!state)
		return REFUSAL_NO_MEMORY;
	group_state_changed(state);
	log_info("regroup=%s is made of %zu %s by=%s", regroup->id, state->group->member_count,
	         regroup->groups.count ? "groups" : "users", request->info.calling_user_id);
	if (regroup->groups.count) {
		ask_constituents(state, leg);
	} else {
		leg_close(leg, message_new(200));
		notice_send(state, AUDIENCE_AFFILIATED, NULL, message_derive(state->origin));
	}
	return PASSED;
}

/* 16.2.3.2 and 16.3.3.2 */
static struct refusal remove_regroup(struct focus *focus, struct leg *leg,
                                     const struct message *request)
{
	const struct group *group = focus_group(focus, request->regroup->id);
	struct group_state *state = group ? group_state_find(focus, group) : NULL;

	if (!state || !state->origin)
		return REFUSAL(403, WARNING_163);
	if (state->forming)
		return REFUSAL(480, "the regroup is still being made");
	if (state->urgency == URGENCY_EMERGENCY)
		return REFUSAL(403, WARNING_169);
	leg_close(leg, message_new(200));
	dissolve(state);
	return PASSED;
}

/* Without a profile we rely on the user's participating function: ours, or a partner's. */
static struct refusal check_requester(const struct node *node, const struct message *request)
{
	const char *id = request->info.calling_user_id;
	const struct user *profile = directory_user(node->directory, id);
	struct route route;

	if (profile)
		return call_check_regroup(profile, request->regroup);
	if (route_is_in_our_domain(node, id) || route_mutual_aid(node, id))
		return PASSED;
	return route_to_user(&route, node, id) && route.peer &&
	                       str_equal_nocase(route.peer->domain, node->directory->domain)
	               ? PASSED
	               : REFUSAL(403, WARNING_128);
}

void regroup_take(struct focus *focus, struct leg *leg, const struct message *request)
{
	struct refusal refusal = check_requester(focus->node, request);

	if (!refusal.status)
		refusal = request->regroup->action == REGROUP_CREATE
		                  ? create(focus, leg, request)
		                  : remove_regroup(focus, leg, request);
	if (refusal.status)
		leg_refuse(leg, request, refusal);
}
