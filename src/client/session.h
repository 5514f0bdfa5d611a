/* A SIP dialog with its media, and the offers and answers on it (RFC 3264). */
#pragma once

#include "content.h"
#include "mcptt/sip/dialog.h"
#include "sdp.h"

struct agent;

/* It is the owner of its dialog. */
struct session {
	struct agent *agent;
	struct sip_dialog *dialog;
	bool pre_established;
	bool established; /* its first INVITE has had a 200 */
	bool modifying;   /* any request that waits for our response is a later one */
	struct terminal *terminal;
	struct terminal_events events;
	struct terminal_counts counted; /* in the calls before this one */

	struct description ours, theirs;
	bool agreed;           /* there has been an answer */
	bool we_offered;       /* in the latest exchange */
	bool answer_is_in_ack; /* to the offer that we made in a 200 */
	struct sdp_origin origin;
	struct text written; /* our latest description */
	struct arena layout_arena;
	struct sdp *layout; /* their latest offer, whose m-lines ours must have; or NULL */
};

int session_new(struct session **out, struct agent *agent, bool pre_established);
/* An INVITE that still waits for our answer gets 480. Accepts NULL. */
void session_free(struct session *session);

int session_invite(struct session *session, const char *target,
                   const struct sip_dialog_events *events);
/* On failure the request has had a final response. */
int session_accept(struct session *session, struct sip_received *invite,
                   const struct sip_dialog_events *events);
/* Its first INVITE has had a 200. From now on a server that has lost it is found out. */
void session_establish(struct session *session);
/* Refuses the request that waits. If that is the first INVITE, the dialog goes. */
void session_refuse(struct session *session, int status, const char *warning);

/* The text of that description, which lasts until the next call. It may have `failed`. */
const struct text *session_write(struct session *session, const struct description *ours,
                                 const char *key_mgmt);
/* These give NULL, or a constant text that says why the description cannot be used. */
const char *session_take_answer(struct session *session, const struct sdp *answer);
/* The answer in a 2xx. If it has none, that of a provisional response stands. */
const char *session_take_response(struct session *session, const struct sip_received *response);
const char *session_take_offer(struct session *session, const struct sdp *offer,
                               const struct wishes *wishes);
/* Sends 200 with our description. */
int session_answer(struct session *session);
/* The packets since the last time that this was asked. */
struct terminal_counts session_take_counts(struct session *session);
