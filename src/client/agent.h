/*
 * One user's MCPTT client (TS 24.379): it signs on, and has one call at a time. Any number of them
 * share a switchboard, which is one SIP stack. An idle agent has no socket of its own; a call, or a
 * pre-established session, has three.
 */
#pragma once

#include "mcptt/keys/keyring.h"
#include "profile.h"
#include "report.h"

struct switchboard;
struct agent;

/* Both arguments must outlive it. It has complained if it fails. */
enum outcome switchboard_open(struct switchboard **out, struct loop *loop,
                              const struct profile *profile, const struct service *service);
/* After its agents have been freed. Accepts NULL. */
void switchboard_close(struct switchboard *switchboard);

/* A handler may call any agent_*() function but agent_free(). */
struct agent_events {
	void (*report)(void *owner, const struct report *report);
	/* These may be NULL, and are those of struct terminal_events. */
	sound_sink *sound;
	void (*received)(void *owner, const struct speech_packet *packet);
	void (*sent)(void *owner, const struct speech_packet *packet);
};

/* The codec, the queueing and --pre-established are the profile's options. */
struct agent_settings {
	struct account account;
	struct keyring *keyring; /* NULL: no call is secured */
	bool takes_calls;        /* else it is busy to all */
};

struct call_request {
	struct call_facts call; /* `secured` and `pre_established` are the agent's to say */
	enum commencement commencement;
	bool talk; /* asks for the floor with the call: press the terminal when it has STARTED */
};

/* Starts to sign on, which ends in READY or FAILED. `events` must outlive it. */
int agent_new(struct agent **out, struct switchboard *switchboard,
              const struct agent_settings *settings, const struct agent_events *events,
              void *owner);
/* Reports nothing. Accepts NULL. */
void agent_free(struct agent *agent);

/* Leads to STARTED or FAILED. -EBUSY before READY and during a call. The request is copied. */
int agent_call(struct agent *agent, const struct call_request *request);
/* Takes the call that is INCOMING. */
void agent_answer(struct agent *agent);
/* Declares an emergency or an imminent peril in the call, or with URGENCY_NORMAL cancels it. */
void agent_declare(struct agent *agent, enum urgency urgency);
/* Leaves, cancels or declines the call, once the present callback has returned. */
void agent_hang_up(struct agent *agent);
/* Hangs up, and undoes as much of signing on as was done. SIGNED_OFF follows, within seconds. */
void agent_leave(struct agent *agent);
