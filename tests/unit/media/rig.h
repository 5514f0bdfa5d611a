/* A running media plane, and remote parties with real sockets on loopback. */
#pragma once

#include <errno.h>

#include "check.h"
#include "mcptt/base/macros.h"
#include "mcptt/media/media.h"

enum {
	FIRST_PORT = 12000, /* below the ports that the kernel hands out */
	LAST_PORT = 12999,
	BOTH_STREAMS = ENDPOINT_SPEECH | ENDPOINT_CONTROL,
	PCMU = 0,
	NEVER = 600000, /* milliseconds */
};

struct packet {
	size_t length;
	uint8_t bytes[2100];
};

struct udp {
	int fd;
	struct address address;
};

struct peer {
	struct udp rtp, rtcp, control;
	struct endpoint_remote remote; /* its three sockets, both directions, PCMU */
	struct endpoint *endpoint;
};

extern struct rig {
	struct loop *loop;
	struct media_settings settings;
	struct media *media;
	struct bridge *bridge; /* closed after the test, unless it is NULL */
	struct udp stranger;
} rig;

/* The second also checks that every socket of the media plane is closed. */
int rig_up(void **state);
int rig_down(void **state);
#define RIG_TEST(test) cmocka_unit_test_setup_teardown(test, rig_up, rig_down)

/* An address in 127.0.0.0/8 that no other process uses, so that tests can run side by side. */
struct address own_host(uint16_t port);
struct address parse(const char *host, uint16_t port);
void restart(const struct media_settings *settings);
void open_bridge(enum bridge_ports ports);
void start_bridge(enum bridge_mode mode);
void close_bridge(void);

/* Runs the signalling loop until the condition holds. Fails the test if it never does. */
#define AWAIT(condition)                                                                           \
	for (uint64_t since = loop_now(); !(condition);)                                           \
	rig_turn(since, #condition)
void rig_turn(uint64_t since, const char *awaited);
struct media_counters counters(void);

/* The rig closes these sockets and frees these peers. */
struct udp udp_open(int family);
struct udp udp_bind(struct address host);
struct peer peer_without_endpoint(int family);
struct peer *peer_open(int family);
struct peer *peer_open_with(int family, unsigned streams);
void peer_connect(struct peer *peer);
struct peer *peer_connected(void);
/* Another endpoint for the same sockets, as with SIPp. It is not connected yet. */
struct peer *peer_twin(const struct peer *peer);

struct packet packet_of(const void *bytes, size_t length);
struct packet rtp(uint8_t payload_type, const char *payload);
struct packet receiver_report(void);
/* An MCPT message without fields. */
struct packet floor_message(uint8_t type, uint32_t ssrc);

void udp_send(const struct udp *from, const struct address *to, struct packet packet);
/* These return when a worker has done all that it will do about the packet. */
void deliver(const struct udp *from, const struct address *to, struct packet packet);
void send_rtp(const struct peer *peer, struct packet packet);
void send_rtcp(const struct peer *peer, struct packet packet);
void send_control(const struct peer *peer, struct packet packet);

struct packet receive(const struct udp *udp, struct address *source);
/* Returns where it came from. */
struct address expect(const struct udp *udp, struct packet packet);
void expect_nothing(const struct udp *udp);
bool has_packet(const struct udp *udp);
