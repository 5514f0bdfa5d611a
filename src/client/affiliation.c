#include "agent_private.h"
#include "content.h"
#include "mcptt/base/random.h"
#include "mcptt/base/str.h"
#include "mcptt/wire/pidf_build.h"
#include "mcptt/wire/uri.h"

enum {
	/* ms. A group whose owner is slow to answer does not keep the user from the others. */
	PATIENCE = 5000
};

static void write_groups(const struct agent *agent, struct sip_draft *draft)
{
	const struct account *account = &agent->settings.account;
	struct arena arena = { 0 };
	struct text body = { 0 };
	char p_id[12];

	random_token(p_id, sizeof(p_id));

	struct pidf *pidf = pidf_new(&arena, account->id, p_id, 1);
	struct pidf_tuple *tuple =
		pidf ? pidf_add_tuple(pidf, &arena, account->client_id, account->groups.count)
		     : NULL;

	for (size_t i = 0; tuple && i < account->groups.count; i++)
		tuple->affiliations[tuple->count++].group = account->groups.items[i];
	if (tuple)
		pidf_print(&body, pidf);
	body.failed |= arena.failed;
	bodies_write(draft,
	             &(struct bodies){ NULL, &(struct mcptt_info){ .request_uri = account->id },
	                               PIDF_TYPE, &body });
	text_free(&body);
	arena_free(&arena);
}

static void conclude(void *owner)
{
	struct affiliation *affiliation = owner;

	if (affiliation->concluded)
		return;
	affiliation->concluded = true;
	timer_stop(&affiliation->patience);
	if (affiliation->subscriber)
		sip_subscriber_unsubscribe(affiliation->subscriber);
	if (affiliation->agent->state == AGENT_SIGNING_ON)
		agent_signed_on(affiliation->agent);
}

static enum affiliation_status status_of(const struct pidf *pidf, const char *client_id,
                                         const char *group)
{
	for (size_t i = 0; i < pidf->count; i++) {
		const struct pidf_tuple *tuple = &pidf->tuples[i];

		for (size_t j = 0; str_equal(tuple->id, client_id) && j < tuple->count; j++) {
			if (uri_equal(tuple->affiliations[j].group, group))
				return tuple->affiliations[j].status;
		}
	}
	return AFFILIATION_NONE;
}

static void take_state(struct affiliation *affiliation, const struct pidf *pidf)
{
	const struct account *account = &affiliation->agent->settings.account;
	const struct string_list *groups = &account->groups;

	for (size_t i = 0; i < groups->count; i++) {
		if (status_of(pidf, account->client_id, groups->items[i]) ==
		    AFFILIATION_AFFILIATING)
			return;
	}
	for (size_t i = 0; i < groups->count; i++) {
		if (status_of(pidf, account->client_id, groups->items[i]) != AFFILIATION_AFFILIATED)
			agent_report(affiliation->agent,
			             &(struct report){ .type = REPORT_NOT_AFFILIATED,
			                               .group = groups->items[i] });
	}
	conclude(affiliation);
}

static void notified(void *owner, struct sip_received *notify)
{
	struct affiliation *affiliation = owner;
	struct content content;
	struct pidf pidf;
	const char *why;

	if (content_read_request(&content, notify) && !affiliation->concluded) {
		const struct body_part *part = multipart_find(&content.parts, PIDF_TYPE);

		if (part && pidf_parse(&pidf, &content.arena, part->bytes, part->length, &why) == 0)
			take_state(affiliation, &pidf);
	}
	content_free(&content);
}

static void compose_subscribe(void *owner, struct sip_draft *draft)
{
	const struct affiliation *affiliation = owner;
	const struct mcptt_info info = { .request_uri = affiliation->agent->settings.account.id };

	agent_ask_for_service(affiliation->agent, draft);
	sip_draft_header(draft, "Accept: " PIDF_TYPE);
	bodies_write(draft, &(struct bodies){ .info = &info });
}

static void subscription_accepted(void *owner, const struct sip_received *message, uint32_t expires)
{
	(void)owner;
	(void)message;
	(void)expires;
}

static void disregard(void *owner, const struct sip_received *response)
{
	(void)owner;
	(void)response;
}

/* A server that will not tell may still have affiliated us. A call will show. */
static void subscription_ended(void *owner, int status, const char *why)
{
	struct affiliation *affiliation = owner;

	(void)status;
	(void)why;
	sip_subscriber_free(affiliation->subscriber);
	affiliation->subscriber = NULL;
	conclude(affiliation);
}

static void watch(struct affiliation *affiliation)
{
	static const struct sip_subscriber_events events = {
		.compose = compose_subscribe,
		.accepted = subscription_accepted,
		.notified = notified,
		.refreshed = disregard,
		.refused = disregard,
		.ended = subscription_ended,
	};
	const struct switchboard *switchboard = affiliation->agent->switchboard;
	struct sip_envelope envelope =
		agent_envelope(affiliation->agent, switchboard->service->psi);

	timer_start(&affiliation->patience, PATIENCE);
	if (sip_subscriber_start(&affiliation->subscriber, switchboard->stack, &envelope,
	                         "presence", EXPIRES_NEVER, &events, affiliation) != 0)
		conclude(affiliation);
}

static void settled(struct agent *agent, const struct ending *failure)
{
	struct affiliation *affiliation = &agent->sign_on.affiliation;

	if (failure)
		agent_fail(agent, "affiliation", failure);
	else if (!affiliation->concluded && !affiliation->subscriber)
		watch(affiliation);
}

void affiliation_init(struct affiliation *affiliation, struct agent *agent)
{
	static const struct publication_kind kind = { "presence", write_groups, settled };

	affiliation->agent = agent;
	publication_init(&affiliation->publication, agent, &kind);
	timer_init(&affiliation->patience, agent->switchboard->loop, conclude, affiliation);
}

void affiliation_free(struct affiliation *affiliation)
{
	publication_free(&affiliation->publication);
	sip_subscriber_free(affiliation->subscriber);
	affiliation->subscriber = NULL;
	timer_stop(&affiliation->patience);
}

/* An empty list would take away the groups that the server gives the user by itself. */
void affiliation_publish(struct affiliation *affiliation)
{
	if (affiliation->agent->settings.account.groups.count)
		publication_send(&affiliation->publication);
	else
		conclude(affiliation);
}
