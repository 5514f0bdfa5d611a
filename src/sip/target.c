/* Whether requests could be sent to the Contact of a message (RFC 3261 8.1.1.8, 12.1). */
#include <string.h>

#include "listeners.h"
#include "mcptt/base/str.h"

static bool has_valid_port(const url_t *url)
{
	const char *digits = url->url_port;
	uint32_t port = 0;

	return !digits || !*digits ||
	       (str_to_u32(digits, strlen(digits), UINT16_MAX, &port) && port > 0);
}

/* Otherwise our requests go to a proxy or over the sender's flow, whatever the URI's transport. */
static bool is_dialled_directly(const struct sip_received *message)
{
	const sip_t *sip = message->sip;
	bool proxied = sip->sip_record_route || (sip->sip_to->a_tag && sip->sip_via->v_next);

	return !proxied && sip_received_is_trusted(message) && !sip_received_behind_nat(message);
}

static bool has_our_transport(const struct sip_stack *stack, const url_t *url)
{
	char name[8];
	isize_t size = url_param(url->url_params, "transport", name, sizeof(name));

	return size <= 0 || url->url_type == url_sips ||
	       ((size_t)size <= sizeof(name) && listeners_have_transport(stack, name));
}

const char *received_contact_fault(const struct sip_received *message)
{
	const sip_contact_t *contact = message->sip->sip_contact;

	if (!contact || !received_can_use(message, contact->m_url))
		return "the request needs a Contact with a sip URI";
	if (!has_valid_port(contact->m_url))
		return "the port in Contact is not a number from 1 to 65535";
	if (is_dialled_directly(message) && !has_our_transport(message->stack, contact->m_url))
		return "the transport in Contact is not one of this server's";
	return NULL;
}

const sip_contact_t *received_target(const struct sip_received *message)
{
	return received_contact_fault(message) ? NULL : message->sip->sip_contact;
}
