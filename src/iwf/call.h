/* One call of a radio: a leg to it, a leg to its participating function, and the patch between. */
#pragma once

#include "affiliation.h"
#include "keying.h"
#include "mcptt/call/call_type.h"
#include "patch.h"
#include "role.h"
#include "sdp.h"

struct call_end {
	struct radio_call *call;
	struct leg *leg;
};

/* How far the search has come for what a radio has dialled. */
struct dialling {
	const char *id; /* in `invitation` */
	enum call_type type;
	bool guessed;    /* the ID is not in our directory, and may be of another type */
	bool any_codec;  /* the group's preferred one was refused */
	bool affiliated; /* that has been tried */
	const struct message *sent;
	struct affiliating affiliating;
};

struct radio_call {
	LIST_ENTRY(radio_call) link;
	struct iwf *iwf;
	struct stored stored;
	char *radio_id;
	char *call_id;
	struct call_end ends[SIDE_COUNT];
	struct agreement agreements[SIDE_COUNT];
	struct patch *patch;
	struct path_state state;
	const struct message
		*farewell; /* of the side that has left, while the other hears it out */

	/* Until it is answered. */
	const struct message *invitation;
	struct dialling dialling;
	struct key_job *key_job;
	struct cipher *cipher;

	char *key_mgmt; /* NULL in a clear call */
	struct pck pck;
};

extern const struct leg_events call_events;
extern const struct stored_kind radio_call_kind;

/* These two accept or close the leg. */
void originating_take(struct iwf *iwf, const struct user *radio, struct leg *leg,
                      const struct message *invitation);
void terminating_take(struct iwf *iwf, const struct user *radio, struct leg *leg,
                      const struct message *invitation);
/* The network has answered, or refused: true if the refusal has been dealt with. */
void originating_answered(struct radio_call *call, const struct message *received);
bool originating_retry(struct radio_call *call, const struct message *refusal);
/* The radio has answered. */
void terminating_answered(struct radio_call *call, const struct message *received);

/* With a patch that has no ports yet. NULL if memory runs out. */
struct radio_call *call_new(struct iwf *iwf);
/* A call for a leg that has just come in from that side. NULL, and the leg is closed, on failure.
 */
struct radio_call *call_accept(struct iwf *iwf, const struct user *radio, enum side side,
                               struct leg *leg, const struct message *invitation);
/* Ends both legs, and frees it. */
void call_refuse(struct radio_call *call, struct refusal refusal);
/* In the present directory; NULL if it is no radio any more. */
const struct user *call_radio(const struct radio_call *call);

/* A description with nothing but our addresses on that side. */
struct description call_blank_description(const struct radio_call *call, enum side side);
/* Takes the answer to our offer on that side. */
struct refusal call_take_answer(struct radio_call *call, enum side side,
                                const struct message *answer);
/* Makes or opens a key, and then calls `receive`, which is to begin with call_take_key(). */
struct refusal call_ask_key(struct radio_call *call, const char *peer, const char *key_mgmt,
                            key_receiver *receive);
/* False, and a line in the log, if there is none. */
bool call_take_key(struct radio_call *call, const struct key_result *result);
/* Both sides are agreed: starts the media. */
int call_start_media(struct radio_call *call, bool resumed);
/* Starts the media and answers the invitation that came from that side; or ends the call. */
void call_establish(struct radio_call *call, enum side side, struct message *answer);
