/*
 * The media plane as a worker sees it: a hub is the worker's half of a bridge, and a party is its
 * half of an endpoint. Once it has been posted, only that worker touches either.
 */
#pragma once

#include "hold.h"
#include "latch.h"
#include "mcptt/floor/server.h"
#include "mcptt/media/media.h"
#include "port.h"
#include "replay.h"
#include "sources.h"
#include "worker.h"

enum docking {
	DOCKING_NONE,
	DOCKING_CLIENT,
	DOCKING_BESIDE,
};

/* The owner of a floor participant: a party, or the replay. */
struct recipient {
	void (*take)(struct recipient *recipient, const struct datagram *message);
};

struct party {
	TAILQ_ENTRY(party) link;
	struct hub *hub;
	struct port *ports[STREAM_COUNT]; /* NULL for a stream that it does not have */
	struct route route;
	struct address to[STREAM_COUNT]; /* where each stream goes now; "none" for nowhere */
	bool connected;
	bool confirmed;
	/* Floor messages that wait until it is confirmed and found. */
	struct backlog unsent;

	/* Once it has joined. */
	struct floor_participant *participant;
	struct recipient recipient;
	bool superior;
	bool has_floor_ssrc;
	uint32_t floor_ssrc;
	uint32_t our_floor_ssrc;
	struct playback playback;

	struct source sources[STREAM_COUNT];
	struct latches latches;

	/* A docked party has ports only while its stay has the berth, and its call lasts. */
	enum docking docking;
	struct stay *stay; /* NULL once its call is over */
	LIST_ENTRY(party) stay_link;
	struct hold *hold; /* the stay's, while a client waits for the berth */
};

struct hub {
	struct worker *worker;
	uint32_t early_wait;
	bool started;
	enum bridge_mode mode;
	bool maps_payload_types;
	struct floor_server *floor; /* only in a started floor bridge */
	struct replay *replay;      /* only while the beginning of the call is kept */
	TAILQ_HEAD(, party) parties;
	size_t party_count;
	size_t participant_count;
	LIST_HEAD(, port) ports;
	struct sources *sources;
	struct timer timer;
	uint64_t timer_due;
	bool suspended; /* it is being restored */
	uint32_t told_revision;
	uint64_t next_news;
	atomic_bool has_talker; /* the one member that the signalling thread reads */
};

/* hub.c */
void hub_open(struct hub *hub);
void hub_start(struct hub *hub, const struct bridge_settings *settings, struct floor_server *floor);
/* Takes over a larger table. */
void hub_grow(struct hub *hub, struct sources *sources);
/* Closes every port, and sends nothing. */
void hub_close(struct hub *hub);
/* Makes the timer expire no later than `due`. */
void hub_wake_by(struct hub *hub, uint64_t due, uint64_t now);
/* To be called after the floor control server has had an event. */
void hub_follow_floor(struct hub *hub, uint64_t now);
/* The party that a datagram is from, confirmed by it unless docked; NULL for a stranger. */
struct party *hub_identify(const struct port *port, const struct datagram *datagram);
/* Whether the party may hear and be heard at all. */
bool hub_admits(const struct party *party);

/* party.c */
void party_attach(struct party *party, struct hub *hub);
/* Takes over the route's formats. */
void party_connect(struct party *party, const struct route *route);
/* Its route, its latches or its ports have changed. */
void party_readdress(struct party *party);
/* A dock's ports. The first sends what has waited for them, and the second drops it. */
void party_borrow_ports(struct party *party, struct port *const *ports);
void party_return_ports(struct party *party);
/* Takes over `participant`. For a superior, says in `merged` who had the floor. */
void party_join(struct party *party, struct floor_participant *participant,
                const struct floor_member *member, struct floor_reported_talker *merged);
void party_update(struct party *party, const struct floor_member *member);
/* Takes where its ports had been found before a restart. */
void party_recall(struct party *party, const struct address *learned);
void party_confirm(struct party *party);
/* To be shown each datagram on a port of its own, before that is handled. */
void party_observe(struct party *party, enum stream stream, const struct datagram *datagram,
                   uint64_t now);
void party_detach(struct party *party);
/* Whether what came from `source` to `port` may go on to the party on that stream. */
bool party_takes(const struct party *party, enum stream stream, const struct port *port,
                 const struct address *source);
void party_send(const struct party *party, enum stream stream, const struct parcel *parcel);
void party_send_message(const struct party *party, const struct datagram *message);
/* Sends it a floor message, or keeps that until it can. */
void party_tell(struct party *party, const struct datagram *message);
/* Whether floor messages for it are to be kept, even if they can be sent too. */
bool party_defers(const struct party *party);
/* Keeps a floor message in place of those that it outdates. Returns how many were given up. */
size_t party_keep(struct party *party, const struct datagram *message);
/* Whether it has a control channel on which nothing can be sent yet. */
bool party_is_out_of_reach(const struct party *party);

/* speech.c and control.c. The three that receive say false for a datagram that they drop. */
bool speech_receive_rtp(struct port *port, const struct datagram *datagram, uint64_t now);
bool speech_receive_rtcp(struct port *port, const struct datagram *datagram, uint64_t now);
bool control_receive(struct port *port, const struct datagram *datagram, uint64_t now);
/* Handles the port's early messages whose time has come, and drops those that are too old. */
void control_review_early(struct port *port, uint64_t now);
/* The same for all the hub's ports. */
void control_review_all_early(struct hub *hub, uint64_t now);
