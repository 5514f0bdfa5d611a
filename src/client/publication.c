#include "publication.h"

#include <inttypes.h>

#include "agent_private.h"
#include "mcptt/base/str.h"
#include "mcptt/sip/headers.h"

static void drop_transaction(struct publication *publication)
{
	sip_client_transaction_free(publication->transaction);
	publication->transaction = NULL;
}

static void fail(struct publication *publication, struct ending failure)
{
	drop_transaction(publication);
	publication->kind->settled(publication->agent, &failure);
}

static void take_failure(void *owner, int status, const char *why)
{
	(void)status;
	fail(owner, ending_of_refusal(OUTCOME_NO_SERVER, NULL, why));
}

static void take_success(struct publication *publication, const struct sip_received *response)
{
	uint32_t seconds;

	/* Without memory for the new tag, the next request gets 412, and starts afresh. */
	str_replace(&publication->entity_tag, sip_received_entity_tag(response));
	if (sip_received_expires(response, &seconds) && seconds && seconds != EXPIRES_NEVER)
		timer_start(&publication->refresh, (uint64_t)seconds * 1000 / 2);
}

static void take_response(void *owner, const struct sip_received *response)
{
	struct publication *publication = owner;
	int status = sip_received_status(response);
	bool forgotten = status == 412 && publication->entity_tag && !publication->withdrawn;

	if (status >= 300 && !forgotten) {
		fail(publication, ending_of_refusal(OUTCOME_NOT_SIGNED_ON, response, NULL));
		return;
	}
	drop_transaction(publication);
	if (forgotten) { /* RFC 3903 5: as after a restart of the server */
		str_replace(&publication->entity_tag, NULL);
		publication_send(publication);
		return;
	}
	take_success(publication, response);
	publication->kind->settled(publication->agent, NULL);
}

static void send_request(struct publication *publication)
{
	static const struct sip_client_events events = { take_response, take_failure };
	const struct agent *agent = publication->agent;
	struct sip_envelope envelope = agent_envelope(agent, agent->switchboard->service->psi);
	struct sip_draft draft = { 0 };

	timer_stop(&publication->refresh);
	agent_ask_for_service(agent, &draft);
	sip_draft_header(&draft, "Event: %s", publication->kind->package);
	sip_draft_header(&draft, "Expires: %" PRIu32, publication->withdrawn ? 0 : EXPIRES_NEVER);
	if (publication->entity_tag)
		sip_draft_header(&draft, "SIP-If-Match: %s", publication->entity_tag);
	if (!publication->withdrawn)
		publication->kind->write_state(agent, &draft);

	int err = sip_client_transaction_start(&publication->transaction, agent->switchboard->stack,
	                                       "PUBLISH", &envelope, &draft, &events, publication);
	sip_draft_free(&draft);
	if (err)
		fail(publication, ending_of_errno(err));
}

void publication_send(struct publication *publication)
{
	if (!publication->transaction)
		send_request(publication);
}

static void refresh(void *owner)
{
	publication_send(owner);
}

bool publication_withdraw(struct publication *publication)
{
	if (!publication->entity_tag)
		return false;
	drop_transaction(publication);
	publication->withdrawn = true;
	send_request(publication);
	return true;
}

void publication_init(struct publication *publication, struct agent *agent,
                      const struct publication_kind *kind)
{
	*publication = (struct publication){ .agent = agent, .kind = kind };
	timer_init(&publication->refresh, agent->switchboard->loop, refresh, publication);
}

void publication_free(struct publication *publication)
{
	drop_transaction(publication);
	timer_stop(&publication->refresh);
	str_replace(&publication->entity_tag, NULL);
}
