/*
 * Our reliable provisional responses (RFC 3262 3). nta is given one at a time: those that it queues
 * it never sends, or crashes on when a PRACK comes after the final response.
 */
#include <errno.h>

#include "dialog_private.h"

/*
 * A PRACK may outlive the dialog. `sip` is NULL when nta stops repeating the response, which it
 * also does from inside our final one; a time-out is reported to the INVITE's own callback.
 */
static int take_prack(void *invite, nta_reliable_t *response, nta_incoming_t *transaction,
                      const sip_t *sip)
{
	struct sip_dialog *dialog = dialog_of_incoming(invite);

	(void)transaction;
	if (!sip)
		return 0;
	nta_reliable_destroy(response);
	if (dialog) {
		dialog->progress.unacknowledged = false;
		dialog_advance(dialog);
	}
	return 200;
}

static int postpone(struct reliable_progress *progress, int status, const struct sip_draft *draft)
{
	sip_draft_free(&progress->next);
	sip_draft_add(&progress->next, draft);
	progress->next_status = sip_draft_failed(&progress->next) ? 0 : status;
	return progress->next_status ? 0 : -ENOMEM;
}

int dialog_send_reliably(struct sip_dialog *dialog, int status, const struct sip_draft *draft)
{
	struct reliable_progress *progress = &dialog->progress;

	if (progress->unacknowledged)
		return postpone(progress, status, draft);
	progress->next_status = 0;
	progress->unacknowledged =
		nta_reliable_treply(dialog->incoming, take_prack, dialog->incoming, status,
	                            sip_status_phrase(status), DRAFT_TAGS(draft),
	                            TAG_END()) != NULL;
	return progress->unacknowledged ? 0 : -EIO;
}

void dialog_resume_progress(struct sip_dialog *dialog)
{
	const struct reliable_progress *progress = &dialog->progress;

	if (progress->next_status && !progress->unacknowledged &&
	    dialog_send_reliably(dialog, progress->next_status, &progress->next) != 0)
		dialog_abandon(dialog, 500, "a response could not be sent", NULL);
}
