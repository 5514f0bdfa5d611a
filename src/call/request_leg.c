/* The legs of single requests. Each is closed with the response. */
#include "from_sip.h"
#include "gateway_leg.h"
#include "to_sip.h"

struct served_request {
	struct gateway_leg base;
	struct sip_server_transaction *transaction;
	enum method method;
	bool in_dialog;
	int status; /* of the response that waits for the store */
	struct sip_draft response;
	struct store_wait wait;
};

struct sent_request {
	struct gateway_leg base;
	struct sip_client_transaction *transaction;
};

static int hold(void *owner, struct sip_received *received, struct message *request,
                enum function function)
{
	struct served_request *self = owner;

	(void)function;
	self->method = request->method;
	self->in_dialog = sip_received_in_dialog(received);
	return sip_server_transaction_hold(&self->transaction, received);
}

static void send_response(struct served_request *self)
{
	sip_server_transaction_reply(self->transaction, self->status, &self->response);
	self->transaction = NULL;
	gateway_leg_free(&self->base);
}

/* The change has been made all the same. The client is only told not to rely on it. */
static void respond_when_stored(void *owner, bool stored)
{
	struct served_request *self = owner;
	const struct directory *directory = gateway_leg_directory(&self->base);

	if (!stored && !directory->store.accept_unstored) {
		self->status = 503;
		sip_draft_free(&self->response);
		sip_draft_header(&self->response, "Retry-After: 5");
		sip_draft_warning(&self->response, directory->domain,
		                  "the store cannot be written");
	}
	send_response(self);
}

static void respond(void *owner, const struct message *response)
{
	struct served_request *self = owner;
	bool changes_state = self->method == METHOD_REGISTER || self->method == METHOD_PUBLISH;

	self->status = response_to_sip(&self->response, response,
	                               gateway_leg_directory(&self->base)->domain);
	if (self->method == METHOD_REFER && self->status < 300)
		sip_draft_header(&self->response, "Refer-Sub: false"); /* RFC 4488 4 */
	if (self->in_dialog &&
	    self->status == 481) /* it would end the dialog (RFC 3261 12.2.1.2) */
		self->status = 403;
	if (!changes_state || self->status >= 300 ||
	    !store_wait(self->base.gateway->node->store, &self->wait, respond_when_stored, self))
		send_response(self);
}

static void release_served(void *owner)
{
	static const struct sip_draft empty;
	struct served_request *self = owner;

	store_wait_cancel(&self->wait);
	if (self->transaction)
		sip_server_transaction_reply(self->transaction, 503, &empty);
	sip_draft_free(&self->response);
}

const struct gateway_leg_kind served_request_kind = {
	.size = sizeof(struct served_request),
	.events = { .closed = gateway_leg_closed },
	.accept = hold,
	.end = respond,
	.release = release_served,
};

static void take_response(void *owner, const struct sip_received *response)
{
	struct refusal fault;

	gateway_leg_close(owner, message_from_sip(response, &fault));
	gateway_leg_free(owner);
}

static int send_request(void *owner, const struct sip_envelope *envelope,
                        const struct message *request)
{
	static const struct sip_client_events events = {
		.responded = take_response,
		.failed = gateway_leg_finish,
	};
	struct sent_request *self = owner;
	struct sip_draft draft = { 0 };

	if (request->method != METHOD_OPTIONS)
		service_to_sip(&draft, request);
	publication_to_sip(&draft, request);
	message_to_sip(&draft, request, NULL, gateway_leg_directory(&self->base)->domain);
	int err = sip_client_transaction_start(&self->transaction, self->base.gateway->stack,
	                                       sip_method_text(request->method), envelope, &draft,
	                                       &events, self);
	sip_draft_free(&draft);
	return err;
}

/* RFC 3261 9.1: only an INVITE can be taken back. */
static void run_its_course(void *owner, const struct message *reason)
{
	(void)owner;
	(void)reason;
}

static void release_sent(void *owner)
{
	struct sent_request *self = owner;

	sip_client_transaction_free(self->transaction);
}

const struct gateway_leg_kind sent_request_kind = {
	.size = sizeof(struct sent_request),
	.events = { .closed = gateway_leg_closed },
	.dial = send_request,
	.end = run_its_course,
	.release = release_sent,
};
