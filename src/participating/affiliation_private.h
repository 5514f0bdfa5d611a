/* Shared by the files that each have a part of a user's affiliations. */
#pragma once

#include "affiliation.h"

#define CONFIGURED_CLIENT "urn:mcpttd:client:configured"

/* One client's list. Which groups are in it stands in the user's group links. */
struct affiliation_set {
	LIST_ENTRY(affiliation_set) link;
	struct entity_tag tag; /* empty until the client has published */
	char client_id[];
};

struct affiliation_set *affiliation_find_set(const struct served_user *user, const char *client_id);
/* An empty one, in no list. NULL if memory ran out. */
struct affiliation_set *affiliation_set_new(const char *client_id);
/* Gives the client the groups of its profile, but for those in the profile `before`, if any. */
void affiliation_want_configured(struct served_user *user, const char *client_id,
                                 const struct user *before);
bool affiliation_is_configured(const struct user *profile, const char *group_id);
