/*
 * What the controlling and the non-controlling function have in common: the groups that this server
 * owns, and the calls of which it is the focus. A running call can pass from one role to the other.
 */
#pragma once

#include <sys/queue.h>

#include "mcptt/call/refusal.h"

#define BOTH_STREAMS (ENDPOINT_SPEECH | ENDPOINT_CONTROL)

enum {
	/*
	 * Requests to a large group go in slices, so that other calls are served meanwhile, and so
	 * that the responses do not overflow the socket nor the requests a TCP connection's queue.
	 */
	REQUESTS_PER_SLICE = 32,
	SLICE_PAUSE_MS = 1,
};

struct group_call;
struct group_state;

struct focus {
	struct node *node;
	struct group_state *groups;       /* by group */
	struct group_state *regroups;     /* the same, by the ID of one that is in no directory */
	struct group_call *group_calls;   /* by session token */
	struct affiliation *publications; /* by entity tag */
	LIST_HEAD(, session) sessions;
	LIST_HEAD(, notice) notices;
	LIST_HEAD(, group_call) constituent_calls; /* those that have a superior */
	struct task revision;                      /* after a reload or a restart */
	bool shut_down;

	/* The controlling function's part in temporary groups. */
	const struct leg_events *constituent_events;
	void (*invite_constituent)(struct group_call *call, const struct member *constituent);
	void (*temporary_started)(struct group_call *call);
	void (*revise_regroup)(struct group_state *regroup);
	/* The non-controlling function's. */
	const struct leg_events *superior_events;
	void (*invite_superior)(struct group_call *call, const struct message *invitation);
	void (*revise_constituent)(struct group_state *constituent);
	/* See struct bridge_settings. */
	void (*merged)(void *call, const struct floor_reported_talker *talker);
};

int focus_start(struct focus **out, struct node *node);
/* Rebuilds the groups and their calls from the store, once both roles have given their parts. */
void focus_restore(struct focus *focus);
/* Sends no more of its own accord. Accepts NULL. */
void focus_shut_down(struct focus *focus);
/* Accepts NULL. */
void focus_free(struct focus *focus);

/* The PSI in whose name we send. */
const char *focus_psi(const struct focus *focus);

/* A group of the directory, or a regroup; NULL if there is none. */
const struct group *focus_group(const struct focus *focus, const char *id);

/* Each accepts or refuses the leg. */
void group_call_take(struct focus *focus, struct leg *leg, const struct message *invitation);
void roster_take_subscription(struct focus *focus, struct leg *leg, const struct message *request);
void alert_take_message(struct focus *focus, struct leg *leg, const struct message *request);
