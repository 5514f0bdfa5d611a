#include "mcptt/sip/registrant.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "exchange.h"
#include "flow.h"
#include "mcptt/base/random.h"
#include "mcptt/sip/headers.h"

enum {
	LONGEST_RETRY = 60, /* in units of T1 */
};

struct sip_registrant {
	su_home_t home[1];
	struct far_end far;
	const struct sip_registrant_events *events;
	void *owner;
	nta_leg_t *leg;
	nta_outgoing_t *outgoing;
	const char *registrar;
	const sip_contact_t *contact;
	unsigned max_forwards;
	struct text route;

	uint32_t wanted; /* seconds; 0 once we are leaving */
	uint32_t asked;  /* in the latest REGISTER */
	uint64_t bound_until;
	unsigned backoff; /* in units of T1; 0 while all is well */
	struct timer due;
	tport_t *watched; /* the connection that the binding depends on */
	int watch;
};

static int take_any_response(void *owner, nta_outgoing_t *transaction, const sip_t *sip);

static int send_register(struct sip_registrant *self)
{
	struct sip_draft draft = { 0 };
	sip_max_forwards_t max_forwards;

	self->asked = self->wanted;
	sip_max_forwards_init(&max_forwards)->mf_count = self->max_forwards;
	sip_draft_header(&draft, "Expires: %" PRIu32, self->asked);
	self->events->compose(self->owner, &draft);
	if (!sip_draft_failed(&draft))
		self->outgoing = far_end_send(
			&self->far, self->leg, take_any_response, self, SIP_METHOD_REGISTER,
			self->registrar, SIPTAG_MAX_FORWARDS(&max_forwards),
			SIPTAG_CONTACT(self->contact), DRAFT_TAGS(&draft), TAG_END());
	sip_draft_free(&draft);
	return self->outgoing ? 0 : -EIO;
}

/* RFC 5626 4.5, but sooner: a server that restarts is back at once. */
static void retry_soon(struct sip_registrant *self)
{
	self->backoff = self->backoff ? 2 * self->backoff : 1;
	if (self->backoff > LONGEST_RETRY)
		self->backoff = LONGEST_RETRY;

	uint32_t longest = self->backoff * self->far.stack->config.t1;
	timer_start(&self->due, longest - random_u32() % (longest / 2 + 1));
}

static void stop_watching(struct sip_registrant *self)
{
	if (!self->watched)
		return;
	tport_release(self->watched, self->watch, NULL, NULL, (tp_client_t *)self, 0);
	tport_unref(self->watched);
	self->watched = NULL;
}

static void connection_lost(tp_stack_t *agent, tp_client_t *client, tport_t *connection, msg_t *msg,
                            int error)
{
	(void)agent, (void)connection, (void)msg, (void)error;
	retry_soon((struct sip_registrant *)client);
}

static void watch(struct sip_registrant *self, tport_t *connection)
{
	stop_watching(self);
	if (!tport_is_secondary(connection))
		return;
	self->watch = tport_pend(connection, NULL, connection_lost, (tp_client_t *)self);
	if (self->watch > 0)
		self->watched = tport_ref(connection);
}

static void end(struct sip_registrant *self, int status, const char *why,
                const struct sip_received *response)
{
	stop_watching(self);
	timer_stop(&self->due);
	self->wanted = self->asked = 0;
	self->events->ended(self->owner, status, why, response);
}

static void fail(struct sip_registrant *self, int status, const char *why,
                 const struct sip_received *response)
{
	bool passing = status == 408 || status == 480 || status / 100 == 5;

	if (passing && self->wanted && loop_now() < self->bound_until)
		retry_soon(self);
	else
		end(self, status, why, response);
}

static void take_failure(void *owner, int status, const char *why)
{
	fail(owner, status, why, NULL);
}

static void send_what_is_due(void *owner)
{
	struct sip_registrant *self = owner;

	if (!self->outgoing && send_register(self) != 0)
		take_failure(self, 503, NOT_SENT);
}

/* RFC 3261 10.2.4 */
static uint32_t granted_time(const struct sip_registrant *self, const struct sip_received *response)
{
	uint32_t seconds = self->asked;

	sip_received_expires(response, &seconds);
	for (const sip_contact_t *each = response->sip->sip_contact; each; each = each->m_next) {
		if (url_cmp(each->m_url, self->contact->m_url) == 0)
			seconds_parse(&seconds, each->m_expires);
	}
	return seconds;
}

static void learn_route(struct sip_registrant *self, const struct sip_received *response)
{
	text_free(&self->route);
	for (const sip_service_route_t *each = response->sip->sip_service_route; each;
	     each = each->r_next) {
		const char *uri = url_as_string(msg_home(response->msg), each->r_url);

		if (uri)
			text_printf(&self->route, "%s<%s>", self->route.length ? ", " : "", uri);
	}
}

static void take_grant(struct sip_registrant *self, const struct sip_received *response)
{
	uint64_t left = (uint64_t)granted_time(self, response) * 1000;

	if (!left) {
		end(self, 403, "the registrar granted no time", response);
		return;
	}
	self->bound_until = loop_now() + left;
	self->backoff = 0;
	timer_start(&self->due, exchange_refresh_delay(self->far.stack, left));
	watch(self, response->tport);
	learn_route(self, response);
	self->events->registered(self->owner, response);
}

static void take_response(void *owner, const struct sip_received *response)
{
	struct sip_registrant *self = owner;
	int status = sip_received_status(response);
	uint32_t least = 0;

	if (status == 423 && self->wanted && self->wanted == self->asked && !self->backoff &&
	    sip_received_expires(response, &least) && least > self->asked) { /* 10.2.8 */
		self->wanted = least;
		self->backoff = 1; /* so that a second one is a refusal */
		send_what_is_due(self);
	} else if (status >= 300) {
		fail(self, status, "the registration was refused", response);
	} else if (!self->asked) {
		end(self, 200, "the registration is over", response);
	} else if (!self->wanted) {
		send_what_is_due(self);
	} else {
		take_grant(self, response);
	}
}

static int take_any_response(void *owner, nta_outgoing_t *transaction, const sip_t *sip)
{
	static const struct sip_client_events outcome = { take_response, take_failure };
	struct sip_registrant *self = owner;

	(void)transaction;
	if (!far_end_retry(&self->far, self->leg, &self->outgoing, sip, take_any_response, self))
		exchange_take_response(self->far.stack, &self->outgoing, sip, &outcome, self);
	return 0;
}

static int prepare(struct sip_registrant *self, struct sip_stack *stack,
                   const struct sip_envelope *envelope, const char *contact_parameters)
{
	struct sip_envelope to_self = *envelope;
	int err = far_end_towards(&self->far, stack, &envelope->destination);

	if (err)
		return err;
	to_self.destination.to = envelope->from;
	self->leg = exchange_new_leg(stack, &to_self, NULL, NULL);
	self->registrar = su_strdup(self->home, envelope->destination.target);
	self->max_forwards = envelope->max_forwards;

	const char *contact = far_end_contact(&self->far, self->home, "", contact_parameters);
	if (!contact || !self->registrar)
		return -ENOMEM;
	self->contact = sip_contact_make(self->home, contact);
	return self->leg && self->contact ? 0 : -EINVAL;
}

int sip_registrant_start(struct sip_registrant **out, struct sip_stack *stack,
                         const struct sip_envelope *envelope, const char *contact_parameters,
                         uint32_t expires, const struct sip_registrant_events *events, void *owner)
{
	struct sip_registrant *self = su_home_new(sizeof(*self));

	if (!self)
		return -ENOMEM;
	self->events = events;
	self->owner = owner;
	self->wanted = expires;
	timer_init(&self->due, stack->loop, send_what_is_due, self);

	int err = prepare(self, stack, envelope, contact_parameters);
	if (!err)
		err = send_register(self);
	if (err) {
		sip_registrant_free(self);
		return err;
	}
	*out = self;
	return 0;
}

void sip_registrant_leave(struct sip_registrant *registrant)
{
	if (!registrant->wanted)
		return;
	registrant->wanted = 0;
	stop_watching(registrant);
	timer_start(&registrant->due, 0);
}

const char *sip_registrant_route(const struct sip_registrant *registrant)
{
	return registrant->route.failed ? NULL : registrant->route.data;
}

void sip_registrant_free(struct sip_registrant *registrant)
{
	if (!registrant)
		return;
	stop_watching(registrant);
	timer_stop(&registrant->due);
	nta_outgoing_destroy(registrant->outgoing);
	nta_leg_destroy(registrant->leg);
	far_end_free(&registrant->far);
	text_free(&registrant->route);
	su_home_unref(registrant->home);
}
