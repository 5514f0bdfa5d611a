/*
 * Floor participants whose users press and let go at random, on a fake clock and a network that
 * loses and delays packets. All of it follows from a seed.
 */
#pragma once

#include "mcptt/floor/client.h"

enum {
	CROWD_MAX = 12,
	CROWD_SERVER = CROWD_MAX, /* as the receiver of a packet */
	CROWD_TICK_MS = 20,
};

struct person {
	struct floor_client *client;
	char id[16];
	bool asking;  /* has pressed, and has had no answer */
	bool talking; /* as the notices tell it */
	unsigned grants;
	unsigned heard; /* packets of speech that were played */
};

struct packet {
	size_t from, to;
	uint32_t ssrc; /* of RTP, which has no bytes */
	size_t length;
	uint8_t bytes[FLOOR_SEND_MAX];
};

struct crowd {
	size_t count;
	struct person people[CROWD_MAX];
	uint64_t now;
	unsigned loss; /* per cent */
	/* NULL off-network, where each packet goes to all. */
	void (*to_server)(const struct packet *packet);
	void (*server_tick)(void);
};

extern struct crowd crowd;

/* Begins anew, with nobody. */
void crowd_seed(uint32_t seed);
uint32_t crowd_draw(uint32_t below);
struct person *crowd_add(const struct floor_client_terms *terms);
void crowd_free(void);

void crowd_send(struct packet packet);
void crowd_press(struct person *person);
void crowd_let_go(struct person *person);
/* Whoever may talk sends a packet each tick. Checks that the notices agree with the machine. */
void crowd_run(uint64_t ms);
/* One user does something, and some time passes. */
void crowd_stir(void);
size_t crowd_talkers(void);
