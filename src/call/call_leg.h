/* The leg of a call: an INVITE dialog stands for its other end. */
#pragma once

#include "gateway_leg.h"
#include "mcptt/sip/dialog.h"
#include "negotiation.h"

/* Each INFO that waits for an ACK replaces only an earlier one of its own kind. */
enum info_kind {
	INFO_OF_CALL,
	INFO_OF_TALKER,
	INFO_OF_OVERRIDING_TALKER,
	INFO_KIND_COUNT,
};

struct call_leg {
	struct gateway_leg base;
	struct sip_dialog *dialog;
	struct negotiation negotiation;
	struct session_token session; /* in our Contact */
	char *party;                  /* the public identity of a peer that invited us, or NULL */

	/* The function's invitation or offer, until the peer's final response. */
	const struct message *our_offer;
	bool our_offer_sent; /* else the INVITE that is under way only refreshes the session */
	bool our_offer_withdrawn;
	const struct directory *borrowed; /* it may point into this, though a reload comes */

	/* The peer's, until the function's reply. */
	const struct message *their_offer;
	bool reply_owed;        /* else it came as an answer, and nobody waits for the reply */
	bool reply_without_sdp; /* to an UPDATE that had none */
	bool answer_in_ack;
	bool offered_by_update; /* so no ACK follows our reply */
	bool awaits_ack;
	/* TS 24.379 6.3.3.1.18 and 10.1.1.5.2.3: they must follow the ACK. */
	struct sip_draft *held_info; /* one of each kind; NULL until the first INFO */
};

/* call_leg.c */
extern const struct sip_dialog_events call_leg_dialog_events;
bool call_leg_is_established(const struct call_leg *self);
/*
 * Replies with the headers and bodies of `content`, and the SDP of `description` (NULL for none) in
 * the m-lines of `layout`. False if the leg broke instead, and is gone.
 */
bool call_leg_respond(struct call_leg *self, const struct message *content,
                      const struct message *description, const struct message *layout);

/* call_leg_info.c */
/* Makes `held_info`, if there is none yet. False if memory ran out. */
bool call_leg_prepare_info(struct call_leg *self);
void call_leg_send_info(void *owner, const struct message *info);
void call_leg_take_info(void *owner, struct sip_received *request);
/* The peer has our reply. */
void call_leg_confirmed(struct call_leg *self);

/* call_leg_record.c */
bool call_leg_record(void *owner, struct record *record);

/* call_leg_requests.c */
void call_leg_take_offer(void *owner, const struct sip_received *request);
void call_leg_take_refer(void *owner, struct sip_received *request);
/* Settles which session a REFER is for. `within` is as for gateway_take(). */
struct refusal call_leg_address_refer(struct message *refer, const struct sip_received *received,
                                      const struct call_leg *within);
void call_leg_take_ack(void *owner, const struct sip_received *ack);
void call_leg_take_refresh_answer(struct call_leg *self, const struct sip_received *received);
