/* What the role keeps in the store. Each kind of record is described in a *_record.c. */
#pragma once

#include "mcptt/base/macros.h"
#include "mcptt/call/records.h"
#include "role.h"

#define REFUSAL_NOT_RESTORED REFUSAL(500, "it could not be restored")

/* Rebuilds all of it. What the configuration no longer allows is left for review_after_start(). */
void records_restore(struct participating *role);

/* Writes the user's ID, or reads one. NULL, and the record has failed, if that is of no use. */
struct served_user *record_user(struct record *record, struct participating *role,
                                const struct served_user *user);
/*
 * An invitation of which only the parties and the type still matter. Its SDP and other bodies,
 * which may hold keys or a location, are not written.
 */
void record_invitation(struct record *record, const char *name, struct node *node,
                       const struct message **invitation);
/* Fails the record, unless that which it must have is `present`. True if it is still good. */
bool record_require(struct record *record, bool present, const char *why);
#define RECORD_TOKEN(record, name, token)                                                          \
	record_chars(record, name, (token).text, sizeof((token).text))

extern const struct stored_kind bindings_stored, affiliation_sets_stored, group_link_stored,
	aliases_stored, known_regroup_stored, session_name_stored, pre_established_stored,
	relay_stored;
extern const struct watched_kind settings_watched, affiliations_watched, aliases_watched;
