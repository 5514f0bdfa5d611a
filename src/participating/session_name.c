#include "session_name.h"

#include <stdlib.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "records.h"

enum {
	MAX_IDLE = 20000 /* twice the groups that the server is built for */
};

static void destroy(struct session_names *names, struct session_name *name)
{
	if (table_added(name->by_token))
		HASH_DELETE(by_token, names->by_token, name);
	if (table_added(name->by_focus))
		HASH_DELETE(by_focus, names->by_focus, name);
	stored_forget(&name->stored);
	free(name->focus);
	free(name->psi);
	free(name->group_id);
	free(name);
}

static void rest(struct session_names *names, struct session_name *name)
{
	TAILQ_INSERT_TAIL(&names->idle, name, when_idle);
	names->idle_count++;
}

static void wake(struct session_names *names, struct session_name *name)
{
	TAILQ_REMOVE(&names->idle, name, when_idle);
	names->idle_count--;
}

static void forget_oldest(struct session_names *names)
{
	struct session_name *name = TAILQ_FIRST(&names->idle);

	wake(names, name);
	destroy(names, name);
}

void session_names_init(struct session_names *names, struct store *store)
{
	*names = (struct session_names){ .store = store };
	TAILQ_INIT(&names->idle);
}

void session_names_free(struct session_names *names)
{
	while (names->idle_count > 0)
		forget_oldest(names);
}

static struct session_name *find_by_focus(const struct session_names *names, const char *focus)
{
	struct session_name *name;

	HASH_FIND(by_focus, names->by_focus, focus, strlen(focus), name);
	return name;
}

struct session_name *session_name_add(struct session_names *names,
                                      const struct session_token *token, const char *focus,
                                      const char *group_id)
{
	bool taken = session_name_find(names, token) || find_by_focus(names, focus);
	struct session_name *name = taken ? NULL : calloc(1, sizeof(*name));

	if (!name)
		return NULL;
	name->token = *token;
	if (str_replace(&name->focus, focus) && str_replace(&name->group_id, group_id)) {
		HASH_ADD(by_token, names->by_token, token, sizeof(name->token), name);
		HASH_ADD_KEYPTR(by_focus, names->by_focus, name->focus, strlen(focus), name);
	}
	if (!table_added(name->by_token) || !table_added(name->by_focus)) {
		destroy(names, name);
		return NULL;
	}
	rest(names, name);
	return name;
}

static struct session_name *hold(struct session_names *names, struct session_name *name)
{
	if (name && name->users++ == 0)
		wake(names, name);
	return name;
}

struct session_name *session_name_get(struct session_names *names, const struct message *from_focus,
                                      const char *group_id)
{
	bool local = message_is_from_our_focus(from_focus);
	const char *focus = local ? from_focus->session.text : from_focus->contact;

	if (!focus || !group_id)
		return NULL;

	struct session_name *name = find_by_focus(names, focus);
	if (!name) {
		struct session_token token;

		session_token_make(&token, SESSION_FOR_CLIENTS);
		name = session_name_add(names, &token, focus, group_id);
	}
	if (name && !name->psi) {
		if (local)
			name->local = from_focus->session;
		str_replace(&name->psi, from_focus->asserted_identity);
		stored_keep(&name->stored, names->store, &session_name_stored);
	}
	return hold(names, name);
}

struct session_name *session_name_hold(struct session_names *names,
                                       const struct session_token *token)
{
	return hold(names, (struct session_name *)session_name_find(names, token));
}

void session_name_release(struct session_names *names, struct session_name *name)
{
	if (!name || --name->users > 0)
		return;
	rest(names, name);
	if (names->idle_count > MAX_IDLE)
		forget_oldest(names);
}

const struct session_name *session_name_find(const struct session_names *names,
                                             const struct session_token *token)
{
	struct session_name *name;

	HASH_FIND(by_token, names->by_token, token, sizeof(*token), name);
	return name;
}
