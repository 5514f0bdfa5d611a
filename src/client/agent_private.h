/* What the parts of an agent share. */
#pragma once

#include "agent.h"
#include "mcptt/base/table.h"
#include "mcptt/sip/transaction.h"
#include "pre_established.h"
#include "sign_on.h"

#define MCPTT_TAG ";+g.3gpp.mcptt"
#define ICSI_TAG ";+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\""

struct switchboard {
	struct loop *loop;
	struct sip_stack *stack;
	const struct profile *profile;
	const struct service *service;
	struct agent *agents; /* by the user part of their Contact */
	struct task idle;     /* the last dialog has wound down */
};

enum agent_state {
	AGENT_SIGNING_ON,
	AGENT_READY,
	AGENT_FAILED, /* nothing is left but to leave */
	AGENT_LEAVING,
	AGENT_LINGERING, /* until its BYE requests have been answered */
	AGENT_GONE,
};

struct agent {
	UT_hash_handle hh;
	struct switchboard *switchboard;
	struct agent_settings settings;
	const struct agent_events *events;
	void *owner;
	struct sip_login *login;

	enum agent_state state;
	struct sign_on sign_on;
	struct pre_established pre_established;
	struct call *call;

	bool seen_off; /* the server was still there when we signed off */

	struct task hang_up;
	struct task leave;
	struct timer patience; /* with a server that does not see us off */
};

/* -EEXIST if another agent has its Contact. */
int switchboard_add(struct switchboard *switchboard, struct agent *agent);
void switchboard_remove(struct switchboard *switchboard, struct agent *agent);

const struct options *agent_options(const struct agent *agent);
void agent_report(struct agent *agent, const struct report *report);
/* A request of this user's, by way of the server. */
struct sip_envelope agent_envelope(const struct agent *agent, const char *target);
/* The headers that ask for the MCPTT service (TS 24.379 10.1.1.2.1.1). */
void agent_ask_for_service(const struct agent *agent, struct sip_draft *draft);
/* An INVITE or a MESSAGE outside any dialog. */
void agent_take_request(struct agent *agent, struct sip_received *request);

/* The steps of its life, as its parts complete them. */
void agent_signed_on(struct agent *agent);
void agent_become_ready(struct agent *agent);
/* `what` could not be done, and the agent is of no more use. */
void agent_fail(struct agent *agent, const char *what, const struct ending *ending);
/* `server_is_there` is false if it did not answer. */
void agent_signed_off(struct agent *agent, bool server_is_there);
void agent_stop_lingering(struct agent *agent);
