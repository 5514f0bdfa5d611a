/*
 * A berth's time on one worker: one call, and the pause after it. The signalling thread sends all
 * that concerns a dock to its latest stay, without asking whether the berth has got there. It comes
 * straight from the stay before, once that has done all that it was told; so what goes to the
 * client keeps its order, and no thread waits for another.
 */
#pragma once

#include "berth.h"
#include "hub.h"

/* A datagram of dock_send(). */
struct dispatch {
	STAILQ_ENTRY(dispatch) link;
	struct command command;
	struct stay *stay;
	size_t length;
	uint8_t bytes[];
};

struct stay {
	struct berth *berth; /* not to be touched unless `has_berth` */
	struct worker *worker;
	uint64_t begun; /* by port_clock() */
	struct command arrive, clear, leave;

	/* Set with `leave`. */
	struct stay *next;    /* NULL if the dock closes */
	command_action *left; /* the reply, which is the last that the worker does with the stay */

	/* The worker's. */
	bool has_berth;
	bool is_leaving;
	struct route client; /* of the latest dock_connect() */
	struct hub *hub;     /* NULL without a call */
	LIST_HEAD(, party) parties;
	/* What waits for the berth. */
	bool client_is_new;
	STAILQ_HEAD(, dispatch) dispatches;
	struct hold *hold;
};

/* For the signalling thread. NULL when memory has run out. */
struct stay *stay_new(struct berth *berth, struct worker *worker, const struct route *client);
/* Accepts NULL. */
void stay_free(struct stay *stay);
/* Hands the berth to its first stay. */
void stay_post_arrive(struct stay *stay);
/* Ends the call. At most once. */
void stay_post_clear(struct stay *stay);
/* The last command for a stay, whose call must have ended. `left` gets the `leave` command. */
void stay_post_leave(struct stay *stay, struct stay *next, command_action *left);

/* The rest is for the worker. Takes over `dispatch`. */
void stay_send(struct stay *stay, struct dispatch *dispatch);
void stay_connect(struct stay *stay, const struct route *client);
/* More is known about where the client is. */
void stay_follow_client(struct stay *stay);
/* The party is attached to its hub. */
void stay_add(struct stay *stay, struct party *party);
/* Gives a party whose route has been replaced what the dock knows. */
void stay_direct(struct stay *stay, struct party *party);
/* From now on the party has no ports, and so is silent. */
void stay_remove(struct party *party);
