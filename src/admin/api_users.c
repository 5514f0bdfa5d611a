/* Users, with their clients, affiliations, functional aliases and pre-established sessions. */
#include <string.h>

#include "exchange.h"
#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"

struct description {
	struct ledger_user_reader reader;
	bool signed_on;
	json_t *clients;
	json_t *affiliations;
	json_t *groups; /* the keys of those in `affiliations` */
	json_t *aliases;
	json_t *sessions;
};

/* What a filter needs to know, which costs no memory. */
struct glance {
	struct ledger_user_reader reader;
	const char *group;
	bool signed_on;
	bool affiliated;
};

/*
 * The participating function does not hear of what a group's configuration has affiliated until a
 * client signs on, so that is added. A group may be told twice.
 */
static void read_user(const struct node *node, const struct user *user,
                      struct ledger_user_reader *reader)
{
	ledger_read_user(node->ledger, user, reader);
	for (size_t i = 0; i < user->initial_affiliations.count; i++) {
		const struct group *group =
			directory_group(node->directory, user->initial_affiliations.items[i]);
		const struct member *member = group ? group_find_member(group, user->id) : NULL;

		if (member && ledger_read_member(node->ledger, group, member).affiliated)
			reader->affiliation(reader, group->id, AFFILIATION_AFFILIATED);
	}
}

static json_t *expiry_json(uint64_t until)
{
	uint64_t now = loop_now();

	return json_time(until ? ledger_now() + (until > now ? until - now : 0) * 1000 : 0);
}

static void describe_client(struct ledger_user_reader *reader, const struct ledger_client *client)
{
	struct description *user = CONTAINER_OF(reader, struct description, reader);
	json_t *json = json_object();

	json_put(&json, "id", json_text(client->id));
	json_put(&json, "contact", json_text(client->contact));
	json_put(&json, "registered", json_boolean(client->registered));
	json_put(&json, "registered_until", expiry_json(client->registered_until));
	json_put(&json, "authorised", json_boolean(client->authorised));
	json_push(&user->clients, json);
	user->signed_on |= client->authorised;
}

/* False if it has been listed already. */
static bool note_group(struct description *user, const char *group_id)
{
	struct uri_key key;

	if (!uri_key(&key, group_id) || json_object_get(user->groups, key.text))
		return false;
	json_put(&user->groups, key.text, json_null());
	return true;
}

static void describe_affiliation(struct ledger_user_reader *reader, const char *group_id,
                                 enum affiliation_status status)
{
	static const char *const names[] = {
		[AFFILIATION_AFFILIATING] = "affiliating",
		[AFFILIATION_AFFILIATED] = "affiliated",
		[AFFILIATION_DEAFFILIATING] = "deaffiliating",
	};
	struct description *user = CONTAINER_OF(reader, struct description, reader);

	if (status == AFFILIATION_NONE || !note_group(user, group_id))
		return;

	json_t *json = json_object();
	json_put(&json, "group", json_text(group_id));
	json_put(&json, "status", json_text(names[status]));
	json_push(&user->affiliations, json);
}

static void describe_alias(struct ledger_user_reader *reader, const char *alias_id)
{
	json_push(&CONTAINER_OF(reader, struct description, reader)->aliases, json_text(alias_id));
}

static void describe_session(struct ledger_user_reader *reader,
                             const struct ledger_session *session)
{
	const char *idle = session->unresponsive ? "unresponsive" : "idle";
	json_t *json = json_object();

	json_put(&json, "id", json_text(session->id));
	json_put(&json, "sip_call_id", json_text(session->sip_call_id));
	json_put(&json, "state", json_text(session->in_use ? "in-use" : idle));
	json_push(&CONTAINER_OF(reader, struct description, reader)->sessions, json);
}

json_t *user_json(const struct node *node, const struct user *user)
{
	struct description description = {
		.reader = { describe_client, describe_affiliation, describe_alias,
		            describe_session },
		.clients = json_array(),
		.affiliations = json_array(),
		.groups = json_object(),
		.aliases = json_array(),
		.sessions = json_array(),
	};
	json_t *json = json_object();

	read_user(node, user, &description.reader);
	json_decref(description.groups);
	json_put(&json, "id", json_text(user->id));
	json_put(&json, "public_id", json_text(user->public_id));
	json_put(&json, "organisation", json_text(user->organisation));
	json_put(&json, "radio", json_boolean(user->radio));
	json_put(&json, "disabled", json_boolean(user->disabled));
	json_put(&json, "signed_on", json_boolean(description.signed_on));
	json_put(&json, "clients", description.clients);
	json_put(&json, "affiliations", description.affiliations);
	json_put(&json, "aliases", description.aliases);
	json_put(&json, "pre_established_sessions", description.sessions);
	return json;
}

static void glance_at_client(struct ledger_user_reader *reader, const struct ledger_client *client)
{
	CONTAINER_OF(reader, struct glance, reader)->signed_on |= client->authorised;
}

static void glance_at_affiliation(struct ledger_user_reader *reader, const char *group_id,
                                  enum affiliation_status status)
{
	struct glance *glance = CONTAINER_OF(reader, struct glance, reader);

	glance->affiliated |= glance->group && status == AFFILIATION_AFFILIATED &&
	                      uri_equal(group_id, glance->group);
}

static void skip_alias(struct ledger_user_reader *reader, const char *alias_id)
{
	(void)reader;
	(void)alias_id;
}

static void skip_session(struct ledger_user_reader *reader, const struct ledger_session *session)
{
	(void)reader;
	(void)session;
}

bool user_is_in_state(const struct node *node, const struct user *user, const char *signed_on,
                      const char *group)
{
	struct glance glance = { .reader = { glance_at_client, glance_at_affiliation, skip_alias,
		                             skip_session },
		                 .group = group };

	if (group)
		read_user(node, user, &glance.reader);
	else if (signed_on)
		ledger_read_user(node->ledger, user, &glance.reader);
	return (!signed_on || glance.signed_on == str_equal(signed_on, "true")) &&
	       (!group || glance.affiliated);
}

void api_user(struct exchange *exchange)
{
	const struct node *node = exchange->admin->node;
	struct full_id buffer;
	const char *id = full_id(&buffer, exchange, exchange->id);
	const struct user *user = directory_user(node->directory, id);

	if (user)
		respond_json(exchange->request, 200, user_json(node, user));
	else
		respond_error(exchange->request, 404, "no user has the MCPTT ID %.255s", id);
}
