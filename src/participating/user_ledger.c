#include "user_ledger.h"

#include "alias_link.h"
#include "binding.h"
#include "group_link.h"
#include "pre_established.h"

static void show_clients(const struct served_user *user, struct ledger_user_reader *reader)
{
	const struct binding *binding;

	LIST_FOREACH (binding, &user->bindings, link) {
		const struct ledger_client client = {
			.id = binding->client_id,
			.contact = binding->contact,
			.registered = binding->registered,
			.authorised = binding->authorised,
			.registered_until = binding->registered ? binding->registered_until : 0,
		};

		reader->client(reader, &client);
	}
}

static void show_groups(const struct served_user *user, struct ledger_user_reader *reader)
{
	const struct group_link *link;

	TAILQ_FOREACH (link, &user->group_links, by_user) {
		enum affiliation_status status = group_link_best_status(link);

		if (status)
			reader->affiliation(reader, link->group_id, status);
	}
}

static void show_aliases(const struct user_aliases *aliases, struct ledger_user_reader *reader)
{
	const struct alias_link *link;

	TAILQ_FOREACH (link, &aliases->links, by_user) {
		if (link->status == ALIAS_ACTIVATED)
			reader->alias(reader, link->alias_id);
	}
}

static void show_sessions(const struct served_user *user, struct ledger_user_reader *reader)
{
	const struct pre_established *session;

	LIST_FOREACH (session, &user->pre_established, by_user) {
		const struct ledger_session shown = {
			.id = session->invitation->call_id,
			.sip_call_id = session->invitation->sip_call_id,
			.in_use = session->call != NULL,
			.unresponsive = session->unresponsive,
		};

		reader->session(reader, &shown);
	}
}

void user_ledger_describe(void *role, const struct user *user, struct ledger_user_reader *reader)
{
	const struct served_user *served = served_user_find(role, user->id);

	/* An authorised client takes the place of the configured contact. */
	if (user->contact && !(served && bindings_authorised(served)))
		reader->client(reader, &(struct ledger_client){ .contact = user->contact,
		                                                .authorised = !user->disabled });
	if (!served)
		return;
	show_clients(served, reader);
	show_groups(served, reader);
	show_sessions(served, reader);
	if (served->aliases)
		show_aliases(served->aliases, reader);
}
