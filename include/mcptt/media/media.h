/*
 * The media plane as the signalling thread sees it. An endpoint is one remote party's speech, RTCP
 * and control channel; a bridge joins endpoints and belongs to one worker thread.
 *
 * Only the signalling thread calls these functions, and none waits for a worker. A packet that
 * arrives after a function has returned is handled as that call asked.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/address.h"
#include "mcptt/base/loop.h"
#include "mcptt/floor/settings.h"
#include "mcptt/wire/codec.h"

struct media;
struct bridge;
struct endpoint;

struct media_interface {
	struct address bind;
	struct address advertise; /* what SDP says; the same as `bind` unless behind NAT */
};

struct media_settings {
	struct media_interface interfaces[2]; /* at most one of each family */
	size_t interface_count;
	uint16_t first_port;
	uint16_t last_port;
	unsigned workers;
	uint8_t speech_dscp; /* of RTP and RTCP */
	uint8_t control_dscp;
	/* Our other UDP ports (SIP), to which nothing may be sent either. Copied. */
	const struct address *own_addresses;
	size_t own_address_count;
	/* Milliseconds by which a packet and its SDP may overtake each other. 0: a second. */
	uint32_t early_wait;
};

struct media_counters {
	uint64_t sockets_open; /* until the worker has closed them and the ports are free again */
	uint64_t packets_received;
	uint64_t packets_sent;
	/*
	 * From strangers, malformed, speech without the floor, or refused by the kernel. A
	 * stranger's control message counts only when `early_wait` is over.
	 */
	uint64_t packets_dropped;
};

/*
 * Fails at once: -EADDRNOTAVAIL if an interface's address is not this machine's; -EINVAL without a
 * worker, an interface or a port, with a DSCP above 63, with two interfaces of one family, or with
 * one that advertises another family; another negative errno when threads, descriptors or memory
 * have run out.
 */
int media_start(struct media **out, struct loop *loop, const struct media_settings *settings);
/* All bridges and docks must have been closed. Joins the workers. Accepts NULL. */
void media_stop(struct media *media);
struct media_counters media_counters(const struct media *media);
/* `wanted` if we have an interface of that family, else the first interface's family. */
int media_family(const struct media *media, int wanted);
/*
 * NULL if a peer may name this address in SDP, else a constant text that says why not: it is
 * "none", multicast, one of our own ports, or of a family we have no interface for. The unspecified
 * address may be named (hold, RFC 3264 8.4), and nothing is sent to it.
 */
const char *media_refuses_address(const struct media *media, const struct address *address);

enum bridge_ports {
	BRIDGE_PORTS_PER_ENDPOINT,
	BRIDGE_PORTS_SHARED, /* one set for each family; endpoints are told apart by source address
	                      */
};

enum bridge_mode {
	BRIDGE_RELAY,  /* a participating function: all three streams pass unchanged (TS 24.380 6.4)
	                */
	BRIDGE_DUPLEX, /* no floor control: everyone is heard */
	BRIDGE_FLOOR,  /* a floor control server decides who is heard */
};

struct bridge_settings {
	enum bridge_mode mode;
	bool maps_payload_types; /* a relay does, and repacks, as the other modes always do */
	struct floor_settings floor;
	/*
	 * The originator was answered before anyone else (RFC 4964): up to this many milliseconds
	 * of its first speech are kept, and played to those who join meanwhile. 0: none.
	 * Counted from the first packet. `inactive` waits until it is over and all have caught up.
	 * Only for BRIDGE_FLOOR.
	 */
	uint32_t buffer_time;
	/* T4 expired. Called on the signalling thread, and never after bridge_close(). */
	loop_callback *inactive;
	/*
	 * A superior has joined, and this is who had the floor then (TS 24.380 6.5.2.3). Called on
	 * the signalling thread, once for each such join, and never after bridge_close(). May be
	 * NULL.
	 */
	void (*merged)(void *owner, const struct floor_reported_talker *talker);
	void *owner;
};

/* A bridge forwards nothing until it is started. It has no ports yet: only -ENOMEM is possible. */
int bridge_open(struct bridge **out, struct media *media, enum bridge_ports ports);
/* Once; after that, -EALREADY. After -ENOMEM it has not started. */
int bridge_start(struct bridge *bridge, const struct bridge_settings *settings);
/* The condition of a started floor bridge's call has changed. Cannot fail. */
void bridge_set_urgency(struct bridge *bridge, enum urgency urgency);
/* See floor_end_broadcast(). Cannot fail. */
void bridge_end_broadcast(struct bridge *bridge);
/*
 * Asks for `inactive` as soon as all have heard the buffered speech, and with `more_may_join`, its
 * time is over. Cannot fail.
 */
void bridge_drain(struct bridge *bridge, bool more_may_join);
/*
 * All constituent groups of a started floor bridge's temporary group have answered, so the floor
 * may be granted (TS 24.380 6.3.4.8.4). Cannot fail, and may be called more than once.
 */
void bridge_start_floor(struct bridge *bridge);
/* Whether a member of this bridge had the floor a moment ago. */
bool bridge_has_talker(const struct bridge *bridge);
/* Closes its remaining endpoints too, without a floor message to any of them. Accepts NULL. */
void bridge_close(struct bridge *bridge);

enum endpoint_streams {
	ENDPOINT_SPEECH = 1, /* RTP on an even port, RTCP on the next */
	ENDPOINT_CONTROL = 2,
	ENDPOINT_OWN_PORTS = 4, /* even on a bridge that shares them: needed for `learn_from` */
};

/* Our side, as SDP should give it; "none" for a stream that was not asked for. */
struct endpoint_local {
	struct address speech;
	struct address control;
};

/* The party's side. Packets are taken only from these addresses; "none" turns a stream off. */
struct endpoint_remote {
	struct address speech;
	struct address rtcp; /* equal to `speech` with rtcp-mux */
	struct address control;
	/*
	 * The party is behind NAT at this host, so its ports are learned, each once, from its first
	 * packet: one from this host or from the very address above, even if it came before
	 * endpoint_connect(). Until then a stream is sent only if its address above is on this
	 * host. Any port will do here. Ignored if "none", or if the endpoint shares its ports.
	 */
	struct address learn_from;
	bool has_ssrc; /* from a=ssrc: speech with another cannot teach us a port */
	uint32_t ssrc;
	bool rtcp_mux;
	/* The party is another bridge of this process, so its addresses are our own ports. */
	bool within_server;
	bool sends;    /* its speech is wanted */
	bool receives; /* it wants speech; RTCP flows either way */
	bool srtp;     /* no octet of its packets may change */
	/* A relay ignores these two, unless it maps payload types. */
	struct codec_list its_codecs; /* from its SDP: the payload types we send to it */
	struct codec_list our_codecs; /* from our SDP: those it sends to us (else `its_codecs`) */
};

/*
 * Ports are drawn at random, and an endpoint's own are freed when it closes. -EAFNOSUPPORT without
 * an interface of that family; -EADDRINUSE when the ports have run out, or other programs hold
 * nearly all the rest; another negative errno when sockets or memory have run out.
 */
int endpoint_open(struct endpoint **out, struct bridge *bridge, int family, unsigned streams);
const struct endpoint_local *endpoint_local(const struct endpoint *endpoint);
/*
 * Sets or changes the party's side. A stream keeps what was learned unless its address or
 * `learn_from` changes. An unspecified address or port 0 turns a stream off, with `learn_from` too;
 * that of a stream which the endpoint lacks is checked, and then ignored.
 *
 * -EINVAL for an address that media_refuses_address() refuses (with `within_server`: for any but
 * our advertised ports), or if neither it nor `learn_from` is of the endpoint's family. After that
 * or -ENOMEM, nothing has changed.
 */
int endpoint_connect(struct endpoint *endpoint, const struct endpoint_remote *remote);
/*
 * Makes a connected endpoint of a started floor bridge a participant (TS 24.380 6.3.5.2); until
 * then it neither hears nor is heard. A second call changes what was negotiated, and with
 * FLOOR_IMPLICIT_REQUEST asks for the floor. Floor messages to it wait until endpoint_confirm(), or
 * until it sends a packet, so that they do not overtake our SDP answer. The latest also wait for
 * its control port to be learned. -EINVAL for any other endpoint; -EBUSY for a second `superior`;
 * after those or -ENOMEM, nothing has changed.
 */
int endpoint_join(struct endpoint *endpoint, const struct floor_member *member);
/*
 * Who had the floor in the group of a joined `constituent` (TS 24.380 6.3.4.8.3). After
 * bridge_start_floor() it counts as that user's request, and the talker is revoked if it loses.
 * -EINVAL for an endpoint that has not joined; -ENOMEM.
 */
int endpoint_report_talker(struct endpoint *endpoint, const struct floor_reported_talker *talker);
/* The party has our SDP. May be called at any time, and more than once. */
void endpoint_confirm(struct endpoint *endpoint);
/* Accepts NULL. */
void endpoint_close(struct endpoint *endpoint);
