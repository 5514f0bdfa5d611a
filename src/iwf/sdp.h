/*
 * The descriptions that the IWF composes: towards the network those of TR 24.833 106.3.2.1.1.1,
 * towards a radio plain ones. In each, `ours` comes with the IWF's addresses on that side.
 */
#pragma once

#include "mcptt/call/refusal.h"
#include "talk_path.h"

struct network_offer {
	const struct string_list *allowed;   /* codecs, by <media> */
	const struct string_list *preferred; /* by the group; NULL if they are not known */
	const struct description *radio;     /* its offer */
	bool group_call;
	bool secured;
};

/* False if no codec is left to offer. */
bool iwf_offer_to_network(struct description *ours, const struct network_offer *wish);
void iwf_offer_to_radio(struct description *ours, const struct description *network);
/* Takes the codec `favoured` if it is offered; else, or if that is NULL, the first that we have. */
void iwf_answer(struct description *ours, enum side side, const struct description *offer,
                const struct codec *favoured);
/* `offer` is NULL for an offer, and `key_mgmt` in a clear call. NULL if memory runs out. */
const struct sdp *iwf_write_sdp(struct arena *arena, const struct description *ours,
                                const struct sdp *offer, const char *key_mgmt);

/* Whether we can send to the other end. */
struct refusal iwf_check_addresses(const struct description *theirs, const struct node *node,
                                   enum side side);
/* Reads its description, and checks that too. */
struct refusal iwf_read_sdp(struct description *out, const struct node *node, enum side side,
                            const struct sdp *sdp, const struct address *latch_host);
/* At either level; NULL if there is none. */
const char *iwf_key_mgmt(const struct sdp *sdp);
/* The one that we send. */
const struct codec *agreed_codec(const struct agreement *agreement);
/* The address family in which its writer is to be reached. */
int description_family(const struct description *description);
