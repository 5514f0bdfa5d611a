/* The names by which other requests refer to a dialog. */
#include <string.h>

#include "dialog_private.h"

/* RFC 3891 6.1: the tags are as the receiver sees them, and "0" stands for none. */
const char *sip_dialog_replaces(const struct sip_dialog *dialog, struct arena *arena)
{
	const char *theirs = nta_leg_get_rtag(dialog->leg);

	return arena_printf(arena, "%s;to-tag=%s;from-tag=%s", dialog->call_id,
	                    theirs ? theirs : "0", nta_leg_get_tag(dialog->leg));
}

/* RFC 4538 3: likewise as the receiver sees them. */
const char *sip_dialog_target(const struct sip_dialog *dialog, struct arena *arena)
{
	const char *theirs = nta_leg_get_rtag(dialog->leg);

	return arena_printf(arena, "%s;local-tag=%s;remote-tag=%s", dialog->call_id,
	                    theirs ? theirs : "0", nta_leg_get_tag(dialog->leg));
}

const char *sip_dialog_contact_uri(const struct sip_dialog *dialog, struct arena *arena)
{
	const char *value = far_end_contact(&dialog->far, dialog->home, "", "");
	const char *uri = value ? arena_copy(arena, value + 1, strlen(value) - strlen("<>")) : NULL;

	arena->failed |= !uri;
	su_free(dialog->home, (void *)value);
	return uri;
}

static void *owner_by_tags(const struct sip_stack *stack, const char *call_id, const char *our_tag,
                           const char *their_tag)
{
	const sip_replaces_t name = { .rp_call_id = call_id,
		                      .rp_to_tag = our_tag,
		                      .rp_from_tag = their_tag };
	nta_leg_t *leg = nta_leg_by_replaces(stack->agent, &name);
	const struct sip_dialog *dialog = leg ? nta_leg_magic(leg, dialog_take_request) : NULL;

	return dialog && dialog->events && dialog_is_answered(dialog) ? dialog->owner : NULL;
}

/* RFC 4538 7 has the grammar of Replaces. Clients disagree on whose tag is the local one. */
void *sip_dialog_owner_named(const struct sip_received *request, const char *target_dialog)
{
	const sip_replaces_t *name = sip_replaces_make(msg_home(request->msg), target_dialog);
	const char *one = name ? msg_params_find(name->rp_params, "local-tag") : NULL;
	const char *other = name ? msg_params_find(name->rp_params, "remote-tag") : NULL;

	if (!one || !other)
		return NULL;

	void *owner = owner_by_tags(request->stack, name->rp_call_id, one, other);
	return owner ? owner : owner_by_tags(request->stack, name->rp_call_id, other, one);
}

void *sip_dialog_owner_replaced(const struct sip_received *request)
{
	const sip_replaces_t *name = request->sip->sip_replaces;

	if (!name || !name->rp_to_tag || !name->rp_from_tag)
		return NULL;
	return owner_by_tags(request->stack, name->rp_call_id, name->rp_to_tag, name->rp_from_tag);
}
