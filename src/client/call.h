/* The agent's one call, whichever kind of session carries it. */
#pragma once

#include "agent.h"
#include "ending.h"
#include "session.h"

#define WARNING_DECLINED "110 user declined the call invitation"
#define CANCELLED_BY_CALLER "cancelled by the caller"

enum call_state {
	CALL_NEW,
	CALL_PLACED,
	CALL_INCOMING,
	CALL_ANSWERED, /* until a Connect, or the ACK of a call without floor control */
	CALL_STARTED,
};

struct call {
	struct agent *agent;
	struct arena arena;
	struct call_facts facts;
	enum call_state state;
	struct session *session; /* its own, unless that is pre-established */
	struct task step;        /* what the user has asked for: placing it, or answering it */
	struct timer timer;      /* the wait for a Connect, or before a crossed offer is repeated */

	bool placed_by_us;
	enum commencement commencement;
	bool talk;
	bool retyped; /* the server has said that the group is of the other type */

	enum urgency declared; /* by this user */
	enum urgency wanted;   /* by this user, and still to be agreed if `declaring` */
	bool declaring;
	enum urgency asked; /* in the re-INVITE that is under way, if `asking` */
	bool asking;

	const char *our_key_mgmt;
	const char *their_key_mgmt;
	const char *identity; /* the session identity that a Connect gave */
};

/* Makes it the agent's call. */
int call_new(struct call **out, struct agent *agent, const struct call_facts *facts);
/* Reports nothing. Accepts NULL. */
void call_free(struct call *call);
/* The call that uses the session, or NULL. */
struct call *call_on(const struct session *session);
struct wishes call_wishes(const struct call *call);
void call_report(struct call *call, enum report_type type);

/* Both act from the loop. */
void call_place(struct call *call, const struct call_request *request);
void call_answer_soon(struct call *call);

/* Whether a call that comes in may be taken. The present one ends if it is less urgent. */
bool call_make_room(struct agent *agent, enum urgency urgency);
/* Answers the invitation that waits, or lets it ring. */
void call_commence(struct call *call, const struct sip_received *invitation);
/* Lets speech and floor control begin, and reports it. */
void call_start(struct call *call);
/* After a later offer and answer, or a change of urgency. */
void call_update(struct call *call);

/* These report the end, and free the call. The first tells the server too. */
void call_hang_up(struct call *call, const char *why);
void call_end(struct call *call, const struct ending *ending);
/* Refuses the invitation that waits. */
void call_refuse(struct call *call, int status, const char *warning);
