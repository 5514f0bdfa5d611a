/* What both roles need of functional aliases: finding an alias's owner, and its holders. */
#pragma once

#include "mcptt/call/route.h"

enum {
	ALIAS_MAX_CALLED = 64 /* as many as a first-to-answer call may ring */
};

/* False if there is no way. */
bool route_to_alias_owner(struct route *out, const struct node *node, const char *alias_id);
/* A PUBLISH or SUBSCRIBE for the owner, about that user. */
struct message *alias_request(enum method method, const char *psi, const char *alias_id,
                              const char *user_id);
/* The user whom an element of the owner's document is about (TS 24.379 9A.3.1). May be NULL. */
const char *alias_listed_user(const struct pidf *pidf, const struct pidf_tuple *tuple,
                              const struct pidf_affiliation *listed);

/* Whether it is a private or first-to-answer call with call-to-functional-alias-ind. */
bool call_is_to_alias(const struct message *invitation);

/*
 * Accepts or closes the leg. The invitation is now for the holders other than the caller, of whom
 * there is at least one, and names the alias as the called one.
 */
typedef void alias_resolved(void *owner, struct leg *leg, struct message *invitation);
/*
 * 9A.2.2.2.8: asks the owner of the called alias who holds it. Accepts the leg unless it gives a
 * refusal, and refuses the call later if there is no holder.
 */
struct refusal alias_resolve(struct node *node, const char *psi, struct leg *leg,
                             const struct message *invitation, alias_resolved *resolved,
                             void *owner);

/* 11.1.1.4.2: the 300 that tells a caller which user to call. */
struct message *alias_redirection(const char *alias_id, const char *holder);
/* Whether a controlling function's response to that invitation is one. */
bool alias_is_redirection(const struct message *invitation, const struct message *response);
