/*
 * The SIP messages of recent calls, as they were on the wire. A message comes before anyone knows
 * its call, so a dialog first gathers its messages on a ladder of its own, which a call then takes
 * over. Those that no call takes have a small budget apart, so strangers cannot push calls out.
 */
#pragma once

#include "json.h"
#include "mcptt/call/ledger_reading.h"
#include "mcptt/sip/tap.h"

enum {
	LADDERS_BYTES = 16 << 20,
	LOOSE_LADDERS_BYTES = 1 << 20,
	LADDER_BYTES = 256 << 10,
	LADDER_ENDING_BYTES = 32 << 10, /* of those, kept for BYE and CANCEL */
	RUNG_BYTES = 16 << 10,
};

/* One message. */
struct rung {
	STAILQ_ENTRY(rung) link;
	const struct ladder_dialog *dialog;
	uint64_t time; /* microseconds since 1970 */
	struct address peer;
	const char *transport; /* NULL if it is standing */
	bool sent;
	bool cut;
	bool standing; /* no message, but a description that a pre-established session has */
	uint32_t length;
	char bytes[];
};

struct ladder_dialog {
	UT_hash_handle by_call_id; /* while new messages of that Call-ID go here */
	SLIST_ENTRY(ladder_dialog) link;
	struct ladder *ladder;
	uint32_t opening_cseq;
	char call_id[];
};

struct ladder {
	TAILQ_ENTRY(ladder) link;
	struct shelf *shelf; /* NULL once it has been emptied to make room */
	STAILQ_HEAD(, rung) rungs;
	SLIST_HEAD(, ladder_dialog) dialogs;
	size_t bytes;
	uint32_t omitted; /* messages */
	uint32_t entries; /* of the ledger, whose annex it is */
	uint32_t live_entries;
};

struct shelf {
	TAILQ_HEAD(, ladder) ladders; /* the oldest first */
	size_t bytes;
};

struct ladders {
	struct ladder_dialog *dialogs;
	struct shelf loose;
	struct shelf live;
	struct shelf finished;
};

void ladders_init(struct ladders *ladders);
/* After every entry has been forgotten. */
void ladders_free(struct ladders *ladders);
size_t ladders_bytes(const struct ladders *ladders);
sip_tap_listener ladders_take_message;

/* See struct ledger_observer. */
void ladders_join(struct ladders *ladders, struct ledger_entry *entry, const char *sip_call_id);
void ladders_add_session(struct ladders *ladders, struct ledger_entry *entry,
                         const char *sip_call_id, const struct ledger_session_media *session);
void ladders_finish(struct ladders *ladders, const struct ledger_entry *entry);
void ladders_forget(struct ladders *ladders, struct ledger_entry *entry);

/* ladder_json.c */

json_t *ladder_json(const struct ledger_entry *entry);
