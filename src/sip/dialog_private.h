/* A dialog, shared by its parts. */
#pragma once

#include "far_end.h"
#include "mcptt/sip/dialog.h"
#include "session_timer.h"
#include "stack_private.h"

enum dialog_state {
	DIALOG_CALLING,    /* our INVITE has had no response */
	DIALOG_PROCEEDING, /* it has had a provisional one */
	DIALOG_CANCELLED,
	DIALOG_INVITED,  /* the peer's INVITE waits for our answer */
	DIALOG_ANSWERED, /* our 2xx waits for its ACK */
	DIALOG_ESTABLISHED,
	DIALOG_ENDED, /* it lives only until our last transactions are over */
};

/* Of the offer that the owner has asked for, until its outcome. */
enum offer_kind {
	OFFER_PLAIN,
	OFFER_RINGS,
	OFFER_WITHDRAWN, /* its CANCEL may have to wait for a provisional response */
};

/* Our provisional responses to a caller that requires them to be reliable (RFC 3262). */
struct reliable_progress {
	bool required;
	bool unacknowledged;
	int next_status; /* of the latest that has to wait for that PRACK, or 0 */
	struct sip_draft next;
};

/* A callee that has sent us a reliable provisional response. */
struct early_fork {
	const char *tag;
	unsigned long rseq;
};

/* The check that a silent peer is still there. */
struct probe {
	struct timer due;
	uint64_t last_heard;
	uint64_t sent;
	nta_outgoing_t *options;
	bool regular; /* else it is made only once, after a restart */
	bool owed;    /* however lately the peer was heard */
};

struct open_invite {
	const char *branch; /* NULL if there is none */
	uint32_t cseq;
};

/* What a restored dialog has to finish. */
struct resumption {
	bool begun;
	msg_t *response; /* our last to an INVITE or UPDATE, until its ACK */
	unsigned sendings;
	struct timer repeat;
	struct open_invite invite; /* ours, to be cancelled */
	unsigned settlings;
	struct timer settle;
};

struct sip_dialog {
	LIST_ENTRY(sip_dialog) link;
	struct sip_stack *stack;
	const struct sip_dialog_events *events; /* NULL once the owner has let go */
	void *owner;
	enum dialog_state state;
	struct task advance;

	su_home_t *home;
	nta_leg_t *leg;
	const char *call_id;
	struct sip_contact_parameters contact;
	struct far_end far;
	bool we_invited;
	bool peer_allows_update;

	/* Our INVITE or UPDATE. */
	nta_outgoing_t *outgoing;
	struct timer outgoing_limit;
	const char *target; /* kept to try again after 422; NULL if we were invited */
	unsigned max_forwards;
	unsigned retries;
	struct early_fork *forks; /* a ring of SIP_MAX_FORKS; NULL until one is needed */
	unsigned fork_count;
	bool reinvite_cancelled;
	bool wants_offer;
	enum offer_kind offer;
	bool wants_refresh;

	/* The peer's INVITE or UPDATE, until our final response, or until the ACK for a 2xx. */
	nta_incoming_t *incoming;
	struct reliable_progress progress;

	LIST_HEAD(, errand) errands;
	nta_outgoing_t *bye;
	struct sip_draft bye_draft;
	bool completed_elsewhere;
	struct session_timer session;
	struct timer session_due;
	struct probe probe;
	struct resumption *resumption; /* NULL unless it has been restored */
	bool unsettled;                /* an offer was open when the last process ended */
};

/* dialog.c */
struct sip_dialog *dialog_new(struct sip_stack *stack, const struct sip_dialog_events *events,
                              void *owner);
void dialog_free(struct sip_dialog *dialog);
/* Has the dialog do what its state calls for, once the current callback has returned. */
void dialog_advance(struct sip_dialog *dialog);
/* Tells the owner that the dialog is over; it then winds down as its state requires. */
void dialog_abandon(struct sip_dialog *dialog, int status, const char *why,
                    const struct sip_received *last);
bool dialog_is_answered(const struct sip_dialog *dialog);
void dialog_learn_allowed(struct sip_dialog *dialog, const sip_t *sip);
/* Contact, Allow and Supported. */
void dialog_describe(const struct sip_dialog *dialog, struct sip_draft *draft);
void dialog_restart_session_timer(struct sip_dialog *dialog);

/* dialog_client.c */
int dialog_send_request(struct sip_dialog *dialog, sip_method_t method);
bool dialog_is_ringing(const struct sip_dialog *dialog);
void dialog_forget_outgoing(struct sip_dialog *dialog);
void dialog_send_modification(struct sip_dialog *dialog);
void dialog_send_cancel(struct sip_dialog *dialog);
/* False if there is none that could be cancelled now. */
bool dialog_cancel_reinvite(struct sip_dialog *dialog);
void dialog_send_bye(struct sip_dialog *dialog);
void dialog_outgoing_timed_out(void *owner);

/* dialog_response.c */
int dialog_take_response(void *owner, nta_outgoing_t *transaction, const sip_t *sip);

/* dialog_errand.c */
bool dialog_send_errand(struct sip_dialog *dialog, sip_method_t method, const char *method_name,
                        tag_type_t tag, tag_value_t value, ...);
void dialog_forget_errands(struct sip_dialog *dialog);

/* dialog_server.c */
int dialog_take_request(void *owner, nta_leg_t *leg, nta_incoming_t *transaction, const sip_t *sip);
/* The dialog that still holds the transaction, or NULL. */
struct sip_dialog *dialog_of_incoming(nta_incoming_t *transaction);
/* Gives the waiting request, if there is one, a final response that is no 2xx, and forgets it. */
void dialog_close_incoming(struct sip_dialog *dialog, int status, const struct sip_draft *draft);

/* dialog_progress.c */
int dialog_send_reliably(struct sip_dialog *dialog, int status, const struct sip_draft *draft);
/* Sends the response that had to wait, if its turn has come. */
void dialog_resume_progress(struct sip_dialog *dialog);

/* dialog_probe.c */
void dialog_note_life(struct sip_dialog *dialog);
void dialog_init_probe(struct sip_dialog *dialog);
/* Of a restored dialog: the peer may have ended it while we were down. */
void dialog_check_once(struct sip_dialog *dialog);
/* `probe-interval` has changed. */
void dialog_replan_probe(struct sip_dialog *dialog);
void dialog_stop_probing(struct sip_dialog *dialog);

/* dialog_resume.c. All but the first accept a dialog that has not been restored. */
bool dialog_prepare_resumption(struct sip_dialog *dialog);
/* Begins, unless the peer is still awaited. */
void dialog_resume(struct sip_dialog *dialog);
/* Whether our requests have to wait for the peer to come back, or for its ACK. */
bool dialog_must_wait(const struct sip_dialog *dialog);
void dialog_take_late_ack(struct sip_dialog *dialog, const struct sip_received *ack);
/* The response from before the restart need not be repeated. `ack` may be NULL. */
void dialog_finish_response(struct sip_dialog *dialog, const struct sip_received *ack);
void dialog_stop_resuming(struct sip_dialog *dialog);

/* dialog_stray.c */
/* True if the request only repeats the INVITE that began a restored dialog. */
bool dialog_absorb_invite(const struct sip_received *request);
void dialog_take_stray_response(const struct sip_received *response);
