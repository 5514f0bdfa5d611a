/* Who holds the functional aliases that this server owns (TS 24.379 9A.2.2.3). */
#pragma once

#include "mcptt/base/table.h"
#include "mcptt/call/watchers.h"
#include "role.h"

/* One for each user who may activate the alias. */
struct activation {
	UT_hash_handle by_user;
	TAILQ_ENTRY(activation) link; /* while it is activated */
	struct stored stored;
	struct owned_alias *owned;
	const char *user_id;      /* the directory's */
	enum alias_status status; /* never one of the two that are under way */
	uint64_t turn;            /* a later holder has a higher one */
	bool followed;            /* it has had a subscription since it was last published */
	bool listed;              /* scratch, for a reload */
	struct entity_tag tag;
	char *p_id;
	struct watchers watchers;
	char key[]; /* the uri_key() of the user */
};

/* Made when it is first spoken of, and kept: aliases are finite. */
struct owned_alias {
	UT_hash_handle by_alias;
	struct controlling *role;
	const struct alias *alias;
	struct activation *activations;
	TAILQ_HEAD(holders, activation) holders; /* the longest first */
	size_t holder_count;
	struct watchers watchers;
	struct timer probe;
};

/* owned_alias.c */

/* Each accepts the leg unless it gives a refusal. */
struct refusal owned_alias_publish(struct controlling *role, const struct alias *alias,
                                   struct leg *leg, const struct message *request);
struct refusal owned_alias_subscribe(struct controlling *role, const struct alias *alias,
                                     struct leg *leg, const struct message *request);

bool owned_alias_is_held_by(const struct controlling *role, const struct alias *alias,
                            const char *user_id);
/* NULL if memory ran out. */
struct owned_alias *owned_alias_get(struct controlling *role, const struct alias *alias);
/* NULL if the user may not activate it. */
struct activation *owned_alias_activation(const struct owned_alias *owned, const char *user_id);
/* Puts it among the holders, in its turn. */
void owned_alias_add_holder(struct activation *activation);
/* The latest holders give way to a limit that has been lowered. */
void owned_alias_apply_limit(struct owned_alias *owned);
directory_follower owned_aliases_reload;
void owned_aliases_free(struct controlling *role);

/* owned_alias_record.c */

extern const struct watched_kind activation_watchers;
extern const struct watched_kind holder_watchers;

void activation_changed(struct activation *activation);
void owned_aliases_restore(struct controlling *role);
