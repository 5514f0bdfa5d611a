/* What a change of a user's profile does to its affiliations. */
#include "affiliation_private.h"
#include "group_link_private.h"
#include "mcptt/base/str.h"
#include "relay.h"

/* A client that has published its list has made the group its own choice. */
static void withdraw_configured(struct group_link *link)
{
	const struct affiliation_set *set;

	LIST_FOREACH (set, &link->user->affiliation_sets, link) {
		if (!set->tag.text[0])
			group_link_withdraw(link, set->client_id);
	}
}

/* True if a client may have lost the group. */
static bool review_link(struct group_link *link)
{
	const struct user *profile = link->user->user;
	bool was_configured = link->configured;

	link->configured = affiliation_is_configured(profile, link->group_id);
	if (link->configured != was_configured)
		stored_touch(&link->stored);
	if (!affiliation_is_allowed(profile, link->group_id))
		group_link_withdraw_all(link);
	else if (was_configured && !link->configured)
		withdraw_configured(link);
	else
		return false;
	return true;
}

static bool is_same_list(const struct string_list *a, const struct string_list *b)
{
	size_t same = 0;

	while (a->count == b->count && same < a->count && str_equal(a->items[same], b->items[same]))
		same++;
	return same == a->count && same == b->count;
}

/* True of nearly every user in a reload, and far cheaper than comparing identities. */
static bool has_same_groups(const struct user *now, const struct user *before)
{
	return is_same_list(&now->affiliable_groups, &before->affiliable_groups) &&
	       is_same_list(&now->implicit_affiliations, &before->implicit_affiliations) &&
	       is_same_list(&now->initial_affiliations, &before->initial_affiliations);
}

/* The owner's answers are told to the watchers, as ever. */
void affiliation_review(struct served_user *user, const struct user *before)
{
	const struct affiliation_set *set;
	struct group_link *link;

	if (before && has_same_groups(user->user, before))
		return;
	TAILQ_FOREACH (link, &user->group_links, by_user) {
		if (review_link(link))
			relay_leave_group(user, link->group_id);
	}
	LIST_FOREACH (set, &user->affiliation_sets, link) {
		if (before || !set->tag.text[0])
			affiliation_want_configured(user, set->client_id, before);
	}
}
