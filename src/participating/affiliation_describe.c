/* A user's affiliations as its watchers are told them. */
#include "affiliation_private.h"
#include "group_link.h"
#include "mcptt/base/str.h"
#include "mcptt/wire/pidf_build.h"
#include "role.h"

static void describe_set(struct pidf *pidf, struct arena *arena, const struct served_user *user,
                         const char *client_id, const char *shown_as)
{
	struct pidf_tuple *tuple = pidf_add_tuple(pidf, arena, shown_as, user->group_link_count);
	const struct group_link *link;

	TAILQ_FOREACH (link, &user->group_links, by_user) {
		enum affiliation_status status = group_link_status(link, client_id);

		if (tuple && status) {
			tuple->affiliations[tuple->count++] = (struct pidf_affiliation){
				.group = arena_strdup(arena, link->group_id),
				.status = status,
				.expires = status == AFFILIATION_AFFILIATED ? link->expires : 0,
			};
		}
	}
}

/* 9.2.2.2.5 */
struct message *affiliation_describe(void *owner, const char *user_id, const char *filter)
{
	const struct served_user *user = owner;
	struct message *state = message_request(METHOD_SUBSCRIBE, participating_psi(user->role));
	const struct affiliation_set *set;
	size_t count = 0;

	(void)user_id;
	LIST_FOREACH (set, &user->affiliation_sets, link)
		count++;

	struct pidf *pidf =
		state ? pidf_new(&state->arena, user->user->id, user->p_id, count) : NULL;
	if (!pidf)
		return state;
	LIST_FOREACH (set, &user->affiliation_sets, link) {
		/* The configured client is whichever one asks. */
		if (!filter || str_equal(filter, set->client_id) ||
		    str_equal(set->client_id, CONFIGURED_CLIENT))
			describe_set(pidf, &state->arena, user, set->client_id,
			             filter ? filter : set->client_id);
	}
	state->presence = pidf;
	return state;
}
