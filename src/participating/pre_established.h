/*
 * A pre-established session (TS 24.379 8): a client's standing dialog and media ports, which carry
 * one call at a time. Towards the rest of the role it plays the client: it turns a REFER into an
 * ordinary invitation, and answers invitations for the client, so every check and rule applies as
 * on demand.
 */
#pragma once

#include "connector.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/route.h"
#include "served_user.h"

/* Why we have sent the client a re-INVITE. */
enum our_offer {
	OUR_OFFER_NONE,
	OUR_OFFER_RINGS,    /* an incoming call that the user must answer */
	OUR_OFFER_FOR_CALL, /* the call's own offer waits for the outcome */
	OUR_OFFER_INFORMS,  /* nobody does */
};

struct pre_established {
	UT_hash_handle by_token;
	LIST_ENTRY(pre_established) by_user;
	struct stored stored;
	struct served_user *user;
	struct session_token token;
	struct leg *leg;
	struct dock *dock;
	struct connector connector;
	const struct message *invitation; /* that set it up */
	const struct message *theirs;     /* the descriptions in force */
	const struct message *ours;
	const struct message *their_offer; /* it waits for the call's reply */
	enum our_offer our_offer;
	uint32_t our_floor_ssrc;
	/* A Connect went unanswered, and the client has not used the session since. */
	bool unresponsive;
	struct timer claim; /* an invitation is on its way here */

	/* The call that uses it. */
	struct leg *call;
	struct leg *refer;             /* until the call has passed our checks */
	const struct message *request; /* the invitation, ours or the caller's */
	/* The controlling function's, while the client is asked. */
	const struct message *call_offer;
	struct session_token call_session;
	bool incoming;
	bool established; /* the call's offer has been answered */
	bool floor_control;
};

/* pre_established.c */

extern const struct leg_events pre_established_events;
/* An empty one of the user's, which pre_established_end() frees. NULL if memory ran out. */
struct pre_established *pre_established_new(struct served_user *user);
/* Lets its token find it. False if that is taken, or memory ran out. */
bool pre_established_enrol(struct pre_established *session);
/* Each accepts the leg unless it gives a refusal. */
struct refusal pre_established_take_invite(struct served_user *user, struct leg *leg,
                                           const struct message *invitation);
struct pre_established *pre_established_find(const struct participating *role,
                                             const struct session_token *token);
/* `why` is a constant text. */
void pre_established_end_all(struct served_user *user, const char *why);
/* Ends its call too. Takes over `reason`. */
void pre_established_end(struct pre_established *session, const struct message *reason);
/* Sends the client a re-INVITE with the session's description, and what `news` tells of a call. */
void pre_established_tell(struct pre_established *session, enum our_offer why,
                          const struct message *news);
/*
 * Answers the client's offer, with the status, warnings and bodies of `outcome` if that is not
 * NULL.
 */
void pre_established_reply(struct pre_established *session, const struct message *offer,
                           const struct message *outcome);

/* pre_established_call.c */

extern const struct leg_events pre_established_call_events;
extern const struct connector_events pre_established_connector_events;
/* Lets go of the call, closing its leg if it still has one. Takes over `reason`. */
void pre_established_end_call(struct pre_established *session, const struct message *reason);
/* The same, with a Disconnect if the client has heard of the call. */
void pre_established_disconnect(struct pre_established *session, const struct message *reason);
/*
 * The call as the client would describe it: `base`, or a 200 if that is NULL, with `sdp` still to
 * be set.
 */
struct message *pre_established_description(const struct pre_established *session,
                                            const struct message *base);
/* Sends Connect for the call that `from_focus` names. False if the call has been ended instead. */
bool pre_established_connect(struct pre_established *session, const struct message *from_focus);
/* Passes the client's offer into the call, if it concerns that. */
bool pre_established_pass_offer(struct pre_established *session, const struct message *offer);
/* The client's reply to an offer that was OUR_OFFER_FOR_CALL. */
void pre_established_call_told(struct pre_established *session, const struct message *reply);

/* pre_established_refer.c */

struct refusal pre_established_take_refer(struct served_user *user, struct leg *leg,
                                          const struct message *refer);

/* pre_established_incoming.c */

/* An idle session that fits the invitation, and belongs to one of these clients; or NULL. */
struct pre_established *pre_established_choose(struct served_user *user,
                                               const struct message *invitation);
/* Keeps it for an invitation that is about to be sent, and gives the way to it. */
struct route pre_established_claim(struct pre_established *session, struct message *invitation);
/* The entry of FUNCTION_PRE_ESTABLISHED. */
function_entry pre_established_take_call;
/* Goes on with an incoming call, once the one before it has been released. */
void pre_established_offer_call(struct pre_established *session);
/* The client's reply to an offer that was OUR_OFFER_RINGS. */
void pre_established_rung(struct pre_established *session, const struct message *reply);
