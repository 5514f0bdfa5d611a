/* What the functions of one server share, and how they find each other. */
#pragma once

#include <stddef.h>

#include "mcptt/base/loop.h"
#include "mcptt/directory/directory.h"
#include "mcptt/media/media.h"
#include "mcptt/store/store.h"

struct leg;
struct message;
struct route;

/* What a leg can lead to. */
enum function {
	FUNCTION_ORIGINATING,     /* the caller's participating function */
	FUNCTION_TERMINATING,     /* a called user's */
	FUNCTION_PRE_ESTABLISHED, /* a called user's session, in place of its client */
	FUNCTION_CONTROLLING,
	FUNCTION_NON_CONTROLLING,
	FUNCTION_IWF,     /* between a radio and its participating function */
	FUNCTION_GATEWAY, /* to a client or another server, over SIP */
	FUNCTION_FORK,    /* to several of those at once */
	FUNCTION_COUNT,
};

/* Takes a new leg: it calls leg_accept() or leg_close() before it returns. */
typedef void function_entry(void *role, struct leg *leg, const struct message *invitation);

/*
 * `directory` has been replaced. `old` lasts until the last follower returns: point into the new
 * one, and end what it no longer allows.
 */
typedef void directory_follower(void *owner, const struct directory *old);

struct node {
	struct loop *loop;
	const struct directory *directory;
	struct media *media;
	struct store *store;        /* NULL without <store> */
	struct ledger *ledger;      /* NULL until somebody wants the record of calls */
	struct half_leg *half_legs; /* while the functions are restored */
	bool draining;              /* no new calls are taken */
	struct {
		directory_follower *follow;
		void *owner;
	} followers[FUNCTION_COUNT];
	size_t follower_count;
	struct {
		function_entry *entry; /* NULL if this server does not run the function */
		void *role;
	} functions[FUNCTION_COUNT];
	/*
	 * The terminating function fills in what it knows of the network that a user of its is in.
	 */
	void (*locate_user)(void *role, const struct user *user, struct route *route);
	size_t calls_active;
	size_t pre_established_active;
	size_t legs_active;       /* of calls */
	size_t other_legs_active; /* of subscriptions and single requests */
};

void node_provide(struct node *node, enum function function, function_entry *entry, void *role);
/*
 * In place of accepting a new leg: it goes to another function of this server, which must be
 * running.
 */
void node_hand_over(const struct node *node, enum function function, struct leg *leg,
                    const struct message *request);
/* Followers are told in the order in which they asked. There is room for one for each function. */
void node_follow_directory(struct node *node, directory_follower *follow, void *owner);
/* Takes over the reference to `directory`, and returns that to the old one. */
const struct directory *node_swap_directory(struct node *node, const struct directory *directory);
