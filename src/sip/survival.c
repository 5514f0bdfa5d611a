#include "survival.h"

#include <sodium.h>
#include <string.h>

#include "far_user.h"
#include "mcptt/base/random.h"

enum {
	CLIENT_PATIENCE = 4, /* times 64*T1, for a client to connect again */
	TURNS_PER_MILLISECOND = 2,
};

static void describe(struct survival *survival, struct record *record)
{
	record_u32(record, "starts", &survival->starts);
	record_chars(record, "tag-key", survival->tag_key, sizeof(survival->tag_key));
}

static void save(struct stored *stored, struct record *record)
{
	describe(CONTAINER_OF(stored, struct survival, stored), record);
}

static void restore(void *context, struct record *record)
{
	struct survival *survival = context;

	if (survival->stored.id)
		return;
	describe(survival, record);
	if (!record_failed(record))
		stored_adopt(&survival->stored, record);
}

static void stop_waiting(void *stack)
{
	far_user_stop_waiting(stack);
}

void sip_stack_restore(struct sip_stack *stack, struct store *store)
{
	static const struct stored_kind kind = { "sip-stack", save, restore };
	struct survival *survival = &stack->survival;

	if (!store)
		return;
	store_restore(store, &kind, survival);
	if (strlen(survival->tag_key) + 1 < sizeof(survival->tag_key))
		random_token(survival->tag_key, sizeof(survival->tag_key));
	survival->starts++;
	stored_keep(&survival->stored, store, &kind);
	timer_init(&survival->clients_due, stack->loop, stop_waiting, stack);
	timer_start(&survival->clients_due, CLIENT_PATIENCE * stack_patience(stack));
}

void survival_free(struct survival *survival)
{
	timer_stop(&survival->clients_due);
	stored_forget(&survival->stored);
}

uint64_t survival_next_turn(struct sip_stack *stack)
{
	return stack->survival.turns++ / TURNS_PER_MILLISECOND;
}

/* Trusted hosts stand for one another, and for those that we knew only by name. */
struct invite_tag survival_invite_tag(const struct sip_stack *stack, const char *call_id,
                                      const struct address *callee)
{
	const struct survival *survival = &stack->survival;
	unsigned char hash[crypto_generichash_BYTES_MIN];
	struct address_text host = { "" };
	crypto_generichash_state state;
	struct invite_tag tag;

	if (!survival->starts) {
		random_token(tag.text, sizeof(tag.text));
		return tag;
	}
	if (address_family(callee) != AF_UNSPEC && !stack_trusts(stack, callee))
		host = address_host(callee);
	crypto_generichash_init(&state, (const unsigned char *)survival->tag_key,
	                        sizeof(survival->tag_key), sizeof(hash));
	crypto_generichash_update(&state, (const unsigned char *)host.text, strlen(host.text) + 1);
	crypto_generichash_update(&state, (const unsigned char *)call_id, strlen(call_id));
	crypto_generichash_final(&state, hash, sizeof(hash));
	sodium_bin2hex(tag.text, sizeof(tag.text), hash, sizeof(tag.text) / 2);
	return tag;
}
