/* Who is affiliated to the groups that this server owns (TS 24.379 9.2.2.3). */
#pragma once

#include "mcptt/call/watchers.h"
#include "mcptt/focus/group_state.h"

/* Made when a participating function first speaks of the member, and kept: members are finite. */
struct affiliation {
	UT_hash_handle by_tag;
	struct stored stored;
	struct group_state *state;
	const struct member *member;
	bool published; /* until then the configuration says whether it is affiliated */
	/* So the publication that follows only confirms a client that is there already. */
	bool implied;
	struct entity_tag tag;
	struct arena arena;
	struct resource_list clients;
	const char *p_id;
	struct watchers watchers;
};

/* 6.3.6. With no `client_id`, at any client. `state` is NULL if the group has none yet. */
bool affiliation_holds(const struct group_state *state, const struct member *member,
                       const char *client_id);
size_t affiliation_count(const struct group_state *state);

/* 9.2.2.3.7: by a request that implies it. `client_id` may be NULL. */
void affiliation_imply(struct group_state *state, const struct member *member,
                       const char *client_id);

/* A participating function's PUBLISH and SUBSCRIBE. */
void affiliation_publish(struct focus *focus, struct leg *leg, const struct message *request);
void affiliation_subscribe(struct focus *focus, struct leg *leg, const struct message *request);

/* NULL if memory ran out. */
struct affiliation *affiliation_get(struct group_state *state, const struct member *member);
/* From now on a PUBLISH finds it by its entity tag. */
void affiliation_list_tag(struct affiliation *affiliation);
/* Its watchers are told that no client is left. Accepts NULL. */
void affiliation_end(struct affiliation *affiliation);
