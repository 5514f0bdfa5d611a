#include "regroup.h"

#include <stdlib.h>

#include "affiliation.h"
#include "group_link.h"
#include "mcptt/base/str.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/forward.h"
#include "mcptt/wire/uri.h"
#include "reach.h"
#include "records.h"

enum {
	MAX_REGROUPS = 64 /* of a user: past it the oldest is forgotten, whose removal may have been
	                     lost */
};

static struct known_regroup *find(const struct served_user *user, const char *id)
{
	struct known_regroup *known;

	LIST_FOREACH (known, &user->regroups, link) {
		if (uri_equal(known->notice->regroup->id, id))
			return known;
	}
	return NULL;
}

static void forget(struct known_regroup *known)
{
	if (!known)
		return;
	LIST_REMOVE(known, link);
	stored_forget(&known->stored);
	message_unref(known->notice);
	free(known->constituent);
	free(known);
}

static void keep_only(struct served_user *user, size_t count)
{
	for (struct known_regroup *known = LIST_FIRST(&user->regroups), *next; known;
	     known = next) {
		next = LIST_NEXT(known, link);
		if (count == 0)
			forget(known);
		else
			count--;
	}
}

void regroups_free(struct served_user *user)
{
	timer_stop(&user->regroup_news);
	keep_only(user, 0);
}

bool regroup_includes(const struct served_user *user, const char *group_id)
{
	return find(user, group_id) != NULL;
}

const char *regroup_constituent(const struct served_user *user, const char *group_id)
{
	const struct directory *directory = user->role->node->directory;
	const struct known_regroup *known = find(user, group_id);
	const struct group *named = directory_group(directory, group_id);
	const struct group_link *link;

	if (known || (named && named->type != GROUP_TEMPORARY))
		return known ? known->constituent : NULL;
	TAILQ_FOREACH (link, &user->group_links, by_user) {
		const struct group *group = directory_group(directory, link->group_id);

		if (group_link_is_wanted(link, NULL) &&
		    (named ? group_find_member(named, link->group_id) != NULL
		           : group && uri_equal(group->regrouped_to, group_id)))
			return link->group_id;
	}
	return NULL;
}

static const char *constituent_in(const struct served_user *user, const struct message *notice)
{
	const struct resource_list *groups = &notice->regroup->groups;

	for (size_t i = 0; !notice->info.associated_group_id && i < groups->count; i++) {
		if (affiliation_at_client(user, NULL, groups->uris[i]))
			return groups->uris[i];
	}
	return notice->info.associated_group_id;
}

struct known_regroup *regroup_remember(struct served_user *user, const struct message *notice,
                                       const char *constituent)
{
	struct known_regroup *known = calloc(1, sizeof(*known));

	if (!known || !str_replace(&known->constituent, constituent)) {
		free(known);
		return NULL;
	}
	forget(find(user, notice->regroup->id));
	keep_only(user, MAX_REGROUPS - 1);
	known->user = user;
	known->notice = message_ref(notice);
	LIST_INSERT_HEAD(&user->regroups, known, link);
	return known;
}

/* A client learns the groups of a regroup, but of its users only that it is one. */
static struct message *notice_for(const struct served_user *user, const struct message *received)
{
	struct message *notice = message_derive(received);
	struct regroup *regroup = notice ? arena_alloc(&notice->arena, sizeof(*regroup)) : NULL;
	const char **id = notice ? arena_alloc(&notice->arena, sizeof(*id)) : NULL;

	if (!regroup || !id)
		return notice;
	*id = notice->info.request_uri = arena_strdup(&notice->arena, user->user->id);
	*regroup = *received->regroup;
	regroup->users =
		(struct resource_list){ regroup->action == REGROUP_CREATE && !regroup->groups.count,
		                        id };
	notice->regroup = regroup;
	return notice;
}

/* Nobody waits for the responses. */
static void send_notice(struct served_user *user, const struct message *notice)
{
	static const struct leg_events no_events;
	struct routes clients = { .count = 0 };

	if (served_user_is_signed_on(user))
		reach_clients(&clients, user, NULL);
	for (size_t i = 0; i < clients.count; i++) {
		clients.items[i].answer_mode = ANSWER_MODE_ABSENT;
		leg_close(route_open(user->role->node, &clients.items[i], 1, message_derive(notice),
		                     &no_events, NULL),
		          message_new(200));
	}
}

/* 16.2.2.4, 16.2.2.5 and 16.3.2.4 */
static void tell(struct served_user *user, const struct message *received)
{
	struct message *notice = notice_for(user, received);

	forget(find(user, received->regroup->id));
	if (notice && !notice->arena.failed) {
		struct known_regroup *known =
			notice->regroup->action == REGROUP_CREATE
				? regroup_remember(user, notice, constituent_in(user, notice))
				: NULL;

		if (known)
			stored_keep(&known->stored, user->role->node->store, &known_regroup_stored);
		send_notice(user, notice);
	}
	message_unref(notice);
}

/* Of a regroup of groups, the constituent's owner tells a client that affiliates. */
static void repeat_notices(void *owner)
{
	struct served_user *user = owner;
	const struct known_regroup *known;

	LIST_FOREACH (known, &user->regroups, link) {
		if (known->notice->regroup->groups.count == 0)
			send_notice(user, known->notice);
	}
}

void regroups_greet_client(struct served_user *user)
{
	if (LIST_EMPTY(&user->regroups) || timer_running(&user->regroup_news))
		return;
	timer_init(&user->regroup_news, user->role->node->loop, repeat_notices, user);
	timer_start(&user->regroup_news, 0); /* after the response that signs it on */
}

/* A separate controlling function knows no users, and a partner's none of our groups. */
static bool takes_known_id(const struct directory *directory, const struct regroup *regroup)
{
	return regroup->action == REGROUP_CREATE &&
	       (directory_user(directory, regroup->id) || directory_group(directory, regroup->id));
}

struct refusal regroup_take_notice(struct participating *role, struct leg *leg,
                                   const struct message *notice)
{
	const struct regroup *regroup = notice->regroup;
	size_t told = 0;

	if (takes_known_id(role->node->directory, regroup))
		return REFUSAL(403, WARNING_165);
	for (size_t i = 0; i < regroup->users.count; i++) {
		const struct user *known =
			directory_user(role->node->directory, regroup->users.uris[i]);
		struct served_user *user = known ? served_user_get(role, known) : NULL;

		if (user)
			tell(user, notice);
		told += user != NULL;
	}
	if (regroup->action == REGROUP_CREATE && told == 0)
		return REFUSAL(404, "none of the users is served here");
	/* A removal that is not addressed to one user is for all who know of the regroup. */
	if (regroup->action == REGROUP_REMOVE && !notice->info.request_uri) {
		for (struct served_user *user = role->users; user; user = user->by_user.next) {
			if (regroup_includes(user, regroup->id))
				tell(user, notice);
		}
	}
	leg_close(leg, message_new(200));
	return PASSED;
}

/* 16.2.2.2, 16.2.2.3, 16.3.2.2 and 16.3.2.3 */
struct refusal regroup_take_request(struct served_user *sender, struct leg *leg,
                                    struct message *request)
{
	const struct regroup *regroup = request->regroup;
	const char *owned =
		regroup->action == REGROUP_CREATE ? regroup->preconfigured_group : regroup->id;
	struct refusal refusal = call_check_regroup(sender->user, regroup);
	struct route route;

	if (refusal.status)
		return refusal;
	if (takes_known_id(sender->role->node->directory, regroup))
		return REFUSAL(403, WARNING_165);
	if (!owned)
		return REFUSAL(400, "the preconfigured group is missing");
	if (!route_to_group_controller(&route, sender->role->node, owned))
		return REFUSAL(404, WARNING_142);
	request->has_feature_tags = true;
	request->info.request_uri = NULL;
	forward(sender->role->node, leg, message_derive(request), &route, 1);
	return PASSED;
}
