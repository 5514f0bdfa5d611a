/*
 * Offer and answer on one SIP leg (RFC 3264). The roles write only a speech and a control section;
 * here a description gets the leg's own o= line, and the m-lines that the peer expects.
 */
#pragma once

#include <stdbool.h>

#include "mcptt/base/text.h"
#include "mcptt/call/message.h"
#include "mcptt/sip/dialog.h"

/* An answer in a provisional response, which the 2xx of that fork need not repeat (RFC 3262 5). */
struct early_answer {
	const char *tag; /* in the message's arena */
	const struct message *message;
};

/* A zeroed one is ready. */
struct negotiation {
	const struct message *ours; /* the descriptions now in force */
	const struct message *theirs;
	struct sdp_origin origin;
	struct text last_written;
	struct early_answer early[SIP_MAX_FORKS]; /* a ring, until the first agreement */
	unsigned early_count;
};

void negotiation_free(struct negotiation *negotiation);
/* Only after the first agreement. */
void record_negotiation(struct record *record, struct negotiation *negotiation);
void negotiation_agree(struct negotiation *negotiation, const struct message *ours,
                       const struct message *theirs);
/* Whether the peer says just what it said before, and if behind NAT, from where it did. */
bool negotiation_repeats(const struct negotiation *negotiation, const struct message *theirs);
/* Whether our present description may be sent again, as the answer to this offer. */
bool negotiation_stands(const struct negotiation *negotiation, const struct message *offer);

void negotiation_keep_early(struct negotiation *negotiation, const char *tag,
                            struct message *answer);
/* NULL if that fork has given none. */
const struct message *negotiation_early(const struct negotiation *negotiation, const char *tag);
/* Whether the two descriptions differ in their o= lines at most. */
bool negotiation_same(const struct sdp *a, const struct sdp *b);
/* Our offer, cut down so that it answers what the peer answered to it. NULL if memory ran out. */
struct message *negotiation_turn_round(const struct message *our_offer, const struct sdp *theirs);
/*
 * The peer asks for an offer: if ours is an answer, it gets back what the peer had withheld, or a
 * hold could never end (RFC 6337 5.3). False if memory ran out.
 */
bool negotiation_reopen(struct negotiation *negotiation);
/* Gives a message that has no description the peer's present one. */
void negotiation_restate(const struct negotiation *negotiation, struct message *theirs);
/*
 * The text of our description, with the m-lines of `layout` (NULL in a first offer). It lasts until
 * the next call; NULL if memory ran out.
 */
const struct text *negotiation_write(struct negotiation *negotiation, const struct sdp *sdp,
                                     const struct sdp *layout);
