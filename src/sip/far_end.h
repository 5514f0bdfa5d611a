/*
 * The other party of a dialog, or of one transaction: which way our requests take to it, and whose
 * requests count as its own.
 */
#pragma once

#include "listeners.h"
#include "login.h"
#include "mcptt/sip/destination.h"

/* It lives inside its owner. A zeroed one may be freed. */
struct far_end {
	struct sip_stack *stack;
	struct local_end local;
	struct address address; /* where it was last heard from, or else where we sent to */
	tport_t *connection;    /* used for our requests while it is open (RFC 5923) */
	struct far_user *user;  /* who may move the dialog by digest; NULL for a peer */
	LIST_ENTRY(far_end) of_user;
	char *asserted_id; /* whom a trusted source named when it began the dialog */
	bool on_flow;      /* our requests go to `address`, whatever Contact says */
	bool flow_only;    /* a client, which is not dialled when its connection has closed */
	bool sips;         /* RFC 3261 12.1: then our Contact must be a sips URI too */
	uint32_t remote_cseq;
	char *next_hop; /* of the first request; NULL if the far end began */
	char *route;
	struct sip_login *login; /* ours, in a user agent; may be NULL */

	struct stored *stored;  /* the record that it is part of; may be NULL */
	bool patient;           /* a server, which may come back with its calls */
	bool away;              /* a client that has not connected since we restarted */
	struct task *resume;    /* queued when it has, and when it is no longer awaited */
	struct timer pause;     /* see far_end_pause() */
	uint64_t failing_since; /* 0 while it answers */
};

/* -ENETUNREACH if no listener fits, -ENOTCONN if the connection of a flow has closed. */
int far_end_towards(struct far_end *far, struct sip_stack *stack,
                    const struct sip_destination *destination);
/* The sender of a request outside a dialog. */
int far_end_of(struct far_end *far, const struct sip_received *request);
/* The sender of a 2xx to an INVITE of which nothing else is known. */
void far_end_of_response(struct far_end *far, const struct sip_received *response);
void far_end_free(struct far_end *far);
/* The leg of a dialog that the request begins (RFC 3261 12.1.1). NULL if memory ran out. */
nta_leg_t *far_end_accept_leg(struct sip_received *request, nta_request_f *callback, void *owner);
/* `connection` is NULL with UDP. */
void far_end_move(struct far_end *far, struct local_end local, const struct address *address,
                  tport_t *connection);
/* Something in its dialog has changed that is part of the record. */
void far_end_touch(const struct far_end *far);
/*
 * Call it when nta has failed a request. True if the far end may only be restarting: it is then
 * awaited for a moment, and the request should go again. Only for a dialog that is kept.
 */
bool far_end_pause(struct far_end *far, nta_outgoing_t *failed);
void far_end_note_life(struct far_end *far);
/* Whether requests should wait for it a little longer. */
bool far_end_is_awaited(const struct far_end *far);

/* Our Contact value, with parameters (";a=b" or "") inside and outside the angle brackets. */
const char *far_end_contact(const struct far_end *far, su_home_t *home, const char *uri_parameters,
                            const char *header_parameters);

/*
 * nta_outgoing_tcreate() by the right way; NULL if the request cannot go. `request_uri` is that of
 * a request outside a dialog, which goes to the destination's next hop with its Route, and NULL in
 * a dialog.
 */
nta_outgoing_t *far_end_send(struct far_end *far, nta_leg_t *leg, nta_response_f *callback,
                             void *owner, sip_method_t method, const char *method_name,
                             const char *request_uri, tag_type_t tag, tag_value_t value, ...);
/*
 * If the response is a challenge that we can answer, the request goes again, and its transaction
 * takes the place of the one in `slot`.
 */
bool far_end_retry(struct far_end *far, nta_leg_t *leg, nta_outgoing_t **slot,
                   const sip_t *response, nta_response_f *callback, void *owner);
/* The INVITE has had a provisional response, and no final one. `reason` may be NULL. */
void far_end_cancel(struct far_end *far, nta_outgoing_t *invite, const char *reason);
/* Sends a response whose transaction is gone. */
void far_end_respond(struct far_end *far, msg_t *response);
/* Call it for each response that makes a dialog, early or not. */
void far_end_answered(struct far_end *far, const struct sip_received *response);
/* Whether the message is from a trusted source, or from where the far end is known to be. */
bool far_end_sent(const struct far_end *far, const struct sip_received *message);
/*
 * Whether a request that nta gave to `leg` may act in the dialog; if not, it has had its response.
 * Call it first, then screen_request(). It follows a far end that has moved.
 */
bool far_end_admits(struct far_end *far, nta_leg_t *leg, struct sip_received *request);
