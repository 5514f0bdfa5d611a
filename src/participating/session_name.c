#include "session_name.h"

#include <stdlib.h>
#include <string.h>

#include "mcptt/base/str.h"

enum {
	MAX_IDLE = 20000 /* twice the groups that the server is built for */
};

static void destroy(struct session_names *names, struct session_name *name)
{
	if (table_added(name->by_token))
		HASH_DELETE(by_token, names->by_token, name);
	if (table_added(name->by_focus))
		HASH_DELETE(by_focus, names->by_focus, name);
	free(name->focus);
	free(name->group_id);
	free(name);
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

void session_names_init(struct session_names *names)
{
	*names = (struct session_names){ 0 };
	TAILQ_INIT(&names->idle);
}

void session_names_free(struct session_names *names)
{
	while (names->idle_count > 0)
		forget_oldest(names);
}

static struct session_name *create(struct session_names *names, const char *focus,
                                   const char *group_id)
{
	struct session_name *name = calloc(1, sizeof(*name));

	if (!name)
		return NULL;
	session_token_make(&name->token, SESSION_FOR_CLIENTS);
	if (str_replace(&name->focus, focus) && str_replace(&name->group_id, group_id)) {
		HASH_ADD(by_token, names->by_token, token, sizeof(name->token), name);
		HASH_ADD_KEYPTR(by_focus, names->by_focus, name->focus, strlen(focus), name);
	}
	if (table_added(name->by_token) && table_added(name->by_focus))
		return name;
	destroy(names, name);
	return NULL;
}

struct session_name *session_name_get(struct session_names *names, const struct message *from_focus,
                                      const char *group_id)
{
	bool local = from_focus->session.text[0] == SESSION_OF_CONTROLLER;
	const char *focus = local ? from_focus->session.text : from_focus->contact;
	struct session_name *name;

	if (!focus || !group_id)
		return NULL;
	HASH_FIND(by_focus, names->by_focus, focus, strlen(focus), name);
	if (name && name->users == 0)
		wake(names, name);
	if (!name)
		name = create(names, focus, group_id);
	if (!name)
		return NULL;
	if (local)
		name->local = from_focus->session;
	name->users++;
	return name;
}

void session_name_release(struct session_names *names, struct session_name *name)
{
	if (!name || --name->users > 0)
		return;
	TAILQ_INSERT_TAIL(&names->idle, name, when_idle);
	if (++names->idle_count > MAX_IDLE)
		forget_oldest(names);
}

const struct session_name *session_name_find(const struct session_names *names,
                                             const struct session_token *token)
{
	struct session_name *name;

	HASH_FIND(by_token, names->by_token, token, sizeof(*token), name);
	return name;
}
