/*
 * An INVITE dialog (RFC 3261 12-15) with reliable provisional responses (RFC 3262), UPDATE
 * (RFC 3311) and session timers (RFC 4028). It sees to ACK, CANCEL, PRACK, glare and time-outs, and
 * leaves the bodies to its owner.
 */
#pragma once

#include <stdbool.h>

#include "mcptt/base/arena.h"
#include "mcptt/sip/destination.h"
#include "mcptt/sip/received.h"
#include "mcptt/sip/stack.h"

struct sip_dialog;

enum {
	SIP_MAX_FORKS = 8 /* of our INVITE, whose provisional responses are remembered */
};

/* A handler may end the dialog, except `compose`. */
struct sip_dialog_events {
	/*
	 * An INVITE is about to go: write its headers and offer. It is the first, or follows
	 * sip_dialog_modify(), or refreshes the session. False if that cannot be done.
	 */
	bool (*compose)(void *owner, struct sip_draft *draft);
	/* Of the first INVITE, or of a later one that rings. */
	void (*progress)(void *owner, const struct sip_received *response);
	/* The 2xx to the first INVITE, which has been acknowledged. */
	void (*answered)(void *owner, const struct sip_received *response);
	/*
	 * The outcome of a later INVITE, if it leaves the dialog standing. 487 if it took too long.
	 */
	void (*modified)(void *owner, const struct sip_received *response);
	/*
	 * A re-INVITE, or an UPDATE with a body: call sip_dialog_reply() now or later. While our
	 * first INVITE is unanswered, now.
	 */
	void (*modify)(void *owner, const struct sip_received *request);
	/*
	 * That re-INVITE was cancelled, and has had its 487. If this is NULL, it runs its course.
	 */
	void (*withdrawn)(void *owner);
	/* An INFO (RFC 6086), after the answer. The handler replies before it returns. */
	void (*informed)(void *owner, struct sip_received *info);
	/* A REFER, after the answer. The handler replies, or takes it over, before it returns. */
	void (*referred)(void *owner, struct sip_received *refer);
	/* The ACK for a 2xx of ours; NULL if it was lost, or came from an unknown source. */
	void (*acknowledged)(void *owner, const struct sip_received *ack);
	/*
	 * The dialog is over, and no longer the owner's. `last` is the peer's BYE or CANCEL, its
	 * final response to the first INVITE, or NULL; `status` is the one that describes the end
	 * best.
	 */
	void (*ended)(void *owner, int status, const char *why, const struct sip_received *last);
};

/* What follows our address in Contact, inside and outside the angle brackets: ";a=b", or "". */
struct sip_contact_parameters {
	const char *uri;
	const char *header;
};

struct sip_invitation {
	struct sip_destination destination;
	const char *from;
	unsigned max_forwards;
	struct sip_contact_parameters contact;
};

/* Who refreshes the session when a caller that supports session timers leaves the choice to us. */
enum sip_refresher {
	SIP_REFRESHER_UAC,
	SIP_REFRESHER_UAS,
};

int sip_dialog_invite(struct sip_dialog **out, struct sip_stack *stack,
                      const struct sip_invitation *invitation,
                      const struct sip_dialog_events *events, void *owner);
/* Answers 100. On failure the request has had a final response. */
int sip_dialog_accept(struct sip_dialog **out, struct sip_received *invite,
                      enum sip_refresher refresher, const struct sip_dialog_events *events,
                      void *owner);
/* For all that we send from now on. An accepted dialog needs one before its first reply. */
int sip_dialog_set_contact(struct sip_dialog *dialog, const struct sip_contact_parameters *contact);
/* Whose dialog an accepted one is, in a user agent. Call it before the first reply. */
void sip_dialog_set_login(struct sip_dialog *dialog, struct sip_login *login);
const char *sip_dialog_call_id(const struct sip_dialog *dialog);
/* The value of a Replaces header that names the dialog to the peer. */
const char *sip_dialog_replaces(const struct sip_dialog *dialog, struct arena *arena);
/* Likewise, of a Target-Dialog header (RFC 4538). */
const char *sip_dialog_target(const struct sip_dialog *dialog, struct arena *arena);
/* Without the parameters of sip_dialog_set_contact(). */
const char *sip_dialog_contact_uri(const struct sip_dialog *dialog, struct arena *arena);
/* The owner of the answered dialog that the value of the request's Target-Dialog names, or NULL. */
void *sip_dialog_owner_named(const struct sip_received *request, const char *target_dialog);
/* Likewise for the request's Replaces (RFC 3891). NULL too if it has none. */
void *sip_dialog_owner_replaced(const struct sip_received *request);

/*
 * Responds to the request that waits: to the first INVITE with 1xx or 2xx, to a later one with any
 * final status. After a failure the owner should end the dialog.
 */
int sip_dialog_reply(struct sip_dialog *dialog, int status, const struct sip_draft *draft);
/* Asks for a re-INVITE as soon as no other is under way. One that rings may take `ring-timeout`. */
void sip_dialog_modify(struct sip_dialog *dialog, bool rings);
/*
 * Takes that back. True if it had not gone yet; else it is cancelled, and its outcome still comes.
 */
bool sip_dialog_withdraw(struct sip_dialog *dialog);
/* Sends an INFO. Nobody is told of its response. -ENOTCONN before the answer. */
int sip_dialog_inform(struct sip_dialog *dialog, const struct sip_draft *draft);
/* From now on, asks a peer that has been silent for `probe-interval` whether it is still there. */
void sip_dialog_watch(struct sip_dialog *dialog);
/* What our BYE is to carry, if one is sent and memory allows. */
void sip_dialog_add_to_bye(struct sip_dialog *dialog, const struct sip_draft *draft);
/* Our CANCEL, if one is sent, is to say that somebody else has answered (RFC 3326 3.1). */
void sip_dialog_completed_elsewhere(struct sip_dialog *dialog);
/* Whether a response with that draft is small enough for sip_dialog_end(), on any transport. */
bool sip_dialog_refusal_fits(const struct sip_dialog *dialog, const struct sip_draft *draft);
/*
 * Gives the dialog up. It winds down alone by CANCEL or BYE, or, if the first INVITE still waits
 * for our answer, by a response with `status` and `draft`.
 */
void sip_dialog_end(struct sip_dialog *dialog, int status, const struct sip_draft *draft);

/* The dialog touches `stored` whenever its part of that record changes, until it is given up. */
void sip_dialog_keep_in(struct sip_dialog *dialog, struct stored *stored);
/*
 * Of an answered dialog. Reading leaves `*dialog` NULL if it fails. In a restored one no offer is
 * open, but `acknowledged` may still come for our last 2xx.
 */
void record_sip_dialog(struct record *record, const char *name, struct sip_stack *stack,
                       struct sip_dialog **dialog, const struct sip_dialog_events *events,
                       void *owner);
