#include "records.h"
#include "regroup.h"

static void describe(struct record *record, struct node *node, const struct message **notice,
                     const char **constituent)
{
	record_message(record, "notice", node, notice);
	record_text(record, "constituent", constituent);
}

static void save(struct stored *stored, struct record *record)
{
	struct known_regroup *known = CONTAINER_OF(stored, struct known_regroup, stored);

	record_user(record, NULL, known->user);
	describe(record, known->user->role->node, &known->notice,
	         &(const char *){ known->constituent });
}

static void restore(void *context, struct record *record)
{
	struct participating *role = context;
	struct served_user *user = record_user(record, role, NULL);
	const struct message *notice = NULL;
	const char *constituent = NULL;
	struct known_regroup *known = NULL;

	describe(record, role->node, &notice, &constituent);
	if (record_require(record,
	                   notice && notice->method == METHOD_MESSAGE && notice->regroup &&
	                           notice->regroup->id,
	                   "it names no regroup"))
		known = regroup_remember(user, notice, constituent);
	if (known)
		stored_adopt(&known->stored, record);
	message_unref(notice);
}

const struct stored_kind known_regroup_stored = { "user-regroup", save, restore };
