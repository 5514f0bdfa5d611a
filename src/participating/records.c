#include "records.h"

#include "alias_link.h"

bool record_require(struct record *record, bool present, const char *why)
{
	if (!present)
		record_fail(record, why);
	return !record_failed(record);
}

struct served_user *record_user(struct record *record, struct participating *role,
                                const struct served_user *user)
{
	const char *id = user ? user->user->id : NULL;

	record_text(record, "user", &id);
	if (!record_is_reading(record))
		return (struct served_user *)user;

	struct served_user *recalled = served_user_recall(role, id);
	record_require(record, recalled, "it names no user");
	return recalled;
}

void record_invitation(struct record *record, const char *name, struct node *node,
                       const struct message **invitation)
{
	if (record_is_reading(record) || !*invitation) {
		record_message(record, name, node, invitation);
		return;
	}

	struct message bare = **invitation;
	const struct message *written = &bare;
	bare.sdp = NULL;
	bare.dock = NULL;
	bare.other_part_count = 0;
	record_message(record, name, node, &written);
}

static void name_watched(void *owner, struct record *record)
{
	record_user(record, NULL, owner);
}

static struct watchers *find_settings(void *role, struct record *record, const char *watcher)
{
	struct served_user *user = record_user(record, role, NULL);

	(void)watcher;
	return user ? &user->settings_watchers : NULL;
}

static struct watchers *find_affiliations(void *role, struct record *record, const char *watcher)
{
	struct served_user *user = record_user(record, role, NULL);

	(void)watcher;
	return user ? &user->affiliation_watchers : NULL;
}

static struct watchers *find_aliases(void *role, struct record *record, const char *watcher)
{
	struct served_user *user = record_user(record, role, NULL);

	(void)watcher;
	return user && aliases_prepare(user) ? &user->aliases->watchers : NULL;
}

const struct watched_kind settings_watched = { WATCHERS_STORED_AS("user-settings-watcher"),
	                                       name_watched, find_settings };
const struct watched_kind affiliations_watched = { WATCHERS_STORED_AS("user-affiliations-watcher"),
	                                           name_watched, find_affiliations };
const struct watched_kind aliases_watched = { WATCHERS_STORED_AS("user-aliases-watcher"),
	                                      name_watched, find_aliases };

void records_restore(struct participating *role)
{
	/* Each after those that it names. */
	static const struct stored_kind *const kinds[] = {
		&bindings_stored,        &affiliation_sets_stored,
		&group_link_stored,      &aliases_stored,
		&known_regroup_stored,   &session_name_stored,
		&pre_established_stored, &relay_stored,
	};
	static const struct watched_kind *const watched[] = { &settings_watched,
		                                              &affiliations_watched,
		                                              &aliases_watched };

	for (size_t i = 0; i < COUNT_OF(kinds); i++)
		store_restore(role->node->store, kinds[i], role);
	for (size_t i = 0; i < COUNT_OF(watched); i++)
		watchers_restore(role->node, watched[i], role);
}
