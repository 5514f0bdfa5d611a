#include "usage.h"

#include <stdlib.h>
#include <string.h>

#include "mcptt/base/table.h"

struct usage {
	UT_hash_handle by_user;
	uint32_t calls[USAGE_KIND_COUNT];
	char user_id[];
};

static struct usage *find(const struct usage_table *table, const struct user *user)
{
	struct usage *usage;

	HASH_FIND(by_user, table->users, user->id, strlen(user->id), usage);
	return usage;
}

bool usage_at_limit(const struct usage_table *table, const struct user *user, enum usage_kind kind)
{
	uint32_t limit =
		kind == USAGE_PRIVATE_CALLS ? user->max_private_calls : user->max_group_calls;
	const struct usage *usage = limit ? find(table, user) : NULL;

	return usage && usage->calls[kind] >= limit;
}

static struct usage *insert(struct usage_table *table, const struct user *user)
{
	size_t length = strlen(user->id);
	struct usage *usage = calloc(1, sizeof(*usage) + length + 1);

	if (!usage)
		return NULL;
	memcpy(usage->user_id, user->id, length + 1);
	HASH_ADD(by_user, table->users, user_id, length, usage);
	if (table_added(usage->by_user))
		return usage;
	free(usage);
	return NULL;
}

struct usage *usage_add(struct usage_table *table, const struct user *user, enum usage_kind kind)
{
	struct usage *usage = find(table, user);

	if (!usage)
		usage = insert(table, user);
	if (usage)
		usage->calls[kind]++;
	return usage;
}

void usage_remove(struct usage_table *table, struct usage *usage, enum usage_kind kind)
{
	if (!usage)
		return;
	usage->calls[kind]--;
	if (usage->calls[USAGE_PRIVATE_CALLS] || usage->calls[USAGE_GROUP_CALLS])
		return;
	HASH_DELETE(by_user, table->users, usage);
	free(usage);
}
