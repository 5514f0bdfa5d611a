/* A user's clients are one record, since their order matters. */
#include "binding.h"
#include "mcptt/wire/uri.h"
#include "records.h"

static const char *const answer_modes[] = {
	[ANSWER_SETTING_ABSENT] = "absent",
	[ANSWER_SETTING_AUTOMATIC] = "automatic",
	[ANSWER_SETTING_MANUAL] = "manual",
};

static void describe(struct record *record, struct binding *binding)
{
	if (!record_enter(record, NULL, true))
		return;
	record_own_text(record, "client", &binding->client_id);
	record_bool(record, "named", &binding->named);
	record_bool(record, "authorised", &binding->authorised);
	record_bool(record, "logged-off", &binding->logged_off);
	record_address(record, "source", &binding->source);

	record_own_text(record, "target", &binding->target);
	record_own_text(record, "next-hop", &binding->next_hop);
	record_own_text(record, "path", &binding->path);
	record_bool(record, "flow", &binding->is_flow);
	record_bool(record, "behind-nat", &binding->behind_nat);

	record_bool(record, "registered", &binding->registered);
	record_bool(record, "third-party", &binding->third_party);
	record_bool(record, "feature-tags", &binding->had_feature_tags);
	record_own_text(record, "contact", &binding->contact);
	record_own_text(record, "instance", &binding->instance);
	record_own_text(record, "call-id", &binding->call_id);
	record_u32(record, "cseq", &binding->cseq);
	record_moment(record, "registered-until", &binding->registered_until);

	RECORD_TOKEN(record, "entity-tag", binding->tag);
	record_address(record, "publisher", &binding->publisher);
	RECORD_ENUM(record, "answer-mode", binding->answer_mode, answer_modes);
	record_timer(record, "published-until", &binding->publication_expiry);
	record_leave(record);
}

static void save(struct stored *stored, struct record *record)
{
	struct served_user *user = CONTAINER_OF(stored, struct served_user, stored_bindings);
	const char *public_id = user->user->public_id;
	struct binding *binding;
	size_t count = 0;

	record_user(record, NULL, user);
	record_text(record, "public-id", &public_id);
	LIST_FOREACH (binding, &user->bindings, link)
		count++;
	if (!record_enter_list(record, "clients", count))
		return;
	LIST_FOREACH (binding, &user->bindings, link)
		describe(record, binding);
	record_leave(record);
}

static bool is_whole(const struct binding *binding)
{
	return binding->client_id && binding->target && binding->next_hop &&
	       (binding->contact || !binding->registered || binding->third_party);
}

static struct binding *restore_one(struct record *record, struct served_user *user,
                                   struct binding *previous)
{
	struct binding *binding = binding_new(user);

	if (!binding) {
		record_fail(record, "out of memory");
		return NULL;
	}
	if (previous) {
		LIST_REMOVE(binding, link);
		LIST_INSERT_AFTER(previous, binding, link);
	}
	describe(record, binding);
	record_require(record, is_whole(binding), "a client cannot be reached");
	if (binding->registered)
		binding_set_expiry(binding, binding->registered_until);
	binding_plan_keep_alive(binding);
	return binding;
}

static void restore(void *role, struct record *record)
{
	struct served_user *user = record_user(record, role, NULL);
	struct binding *previous = NULL;
	const char *public_id = NULL;

	record_text(record, "public-id", &public_id);
	if (!user || !record_require(record, LIST_EMPTY(&user->bindings), "it comes twice") ||
	    !record_require(record, uri_equal(public_id, user->user->public_id),
	                    "its user or public identity is gone"))
		return;

	size_t count = record_enter_list(record, "clients", 0);
	if (count == 0)
		return;
	stored_adopt(&user->stored_bindings, record);
	for (size_t i = 0; i < count && !record_failed(record); i++)
		previous = restore_one(record, user, previous);
	record_leave(record);
	if (record_failed(record)) {
		bindings_free(user);
		bindings_touch(user);
	}
}

const struct stored_kind bindings_stored = { "user-clients", save, restore };
