#include <errno.h>

#include "agent_private.h"
#include "content.h"
#include "mcptt/wire/poc_settings.h"
#include "mcptt/wire/uri.h"

/* TS 24.379 7.2.2 with a token, 7.2.3 without. */
static void write_settings(const struct agent *agent, struct sip_draft *draft)
{
	const struct account *account = &agent->settings.account;
	const struct mcptt_info info = { .access_token = account->token,
		                         .request_uri = account->token ? NULL : account->id,
		                         .client_id = account->client_id };
	struct poc_entity entity = { account->client_id, account->manual_answer
		                                                 ? ANSWER_SETTING_MANUAL
		                                                 : ANSWER_SETTING_AUTOMATIC };
	struct text settings = { 0 };

	poc_settings_print(&settings, &(struct poc_settings){ &entity, 1 });
	bodies_write(draft, &(struct bodies){ NULL, &info, POC_SETTINGS_TYPE, &settings });
	text_free(&settings);
}

static void settings_settled(struct agent *agent, const struct ending *failure)
{
	if (agent->sign_on.settings.withdrawn)
		agent_signed_off(agent, !failure || failure->outcome != OUTCOME_NO_SERVER);
	else if (failure)
		agent_fail(agent, "service authorisation", failure);
	else if (agent->state <= AGENT_READY)
		affiliation_publish(&agent->sign_on.affiliation);
}

/* TS 24.379 7.2.1 */
static void compose_register(void *owner, struct sip_draft *draft)
{
	const struct sign_on *sign_on = owner;
	const struct account *account = &sign_on->agent->settings.account;
	const struct mcptt_info info = { .access_token = account->token,
		                         .client_id = account->client_id };

	if (sign_on->agent->state <= AGENT_READY)
		bodies_write(draft, &(struct bodies){ .info = &info });
}

/* After a refresh too: the server may have restarted, and know nothing but this registration. */
static void registered(void *owner, const struct sip_received *response)
{
	struct sign_on *sign_on = owner;

	(void)response;
	if (sign_on->agent->state <= AGENT_READY)
		publication_send(&sign_on->settings);
}

static void registration_ended(void *owner, int status, const char *why,
                               const struct sip_received *response)
{
	struct sign_on *sign_on = owner;
	struct ending ending = ending_of_refusal(OUTCOME_NOT_SIGNED_ON, response, why);

	(void)status;
	sip_registrant_free(sign_on->registrant);
	sign_on->registrant = NULL;
	if (sign_on->agent->state == AGENT_LEAVING)
		agent_signed_off(sign_on->agent, response != NULL);
	else
		agent_fail(sign_on->agent, "registration", &ending);
}

static int start_registering(struct sign_on *sign_on)
{
	static const struct sip_registrant_events events = { compose_register, registered,
		                                             registration_ended };
	const struct agent *agent = sign_on->agent;
	const struct account *account = &agent->settings.account;
	const struct service *service = agent->switchboard->service;
	struct arena arena = { 0 };
	struct uri identity;

	uri_parse(&identity, account->public_id);

	const char *domain = identity.host[0] ? identity.host : service->sip.domain;
	struct sip_envelope envelope =
		agent_envelope(agent, arena_printf(&arena, "sip:%s", domain));

	envelope.destination.to = account->public_id;

	int err = arena.failed
	                  ? -ENOMEM
	                  : sip_registrant_start(&sign_on->registrant, agent->switchboard->stack,
	                                         &envelope, MCPTT_TAG ICSI_TAG,
	                                         service->registration_seconds, &events, sign_on);
	arena_free(&arena);
	return err;
}

static void begin_unregistered(void *owner)
{
	struct sign_on *sign_on = owner;

	publication_send(&sign_on->settings);
}

int sign_on_start(struct sign_on *sign_on, struct agent *agent)
{
	static const struct publication_kind settings = { "poc-settings", write_settings,
		                                          settings_settled };

	sign_on->agent = agent;
	task_init(&sign_on->begin, agent->switchboard->loop, begin_unregistered, sign_on);
	publication_init(&sign_on->settings, agent, &settings);
	affiliation_init(&sign_on->affiliation, agent);
	if (agent->settings.account.registers)
		return start_registering(sign_on);
	task_queue(&sign_on->begin);
	return 0;
}

/* TS 24.379 7.2.1 and 7.2.1A: either request ends the authorisation and the affiliations. */
void sign_on_undo(struct sign_on *sign_on)
{
	task_cancel(&sign_on->begin);
	affiliation_free(&sign_on->affiliation);
	if (sign_on->registrant) {
		publication_free(&sign_on->settings);
		sip_registrant_leave(sign_on->registrant);
	} else if (!publication_withdraw(&sign_on->settings)) {
		agent_signed_off(sign_on->agent, true);
	}
}

void sign_on_free(struct sign_on *sign_on)
{
	task_cancel(&sign_on->begin);
	affiliation_free(&sign_on->affiliation);
	publication_free(&sign_on->settings);
	sip_registrant_free(sign_on->registrant);
}

const char *sign_on_route(const struct sign_on *sign_on)
{
	return sign_on->registrant ? sip_registrant_route(sign_on->registrant) : NULL;
}
