#include "rig.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mcptt/base/arena.h"

enum {
	PATIENCE_MILLISECONDS = 20000,
	SOCKETS_MAX = 900,
};

struct rig rig;

static struct arena peers;
static int sockets[SOCKETS_MAX];
static size_t socket_count;

struct address parse(const char *host, uint16_t port)
{
	struct address address;

	assert_true(address_parse(&address, host, port));
	return address;
}

/* A process id has at most 22 bits. */
struct address own_host(uint16_t port)
{
	struct address address = parse("127.64.0.0", port);

	address.v4.sin_addr.s_addr |= htonl((uint32_t)getpid());
	return address;
}

int rig_up(void **state)
{
	rig.settings = (struct media_settings){
		.interfaces = { { own_host(0), own_host(0) },
		                { parse("::1", 0), parse("::1", 0) } },
		.interface_count = 2,
		.first_port = FIRST_PORT,
		.last_port = LAST_PORT,
		.workers = 2,
		.early_wait = NEVER,
	};

	assert_int_equal(loop_new(&rig.loop), 0);
	assert_int_equal(media_start(&rig.media, rig.loop, &rig.settings), 0);
	rig.stranger = udp_open(AF_INET);
	return 0;
}

int rig_down(void **state)
{
	close_bridge();
	AWAIT(counters().sockets_open == 0);
	media_stop(rig.media);
	loop_free(rig.loop);
	arena_free(&peers);
	while (socket_count > 0)
		close(sockets[--socket_count]);
	return 0;
}

void rig_turn(uint64_t since, const char *awaited)
{
	if (loop_now() - since > PATIENCE_MILLISECONDS)
		fail_msg("waited in vain for %s", awaited);
	event_base_loop(loop_base(rig.loop), EVLOOP_NONBLOCK);
	usleep(100); /* leaves the processor to the workers */
}

struct media_counters counters(void)
{
	return media_counters(rig.media);
}

void restart(const struct media_settings *settings)
{
	media_stop(rig.media);
	assert_int_equal(media_start(&rig.media, rig.loop, settings), 0);
}

void open_bridge(enum bridge_ports ports)
{
	assert_int_equal(bridge_open(&rig.bridge, rig.media, ports), 0);
}

void start_bridge(enum bridge_mode mode)
{
	assert_int_equal(bridge_start(rig.bridge, &(struct bridge_settings){ .mode = mode }), 0);
}

void close_bridge(void)
{
	bridge_close(rig.bridge);
	rig.bridge = NULL;
}

struct udp udp_bind(struct address host)
{
	struct udp udp = { socket(address_family(&host), SOCK_DGRAM, 0), host };
	socklen_t length = address_length(&udp.address);

	assert_true(socket_count < SOCKETS_MAX);
	sockets[socket_count++] = udp.fd;
	assert_int_equal(bind(udp.fd, &udp.address.any, length), 0);
	assert_int_equal(getsockname(udp.fd, &udp.address.any, &length), 0);
	return udp;
}

struct udp udp_open(int family)
{
	return udp_bind(family == AF_INET ? own_host(0) : parse("::1", 0));
}

static struct peer *with_endpoint(const struct peer *peer, unsigned streams)
{
	struct peer *twin = arena_alloc(&peers, sizeof(*twin));
	int family = address_family(&peer->rtp.address);

	assert_non_null(twin);
	*twin = *peer;
	assert_int_equal(endpoint_open(&twin->endpoint, rig.bridge, family, streams), 0);
	return twin;
}

struct peer *peer_twin(const struct peer *peer)
{
	return with_endpoint(peer, BOTH_STREAMS);
}

struct peer peer_without_endpoint(int family)
{
	struct peer peer = {
		.rtp = udp_open(family),
		.rtcp = udp_open(family),
		.control = udp_open(family),
	};

	peer.remote = (struct endpoint_remote){
		.speech = peer.rtp.address,
		.rtcp = peer.rtcp.address,
		.control = peer.control.address,
		.sends = true,
		.receives = true,
		.its_codecs = { 1, { { .name = "PCMU", .clock_rate = 8000, .channels = 1 } } },
	};
	return peer;
}

struct peer *peer_open_with(int family, unsigned streams)
{
	struct peer peer = peer_without_endpoint(family);

	return with_endpoint(&peer, streams);
}

struct peer *peer_open(int family)
{
	return peer_open_with(family, BOTH_STREAMS);
}

void peer_connect(struct peer *peer)
{
	assert_int_equal(endpoint_connect(peer->endpoint, &peer->remote), 0);
}

struct peer *peer_connected(void)
{
	struct peer *peer = peer_open(AF_INET);

	peer_connect(peer);
	return peer;
}

struct packet packet_of(const void *bytes, size_t length)
{
	struct packet packet = { .length = length };

	memcpy(packet.bytes, bytes, length);
	return packet;
}

struct packet rtp(uint8_t payload_type, const char *payload)
{
	struct packet packet = { 12, { 0x80, payload_type, 0, 1, 0, 0, 0, 160, 1, 2, 3, 4 } };

	while (*payload)
		packet.bytes[packet.length++] = (uint8_t)*payload++;
	return packet;
}

struct packet receiver_report(void)
{
	return (struct packet){ 8, { 0x80, 201, 0, 1, 1, 2, 3, 4 } };
}

struct packet floor_message(uint8_t type, uint32_t ssrc)
{
	struct packet packet = { 12, { 0x80 | type, 204, 0, 2, 0, 0, 0, 0, 'M', 'C', 'P', 'T' } };
	uint32_t big_endian = htonl(ssrc);

	memcpy(packet.bytes + 4, &big_endian, sizeof(big_endian));
	return packet;
}

void udp_send(const struct udp *from, const struct address *to, struct packet packet)
{
	assert_int_equal(
		sendto(from->fd, packet.bytes, packet.length, 0, &to->any, address_length(to)),
		packet.length);
}

void deliver(const struct udp *from, const struct address *to, struct packet packet)
{
	uint64_t before = counters().packets_received;

	udp_send(from, to, packet);
	AWAIT(counters().packets_received > before);
}

void send_rtp(const struct peer *peer, struct packet packet)
{
	deliver(&peer->rtp, &endpoint_local(peer->endpoint)->speech, packet);
}

void send_rtcp(const struct peer *peer, struct packet packet)
{
	const struct address *speech = &endpoint_local(peer->endpoint)->speech;
	struct address rtcp = address_with_port(speech, address_port(speech) + 1);

	deliver(&peer->rtcp, &rtcp, packet);
}

void send_control(const struct peer *peer, struct packet packet)
{
	deliver(&peer->control, &endpoint_local(peer->endpoint)->control, packet);
}

struct packet receive(const struct udp *udp, struct address *source)
{
	socklen_t size = sizeof(*source);
	struct packet packet;

	AWAIT(has_packet(udp)); /* it takes a turn of the loop to wake a worker */

	ssize_t length =
		recvfrom(udp->fd, packet.bytes, sizeof(packet.bytes), 0, &source->any, &size);
	assert_true(length >= 0);
	packet.length = (size_t)length;
	return packet;
}

struct address expect(const struct udp *udp, struct packet packet)
{
	struct address source;
	struct packet received = receive(udp, &source);

	assert_int_equal(received.length, packet.length);
	assert_memory_equal(received.bytes, packet.bytes, packet.length);
	return source;
}

/* Whatever had been sent to it would come before this marker. */
void expect_nothing(const struct udp *udp)
{
	struct packet marker = packet_of("marker", 6);

	udp_send(udp, &udp->address, marker);
	expect(udp, marker);
}

bool has_packet(const struct udp *udp)
{
	return poll(&(struct pollfd){ .fd = udp->fd, .events = POLLIN }, 1, 0) == 1;
}
