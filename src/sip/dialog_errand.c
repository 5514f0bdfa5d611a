/* Requests in a dialog whose outcome changes nothing, but which may have to answer a challenge. */
#include "dialog_private.h"

struct errand {
	LIST_ENTRY(errand) link;
	struct sip_dialog *dialog;
	nta_outgoing_t *outgoing;
};

/* nta finishes a transaction that nobody holds. */
static void forget(struct errand *errand)
{
	LIST_REMOVE(errand, link);
	nta_outgoing_destroy(errand->outgoing);
	su_free(errand->dialog->home, errand);
}

static int take_response(void *owner, nta_outgoing_t *transaction, const sip_t *sip)
{
	struct errand *errand = owner;
	struct sip_dialog *dialog = errand->dialog;

	if (nta_outgoing_status(transaction) >= 200 &&
	    !far_end_retry(&dialog->far, dialog->leg, &errand->outgoing, sip, take_response,
	                   errand))
		forget(errand);
	return 0;
}

bool dialog_send_errand(struct sip_dialog *dialog, sip_method_t method, const char *method_name,
                        tag_type_t tag, tag_value_t value, ...)
{
	struct errand *errand = su_zalloc(dialog->home, sizeof(*errand));
	ta_list tags;

	if (!errand)
		return false;
	errand->dialog = dialog;
	LIST_INSERT_HEAD(&dialog->errands, errand, link);
	ta_start(tags, tag, value);
	errand->outgoing = far_end_send(&dialog->far, dialog->leg, take_response, errand, method,
	                                method_name, NULL, ta_tags(tags));
	ta_end(tags);
	if (errand->outgoing)
		return true;
	forget(errand);
	return false;
}

void dialog_forget_errands(struct sip_dialog *dialog)
{
	while (!LIST_EMPTY(&dialog->errands))
		forget(LIST_FIRST(&dialog->errands));
}
