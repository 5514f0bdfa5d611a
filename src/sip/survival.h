/* What dialogs of every kind need in order to outlive the process. */
#pragma once

#include "mcptt/base/address.h"
#include "mcptt/store/store.h"
#include "sofia.h"

enum {
	/*
	 * A dialog's record is written anew after this many requests. Each start then skips so many
	 * numbers that none of those which were sent meanwhile can come again.
	 */
	CSEQ_BETWEEN_RECORDS = 128,
	CSEQ_SKIPPED = 1024,
};

struct survival {
	struct stored stored; /* not kept unless there is a store */
	uint32_t starts;      /* with this store, the present one included */
	char tag_key[27];
	struct timer clients_due; /* runs while those who lost their connection are waited for */
	uint32_t turns;
};

struct invite_tag {
	char text[15];
};

struct far_end;

/*
 * The From tag of an INVITE. With a store, we can tell after a restart that we made it for that
 * Call-ID and host, though the invitation itself is not kept.
 */
struct invite_tag survival_invite_tag(const struct sip_stack *stack, const char *call_id,
                                      const struct address *callee);
/* Milliseconds for one more restored dialog to wait, so that they do not all speak at once. */
uint64_t survival_next_turn(struct sip_stack *stack);
void survival_free(struct survival *survival);

/* Reading fills in a zeroed far end, which must be freed even if the record fails. */
void record_far_end(struct record *record, struct sip_stack *stack, struct far_end *far);
/* The dialog's IDs, route set, remote target and local CSeq. Reading makes the leg, or fails. */
void record_nta_leg(struct record *record, struct sip_stack *stack, nta_leg_t **leg,
                    nta_request_f *callback, void *owner);
