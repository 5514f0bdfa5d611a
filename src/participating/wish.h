/* What a REGISTER asks for each of its contacts, and which bindings those are (RFC 3261 10.3). */
#pragma once

#include "binding.h"
#include "mcptt/call/registration.h"

struct wish {
	const struct contact *contact; /* where requests go: the client, or the core */
	const struct contact *client;  /* NULL if a core does not say */
	const char *client_id;
	uint32_t expires;
	bool is_first;           /* what the request says beside its contacts is about this one */
	struct binding *binding; /* NULL if it has none yet */
};

/* No two are for one client, or have one binding. */
struct wishes {
	struct wish items[REGISTRATION_MAX_CONTACTS];
	size_t count;
};

/* Of one contact, without its binding. */
struct wish wish_read(const struct served_user *user, const struct message *request, size_t index);
/* Changes nothing. */
void wishes_read(struct wishes *out, const struct served_user *user, const struct message *request);
bool wishes_have(const struct wishes *wishes, const struct binding *binding);
/* Whether the binding was registered for that contact, under the request's Call-ID. */
bool wish_refreshes(const struct wish *wish, const struct binding *binding,
                    const struct message *request);
/* Whether a REGISTER shows, without a token, that it is from the binding's own client. */
bool wish_is_from_holder(const struct wish *wish, const struct binding *binding,
                         const struct message *request);
