/*
 * The signalling thread's half of the media plane. Each object holds the worker's half inside it.
 * Closing is a command, and the reply to that frees both: as replies keep their order, whatever the
 * worker said earlier still finds its object.
 */
#pragma once

#include "hub.h"
#include "keeping.h"
#include "own_ports.h"

enum {
	INTERFACE_MAX = 2
};

struct interface {
	struct address advertise;
	struct port_origin ports;
};

struct media {
	struct interface interfaces[INTERFACE_MAX];
	size_t interface_count;
	struct own_ports *own;
	uint32_t early_wait;
	size_t departures; /* stays that have been told to leave, and have not replied */
	struct store *store;
	bool restoring;
	struct restoration rebuilt;
	size_t next_worker;
	size_t worker_count;
	struct worker *workers[];
};

struct bridge {
	struct media *media;
	struct worker *worker;
	enum bridge_ports ports;
	struct port *shared[INTERFACE_MAX][STREAM_COUNT];
	LIST_HEAD(, endpoint) endpoints;
	size_t endpoint_count;
	size_t endpoint_room; /* how many the hub's table of sources was made for */

	bool started;
	bool floor_started;
	bool closed;
	const struct endpoint *superior; /* NULL unless one has joined */
	struct bridge_settings settings;
	struct floor_server *floor; /* the hub frees it */
	struct replay *replay;      /* for the hub, with `start` */
	uint32_t last_serial;
	struct floor_memo *memo; /* the latest that the worker has sent */
	struct stored stored;

	struct command open, start, resume, close, inactive, set_urgency, end_broadcast, drain,
		start_floor;
	atomic_bool drain_posted;
	atomic_bool more_may_join;
	atomic_bool inactive_posted;
	atomic_bool urgency_posted;
	_Atomic enum urgency urgency;
	struct hub hub;
};

struct endpoint {
	LIST_ENTRY(endpoint) link;
	struct bridge *bridge;
	int family;
	bool shares_ports;
	struct endpoint_local local;
	bool connected;
	bool joined;
	bool confirmed;
	uint32_t serial;            /* once it has joined */
	struct endpoint_memo *memo; /* NULL without a store */

	struct dock *dock; /* NULL unless it is on a dock's ports */
	bool in_call;      /* the dock's present one */
	LIST_ENTRY(endpoint) call_link;

	struct command attach, confirm, close;
	struct sources *larger_table; /* for the hub, with `attach` */
	struct stay *stay;            /* the same */
	struct party party;
};

/* NULL if there is none of that family. */
const struct interface *media_interface(const struct media *media, int family);
struct endpoint_local interface_advertise(const struct interface *interface,
                                          struct port *const *ports);
/* The one that advertises those addresses, and an origin for just their ports; else NULL. */
const struct interface *media_interface_at(const struct media *media,
                                           const struct endpoint_local *local,
                                           struct port_origin *origin);
struct worker *media_least_loaded(const struct media *media);
/* Each in turn, for what is no load. */
struct worker *media_next_worker(struct media *media);
struct latches media_latches(const struct media *media, const struct route *route,
                             struct port *const *ports);

/* The last step of opening that can fail, with -ENOMEM; endpoint_attach() must follow it. */
int endpoint_prepare(struct endpoint *endpoint, struct bridge *bridge, bool has_control);
void endpoint_attach(struct endpoint *endpoint, struct bridge *bridge,
                     const struct interface *interface, const struct endpoint_local *local);
/* As endpoint_open(), but on those ports. */
int endpoint_open_at(struct endpoint **out, struct bridge *bridge,
                     const struct endpoint_local *local, bool own_ports);
/* After endpoint_connect(): where the party's ports had been found. */
void endpoint_recall(struct endpoint *endpoint, const struct address *learned);
/* Its record, if it has one, is out of date. */
void endpoint_touch(struct endpoint *endpoint);
/* Before it or its bridge is closed. */
void endpoint_release(struct endpoint *endpoint);
/* The worker must have let go of it, or never have had it. Accepts NULL. */
void endpoint_free(struct endpoint *endpoint);

/* As worker_post(). Nobody waits for a bridge that has yet to start, or has been closed. */
void bridge_post(struct bridge *bridge, struct command *command, command_action *action);
/* A restored bridge has all its endpoints again. */
void bridge_resume(struct bridge *bridge);

/* For any endpoint, docked or not. */
void dock_release(struct endpoint *endpoint);
