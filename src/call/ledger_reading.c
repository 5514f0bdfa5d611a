/* Passes the operator's questions on to the roles. */
#include "ledger_private.h"

const struct ledger_entries *ledger_live(const struct ledger *ledger)
{
	return &ledger->live;
}

const struct ledger_entries *ledger_finished(const struct ledger *ledger)
{
	return &ledger->finished;
}

const char *ledger_role_name(enum ledger_role role)
{
	static const char *const names[] = {
		[LEDGER_CONTROLLING] = "controlling",
		[LEDGER_NON_CONTROLLING] = "non-controlling",
		[LEDGER_ORIGINATING] = "originating",
		[LEDGER_TERMINATING] = "terminating",
	};

	return names[role];
}

bool ledger_entry_is_focus(const struct ledger_entry *entry)
{
	enum ledger_role role =
		entry->call ? entry->call->kind->view(entry->call).role : entry->role;

	return role == LEDGER_CONTROLLING || role == LEDGER_NON_CONTROLLING;
}

void ledger_show_users(struct ledger *ledger, ledger_user_source *describe, void *role)
{
	if (!ledger)
		return;
	ledger->user_sources[ledger->user_source_count].describe = describe;
	ledger->user_sources[ledger->user_source_count].role = role;
	ledger->user_source_count++;
}

void ledger_show_groups(struct ledger *ledger, const struct ledger_group_source *source, void *role)
{
	if (!ledger)
		return;
	ledger->group_source = source;
	ledger->group_role = role;
}

void ledger_read_user(const struct ledger *ledger, const struct user *user,
                      struct ledger_user_reader *reader)
{
	for (size_t i = 0; i < ledger->user_source_count; i++)
		ledger->user_sources[i].describe(ledger->user_sources[i].role, user, reader);
}

struct ledger_group ledger_read_group(const struct ledger *ledger, const struct group *group)
{
	return ledger->group_source ? ledger->group_source->group(ledger->group_role, group)
	                            : (struct ledger_group){ 0 };
}

struct ledger_member ledger_read_member(const struct ledger *ledger, const struct group *group,
                                        const struct member *member)
{
	return ledger->group_source
	               ? ledger->group_source->member(ledger->group_role, group, member)
	               : (struct ledger_member){ 0 };
}

void ledger_visit_regroups(const struct ledger *ledger, ledger_group_visitor *visit, void *reader)
{
	if (ledger->group_source)
		ledger->group_source->visit_regroups(ledger->group_role, visit, reader);
}
