/* A REGISTER into values: a client's own (RFC 3261 10.3), or a core's (TS 24.379 7.3.2). */
#include <errno.h>
#include <string.h>

#include "from_sip.h"
#include "gateway_leg.h"
#include "mcptt/base/str.h"
#include "mcptt/call/registration.h"
#include "mcptt/sip/headers.h"
#include "mcptt/wire/uri.h"

/* RFC 5626 4.1: "<urn>". Some clients leave the brackets out. False if it cannot be sent back. */
static bool read_instance(struct message *message, const char **out, const char *value)
{
	const char *start = value + strspn(value, "\"<");
	size_t length = strcspn(start, "\"<>\\");

	if (length > URI_MAX || start[length + strspn(start + length, "\">")])
		return false;
	*out = length ? arena_copy(&message->arena, start, length) : NULL;
	return true;
}

static struct refusal read_contact(struct message *message, struct contact *out,
                                   const struct sip_binding *binding)
{
	struct uri uri;

	if (!uri_parse(&uri, binding->uri) || str_equal(uri.scheme, "tel"))
		return REFUSAL(400, "a Contact is not a SIP URI of at most 255 bytes");
	*out = (struct contact){
		.uri = arena_strdup(&message->arena, binding->uri),
		.expires = { binding->has_expires, binding->expires },
		.has_feature_tags = binding->has_feature_tag,
	};
	if (binding->instance && !read_instance(message, &out->instance, binding->instance))
		return REFUSAL(400, "+sip.instance is not a URN of at most 255 bytes");
	return PASSED;
}

/* RFC 3261 10.3, step 6 */
static struct refusal read_contacts(struct message *message, struct registration *registration,
                                    const struct sip_received *received)
{
	struct sip_binding binding;
	size_t count = 0;

	for (; sip_received_binding(received, count, &binding); count++) {
		if (count == REGISTRATION_MAX_CONTACTS)
			return REFUSAL(400, "a REGISTER may have at most 16 contacts");
		registration->remove_all |= str_equal(binding.uri, "*");
	}
	if (registration->remove_all)
		return count == 1 && message->expires.present && message->expires.value == 0
		               ? PASSED
		               : REFUSAL(400, "Contact: * must stand alone, with Expires: 0");

	struct contact *contacts = arena_alloc(&message->arena, count * sizeof(*contacts));
	struct refusal fault = contacts ? PASSED : REFUSAL_NO_MEMORY;
	for (size_t i = 0; !fault.status && sip_received_binding(received, i, &binding); i++)
		fault = read_contact(message, &contacts[i], &binding);
	registration->contacts = contacts;
	registration->contact_count = count;
	return fault;
}

/* A device may register other services beside ours, each with a Contact of its own. */
static struct refusal read_client(struct message *message, struct registration *registration,
                                  const struct sip_received *enclosed)
{
	struct sip_binding chosen = { 0 };
	struct sip_binding binding;

	for (size_t i = 0;
	     i < REGISTRATION_MAX_CONTACTS && sip_received_binding(enclosed, i, &binding); i++) {
		if (i == 0 || (binding.has_feature_tag && !chosen.has_feature_tag))
			chosen = binding;
	}
	if (!chosen.uri || str_equal(chosen.uri, "*"))
		return PASSED;

	struct contact *client = arena_alloc(&message->arena, sizeof(*client));
	registration->client = client;
	return client ? read_contact(message, client, &chosen) : REFUSAL_NO_MEMORY;
}

/* TS 24.229 5.4.1.7A: the core may enclose the client's REGISTER, its own 200, or both. */
static struct refusal read_enclosed(struct message *message, struct registration *registration,
                                    const struct sip_received *received)
{
	struct sip_body raw = sip_received_body(received);
	struct sip_received *enclosed = NULL;
	struct body_parts body;
	const char *why = NULL;

	/* It has been split once already, so only memory can fail. */
	if (multipart_split(&body, &message->arena, raw.content_type, raw.bytes, raw.length,
	                    &why) != 0)
		return REFUSAL_NO_MEMORY;
	for (size_t i = 0; i < body.count && !enclosed; i++) {
		const struct body_part *part = &body.parts[i];

		if (!str_equal(part->type, "message/sip"))
			continue;
		registration->third_party = true;
		if (sip_received_enclosed_register(&enclosed, &raw, received, part->bytes,
		                                   part->length) == -ENOMEM)
			return REFUSAL_NO_MEMORY;
	}
	if (!enclosed)
		return PASSED;

	struct refusal fault = read_client(message, registration, enclosed);
	if (!fault.status && raw.content_type) /* without one, what follows is padding */
		fault = body_from_sip(message, received, raw);
	sip_received_release_enclosed(enclosed);
	return fault;
}

static const char *read_path(struct message *message, const struct sip_received *received)
{
	struct text path = { 0 };

	sip_received_path(received, &path);
	const char *copy = arena_strdup(&message->arena, path.data);
	message->arena.failed |= path.failed;
	text_free(&path);
	return copy;
}

struct refusal registration_from_sip(struct message *message, const struct sip_received *received)
{
	struct registration *registration = arena_alloc(&message->arena, sizeof(*registration));

	if (!registration)
		return REFUSAL_NO_MEMORY;
	message->registration = registration;
	registration->public_id = uri_from_sip(message, sip_received_to(received));
	if (!registration->public_id)
		return REFUSAL(400, "To is not a SIP or tel URI of at most 255 bytes");
	registration->path = read_path(message, received);
	registration->cseq = sip_received_cseq(received);

	struct refusal fault = read_contacts(message, registration, received);
	if (fault.status || !message->origin.trusted)
		return fault;
	registration->third_party =
		!uri_equal(sip_received_from(received), registration->public_id);
	return read_enclosed(message, registration, received);
}

void registration_moved(const struct node *node, const struct user *user, const char *from,
                        const char *to)
{
	const struct gateway *gateway = node->functions[FUNCTION_GATEWAY].role;

	sip_stack_move_flow(gateway->stack, user, from, to);
}
