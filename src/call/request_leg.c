/* The legs of single requests. Each is closed with the response. */
#include "from_sip.h"
#include "gateway_leg.h"
#include "to_sip.h"

struct served_request {
	struct gateway_leg base;
	struct sip_server_transaction *transaction;
	enum method method;
	bool in_dialog;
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

static void respond(void *owner, const struct message *response)
{
	struct served_request *self = owner;
	struct sip_draft draft = { 0 };
	int status = response_to_sip(&draft, response, gateway_leg_directory(&self->base)->domain);

	if (self->method == METHOD_REFER && status < 300)
		sip_draft_header(&draft, "Refer-Sub: false"); /* RFC 4488 4 */
	if (self->in_dialog && status == 481) /* it would end the dialog (RFC 3261 12.2.1.2) */
		status = 403;
	sip_server_transaction_reply(self->transaction, status, &draft);
	sip_draft_free(&draft);
	gateway_leg_free(&self->base);
}

const struct gateway_leg_kind served_request_kind = {
	.size = sizeof(struct served_request),
	.events = { .closed = gateway_leg_closed },
	.accept = hold,
	.end = respond,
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
