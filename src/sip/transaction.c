#include "mcptt/sip/transaction.h"

#include <errno.h>
#include <stdlib.h>

#include "exchange.h"
#include "mcptt/base/random.h"

struct sip_server_transaction {
	struct sip_stack *stack;
	nta_incoming_t *incoming;
};

struct sip_client_transaction {
	struct far_end far;
	nta_leg_t *leg; /* only if the request may have to go again */
	nta_outgoing_t *outgoing;
	const struct sip_client_events *events;
	void *owner;
};

int sip_server_transaction_hold(struct sip_server_transaction **out, struct sip_received *request)
{
	struct sip_server_transaction *transaction = malloc(sizeof(*transaction));

	if (!transaction || !received_make_stateful(request)) {
		free(transaction);
		sip_received_refuse(request, 500, "out of memory", NULL);
		return -ENOMEM;
	}
	*transaction = (struct sip_server_transaction){ request->stack, request->transaction };
	request->transaction = NULL;
	*out = transaction;
	return 0;
}

int sip_server_transaction_reply(struct sip_server_transaction *transaction, int status,
                                 const struct sip_draft *draft)
{
	bool sent = !sip_draft_failed(draft) &&
	            nta_incoming_treply(transaction->incoming, status, sip_status_phrase(status),
	                                DRAFT_TAGS(draft), TAG_END()) == 0;

	nta_incoming_destroy(transaction->incoming); /* answers 500 if nothing else has */
	pump_poke(&transaction->stack->pump);
	free(transaction);
	return sent ? 0 : -EIO;
}

nta_leg_t *exchange_new_leg(struct sip_stack *stack, const struct sip_envelope *envelope,
                            nta_request_f *callback, void *owner)
{
	const struct sip_destination *destination = &envelope->destination;
	struct text from = { 0 };
	struct text to = { 0 };
	nta_leg_t *leg = NULL;
	char call_id[27];
	char tag[14];

	random_token(call_id, sizeof(call_id));
	random_token(tag, sizeof(tag));
	text_printf(&from, "<%s>;tag=%s", envelope->from, tag);
	text_printf(&to, "<%s>", destination->to ? destination->to : destination->target);
	if (!from.failed && !to.failed)
		leg = nta_leg_tcreate(stack->agent, callback, owner, SIPTAG_CALL_ID_STR(call_id),
		                      SIPTAG_FROM_STR(from.data), SIPTAG_TO_STR(to.data),
		                      TAG_END());
	text_free(&from);
	text_free(&to);
	return leg;
}

uint64_t exchange_refresh_delay(const struct sip_stack *stack, uint64_t left)
{
	uint64_t margin = 2 * stack_patience(stack);

	return left - (left / 2 < margin ? left / 2 : margin);
}

void exchange_take_response(struct sip_stack *stack, nta_outgoing_t **slot, const sip_t *sip,
                            const struct sip_client_events *events, void *owner)
{
	nta_outgoing_t *transaction = *slot;
	int status = nta_outgoing_status(transaction);

	if (status < 200)
		return;
	*slot = NULL;
	if (nta_sip_is_internal(sip)) {
		events->failed(owner, status == 408 ? 408 : 503,
		               status == 408 ? NO_RESPONSE : NOT_SENT);
	} else {
		struct sip_received response = received_response(stack, transaction, sip);

		events->responded(owner, &response);
		received_release(&response);
	}
	nta_outgoing_destroy(transaction);
}

static int take_response(void *owner, nta_outgoing_t *outgoing, const sip_t *sip)
{
	struct sip_client_transaction *transaction = owner;

	(void)outgoing;
	if (!far_end_retry(&transaction->far, transaction->leg, &transaction->outgoing, sip,
	                   take_response, transaction))
		exchange_take_response(transaction->far.stack, &transaction->outgoing, sip,
		                       transaction->events, transaction->owner);
	return 0;
}

/* The leg only supplies From, To and Call-ID: no dialog comes of it. */
static int send_request(struct sip_client_transaction *transaction, const char *method,
                        const struct sip_envelope *envelope, const struct sip_draft *draft)
{
	nta_leg_t *leg = exchange_new_leg(transaction->far.stack, envelope, NULL, NULL);
	sip_max_forwards_t max_forwards;

	if (!leg)
		return -EINVAL;
	sip_max_forwards_init(&max_forwards)->mf_count = envelope->max_forwards;
	transaction->outgoing =
		far_end_send(&transaction->far, leg, take_response, transaction,
	                     sip_method_code(method), method, envelope->destination.target,
	                     SIPTAG_MAX_FORWARDS(&max_forwards), DRAFT_TAGS(draft), TAG_END());
	if (transaction->far.login)
		transaction->leg = leg;
	else
		nta_leg_destroy(leg);
	return transaction->outgoing ? 0 : -EIO;
}

int sip_client_transaction_start(struct sip_client_transaction **out, struct sip_stack *stack,
                                 const char *method, const struct sip_envelope *envelope,
                                 const struct sip_draft *draft,
                                 const struct sip_client_events *events, void *owner)
{
	struct sip_client_transaction *transaction =
		sip_draft_failed(draft) ? NULL : calloc(1, sizeof(*transaction));

	if (!transaction)
		return -ENOMEM;
	transaction->events = events;
	transaction->owner = owner;

	int err = far_end_towards(&transaction->far, stack, &envelope->destination);
	if (!err)
		err = send_request(transaction, method, envelope, draft);
	if (err) {
		sip_client_transaction_free(transaction);
		return err;
	}
	*out = transaction;
	return 0;
}

void sip_client_transaction_free(struct sip_client_transaction *transaction)
{
	if (!transaction)
		return;
	nta_outgoing_destroy(transaction->outgoing);
	nta_leg_destroy(transaction->leg);
	far_end_free(&transaction->far);
	free(transaction);
}
