#include "ladders.h"

#include <stdlib.h>
#include <string.h>

#include "mcptt/base/str.h"

static void charge(struct ladder *ladder, size_t bytes)
{
	ladder->bytes += bytes;
	ladder->shelf->bytes += bytes;
}

static void shelve(struct ladder *ladder, struct shelf *shelf)
{
	if (ladder->shelf) {
		TAILQ_REMOVE(&ladder->shelf->ladders, ladder, link);
		ladder->shelf->bytes -= ladder->bytes;
	}
	ladder->shelf = shelf;
	if (shelf) {
		TAILQ_INSERT_TAIL(&shelf->ladders, ladder, link);
		shelf->bytes += ladder->bytes;
	}
}

static struct ladder *ladder_new(struct shelf *shelf)
{
	struct ladder *ladder = calloc(1, sizeof(*ladder));

	if (!ladder)
		return NULL;
	STAILQ_INIT(&ladder->rungs);
	shelve(ladder, shelf);
	charge(ladder, sizeof(*ladder));
	return ladder;
}

static void retire_dialog(struct ladders *ladders, struct ladder_dialog *dialog)
{
	if (ladders->dialogs && table_added(dialog->by_call_id))
		HASH_DELETE(by_call_id, ladders->dialogs, dialog);
	dialog->by_call_id.tbl = NULL;
}

/* What entries still point to stays, with the count of the messages that it had. */
static void discard(struct ladders *ladders, struct ladder *ladder)
{
	while (!STAILQ_EMPTY(&ladder->rungs)) {
		struct rung *rung = STAILQ_FIRST(&ladder->rungs);

		STAILQ_REMOVE_HEAD(&ladder->rungs, link);
		free(rung);
		ladder->omitted++;
	}
	while (!SLIST_EMPTY(&ladder->dialogs)) {
		struct ladder_dialog *dialog = SLIST_FIRST(&ladder->dialogs);

		SLIST_REMOVE_HEAD(&ladder->dialogs, link);
		retire_dialog(ladders, dialog);
		free(dialog);
	}
	shelve(ladder, NULL);
	if (!ladder->entries)
		free(ladder);
}

/* NOLINTBEGIN(clang-analyzer-unix.Malloc): it cannot see that discard() shortens the lists */
static void trim(struct ladders *ladders, size_t loose_bytes, size_t call_bytes)
{
	while (ladders->loose.bytes > loose_bytes)
		discard(ladders, TAILQ_FIRST(&ladders->loose.ladders));
	while (ladders->live.bytes + ladders->finished.bytes > call_bytes) {
		struct shelf *shelf = ladders->finished.bytes ? &ladders->finished : &ladders->live;

		discard(ladders, TAILQ_FIRST(&shelf->ladders));
	}
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */

static struct ladder_dialog *find_dialog(const struct ladders *ladders, const char *call_id)
{
	struct ladder_dialog *dialog;

	HASH_FIND(by_call_id, ladders->dialogs, call_id, strnlen(call_id, LEDGER_TEXT_MAX), dialog);
	return dialog;
}

/* No message finds it. */
static struct ladder_dialog *lane_new(struct ladder *ladder, const char *call_id)
{
	size_t length = strnlen(call_id, LEDGER_TEXT_MAX);
	struct ladder_dialog *dialog = calloc(1, sizeof(*dialog) + length + 1);

	if (!dialog)
		return NULL;
	dialog->ladder = ladder;
	memcpy(dialog->call_id, call_id, length);
	SLIST_INSERT_HEAD(&ladder->dialogs, dialog, link);
	charge(ladder, sizeof(*dialog) + length);
	return dialog;
}

static struct ladder_dialog *dialog_new(struct ladders *ladders, struct ladder *ladder,
                                        const char *call_id)
{
	struct ladder_dialog *dialog = lane_new(ladder, call_id);

	if (dialog)
		HASH_ADD(by_call_id, ladders->dialogs, call_id, strlen(dialog->call_id), dialog);
	return dialog;
}

static bool has_room(const struct ladder *ladder, size_t bytes, bool for_ending)
{
	return ladder->bytes + bytes <= LADDER_BYTES - (for_ending ? 0 : LADDER_ENDING_BYTES);
}

/* Like `model`, with room for as much of `whole` bytes as is kept; or NULL. */
static struct rung *rung_new(const struct rung *model, size_t whole, bool for_ending)
{
	struct ladder *ladder = model->dialog->ladder;
	size_t length = whole < RUNG_BYTES ? whole : RUNG_BYTES;
	size_t size = sizeof(struct rung) + length;
	struct rung *rung = has_room(ladder, size, for_ending) ? malloc(size) : NULL;

	if (!rung) {
		ladder->omitted++;
		return NULL;
	}
	*rung = *model;
	rung->cut = length < whole;
	rung->length = (uint32_t)length;
	STAILQ_INSERT_TAIL(&ladder->rungs, rung, link);
	charge(ladder, size);
	return rung;
}

static void add_rung(const struct ladder_dialog *dialog, const struct sip_tapped *message)
{
	const struct rung model = {
		.dialog = dialog,
		.time = ledger_now(),
		.peer = message->peer,
		.transport = message->transport,
		.sent = message->sent,
	};
	bool ends = str_equal(message->method, "BYE") || str_equal(message->method, "CANCEL");
	struct rung *rung = rung_new(&model, sip_tapped_copy(message, NULL, 0), ends);

	if (rung)
		sip_tapped_copy(message, rung->bytes, rung->length);
}

static bool may_open_call(const struct sip_tapped *message)
{
	return message->is_request &&
	       (str_equal(message->method, "INVITE") || str_equal(message->method, "REFER"));
}

static struct ladder_dialog *dialog_for(struct ladders *ladders, const struct sip_tapped *message)
{
	struct ladder_dialog *dialog = find_dialog(ladders, message->call_id);

	if (!may_open_call(message))
		return dialog;
	/* A new attempt, or the next call in a pre-established session. */
	if (dialog && dialog->ladder->shelf == &ladders->finished &&
	    dialog->opening_cseq != message->cseq) {
		retire_dialog(ladders, dialog);
		dialog = NULL;
	}
	if (!dialog) {
		struct ladder *ladder = ladder_new(&ladders->loose);

		dialog = ladder ? dialog_new(ladders, ladder, message->call_id) : NULL;
	}
	if (dialog)
		dialog->opening_cseq = message->cseq;
	return dialog;
}

void ladders_take_message(void *owner, const struct sip_tapped *message)
{
	struct ladders *ladders = owner;
	const struct ladder_dialog *dialog = dialog_for(ladders, message);

	if (dialog)
		add_rung(dialog, message);
	trim(ladders, LOOSE_LADDERS_BYTES, LADDERS_BYTES);
}

/* The parts that one server has in a call share their ladder. */
static struct ladder *ladder_of(struct ladders *ladders, struct ledger_entry *entry)
{
	if (entry->annex)
		return entry->annex;

	const struct ledger_entry *other = ledger_namesake(entry->ledger, entry->name, entry);
	struct ladder *ladder = other && other->annex ? other->annex : ladder_new(&ladders->live);
	if (ladder) {
		ladder->entries++;
		ladder->live_entries++;
	}
	entry->annex = ladder;
	return ladder;
}

static void take_over(struct ladders *ladders, struct ladder *ladder, struct ladder_dialog *dialog)
{
	struct ladder *loose = dialog->ladder;

	STAILQ_CONCAT(&ladder->rungs, &loose->rungs);
	SLIST_INIT(&loose->dialogs);
	SLIST_INSERT_HEAD(&ladder->dialogs, dialog, link);
	dialog->ladder = ladder;
	ladder->omitted += loose->omitted;
	charge(ladder, loose->bytes - sizeof(*loose));
	discard(ladders, loose);
}

static void join(struct ladders *ladders, struct ladder *ladder, const char *sip_call_id)
{
	struct ladder_dialog *dialog = find_dialog(ladders, sip_call_id);

	if (!dialog) {
		if (has_room(ladder, sizeof(*dialog) + LEDGER_TEXT_MAX, false))
			dialog_new(ladders, ladder, sip_call_id);
	} else if (dialog->ladder->shelf == &ladders->loose) {
		if (has_room(ladder, dialog->ladder->bytes, false)) {
			take_over(ladders, ladder, dialog);
		} else {
			ladder->omitted++;
			discard(ladders, dialog->ladder);
		}
	}
}

void ladders_join(struct ladders *ladders, struct ledger_entry *entry, const char *sip_call_id)
{
	struct ladder *ladder = ladder_of(ladders, entry);

	if (ladder && ladder->shelf)
		join(ladders, ladder, sip_call_id);
	trim(ladders, LOOSE_LADDERS_BYTES, LADDERS_BYTES);
}

/* The o= line belongs to the dialog, so a description has none to show. */
static void print_without_origin(struct text *out, const struct sdp *sdp)
{
	struct text whole = { 0 };

	sdp_print(&whole, sdp, &(struct sdp_origin){ .address = sdp->media->address });

	const char *rest = strstr(text_string(&whole), "\ns=");
	out->failed |= whole.failed;
	text_printf(out, "v=0%s", rest ? rest : "");
	text_free(&whole);
}

/* In the shape of a message, so that it is read and censored as one. */
static void add_standing(const struct rung *model, const struct message *invitation,
                         const struct sdp *sdp)
{
	const char *user = invitation->asserted_identity;
	struct text text = { 0 };

	text_printf(&text, "%s of the pre-established session\nFrom: <%s>\nCall-ID: %s\n\n",
	            model->sent ? "Our side" : "The client's side", user ? user : "",
	            invitation->sip_call_id ? invitation->sip_call_id : "");
	print_without_origin(&text, sdp);

	struct rung *rung = text.failed ? NULL : rung_new(model, text.length, false);
	if (rung)
		memcpy(rung->bytes, text.data, rung->length);
	text_free(&text);
}

/* Just before its first message; now, if it has none. */
static uint64_t eve_of(const struct ladder_dialog *dialog)
{
	const struct rung *rung;

	STAILQ_FOREACH (rung, &dialog->ladder->rungs, link) {
		if (rung->dialog == dialog)
			return rung->time - 1;
	}
	return ledger_now();
}

void ladders_add_session(struct ladders *ladders, struct ledger_entry *entry,
                         const char *sip_call_id, const struct ledger_session_media *session)
{
	struct ladder *ladder = ladder_of(ladders, entry);

	if (!ladder || !ladder->shelf)
		return;
	if (!has_room(ladder, RUNG_BYTES, false)) {
		ladder->omitted += 2;
		return;
	}

	const struct ladder_dialog *dialog = find_dialog(ladders, sip_call_id);
	if (!dialog || dialog->ladder != ladder)
		dialog = lane_new(ladder, sip_call_id);
	if (!dialog)
		return;

	struct rung model = { .dialog = dialog,
		              .time = eve_of(dialog),
		              .peer = session->invitation->origin.source,
		              .standing = true };
	add_standing(&model, session->invitation, session->theirs);
	model.sent = true;
	add_standing(&model, session->invitation, session->ours);
	trim(ladders, LOOSE_LADDERS_BYTES, LADDERS_BYTES);
}

void ladders_finish(struct ladders *ladders, const struct ledger_entry *entry)
{
	struct ladder *ladder = entry->annex;

	if (ladder && --ladder->live_entries == 0 && ladder->shelf)
		shelve(ladder, &ladders->finished);
}

void ladders_forget(struct ladders *ladders, struct ledger_entry *entry)
{
	struct ladder *ladder = entry->annex;

	if (!entry->ended)
		ladders_finish(ladders, entry);
	entry->annex = NULL;
	if (ladder && --ladder->entries == 0)
		discard(ladders, ladder);
}

size_t ladders_bytes(const struct ladders *ladders)
{
	return ladders->loose.bytes + ladders->live.bytes + ladders->finished.bytes;
}

void ladders_init(struct ladders *ladders)
{
	*ladders = (struct ladders){ 0 };
	TAILQ_INIT(&ladders->loose.ladders);
	TAILQ_INIT(&ladders->live.ladders);
	TAILQ_INIT(&ladders->finished.ladders);
}

void ladders_free(struct ladders *ladders)
{
	trim(ladders, 0, 0);
}
