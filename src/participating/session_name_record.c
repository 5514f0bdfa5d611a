#include "records.h"

static void describe_key(struct record *record, struct session_token *token, const char **focus,
                         const char **group_id)
{
	RECORD_TOKEN(record, "token", *token);
	record_text(record, "focus", focus);
	record_text(record, "group", group_id);
}

static void describe_focus(struct record *record, struct session_name *name)
{
	RECORD_TOKEN(record, "local", name->local);
	record_own_text(record, "psi", &name->psi);
}

static void save(struct stored *stored, struct record *record)
{
	struct session_name *name = CONTAINER_OF(stored, struct session_name, stored);

	describe_key(record, &name->token, &(const char *){ name->focus },
	             &(const char *){ name->group_id });
	describe_focus(record, name);
}

static void restore(void *context, struct record *record)
{
	struct participating *role = context;
	struct session_token token = { 0 };
	const char *focus = NULL, *group_id = NULL;

	describe_key(record, &token, &focus, &group_id);

	struct session_name *name =
		token.text[0] == SESSION_FOR_CLIENTS && focus && group_id
			? session_name_add(&role->sessions, &token, focus, group_id)
			: NULL;
	if (!name) {
		record_fail(record, "it names no session of its own");
		return;
	}
	describe_focus(record, name);
	stored_adopt(&name->stored, record);
}

const struct stored_kind session_name_stored = { "session-name", save, restore };
