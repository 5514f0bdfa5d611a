/*
 * Offer and answer on one SIP leg (RFC 3264). The roles write only a speech and a control section;
 * here a description gets the leg's own o= line, and the m-lines that the peer expects.
 */
#pragma once

#include <stdbool.h>

#include "mcptt/base/text.h"
#include "mcptt/call/message.h"

/* A zeroed one is ready. */
struct negotiation {
	const struct message *ours; /* the descriptions now in force */
	const struct message *theirs;
	struct sdp_origin origin;
	struct text last_written;
};

void negotiation_free(struct negotiation *negotiation);
void negotiation_agree(struct negotiation *negotiation, const struct message *ours,
                       const struct message *theirs);
/* Whether the peer says just what it said before, and if behind NAT, from where it did. */
bool negotiation_repeats(const struct negotiation *negotiation, const struct message *theirs);
/* Gives a message that has no description the peer's present one. */
void negotiation_restate(const struct negotiation *negotiation, struct message *theirs);
/*
 * The text of our description, with the m-lines of `layout` (NULL in a first offer). It lasts until
 * the next call; NULL if memory ran out.
 */
const struct text *negotiation_write(struct negotiation *negotiation, const struct sdp *sdp,
                                     const struct sdp *layout);
