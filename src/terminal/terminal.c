/* A terminal's life, its sockets, and the course of a call. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "cname.h"
#include "mcptt/base/random.h"
#include "private.h"

static bool is_reachable(const struct address *address)
{
	return address_family(address) != AF_UNSPEC && !address_is_unspecified(address);
}

/* What cannot be sent is lost, as it might be further on. */
void terminal_send(struct terminal *terminal, enum channel channel, const uint8_t *bytes,
                   size_t length)
{
	const struct address *to = &terminal->sockets[channel].far_end;

	if (terminal->ports.sockets[channel] >= 0 && is_reachable(to))
		sendto(terminal->ports.sockets[channel], bytes, length, 0, &to->any,
		       address_length(to));
}

/*
 * A phone on this host that binds its port on every address names one of them, and yet reaches our
 * loopback address from 127.0.0.1.
 */
static bool is_local_alias(const struct socket *socket, const struct address *source)
{
	return address_is_loopback(&socket->terminal->ports.addresses[socket->channel]) &&
	       address_is_loopback(source) &&
	       address_port(source) == address_port(&socket->far_end);
}

/* Learning is restricted to one host, and happens once (RFC 7362 5). */
static bool is_far_end(const struct socket *socket, const struct address *source)
{
	return address_equal(source, &socket->far_end) || address_is_multicast(&socket->far_end) ||
	       is_local_alias(socket, source) ||
	       (socket->learning &&
	        address_same_host(source, &socket->terminal->theirs.latch_host));
}

ssize_t terminal_read(struct terminal *terminal, enum channel channel, uint8_t out[DATAGRAM_MAX],
                      struct address *source)
{
	struct address from = { 0 };
	socklen_t from_length = sizeof(from);
	ssize_t length = recvfrom(terminal->ports.sockets[channel], out, DATAGRAM_MAX, MSG_TRUNC,
	                          &from.any, &from_length);

	if (length <= 0)
		return length;
	*source = address_from_sockaddr(&from.any);
	if (length <= DATAGRAM_MAX && is_far_end(&terminal->sockets[channel], source))
		return length;
	terminal->counts.rejected++;
	return 0;
}

static void on_readable(evutil_socket_t fd, short what, void *argument)
{
	struct socket *socket = argument;
	struct terminal *terminal = socket->terminal;

	(void)what;
	if (socket->channel == CHANNEL_RTCP) {
		recv(fd, NULL, 0, 0); /* we have no use for reports */
		return;
	}
	/* Between calls, speech may belong to one whose Connect has not been read. */
	if (socket->channel == CHANNEL_CONTROL || terminal->call == CALL_NONE)
		control_read(terminal);
	if (socket->channel == CHANNEL_SPEECH &&
	    (terminal->call != CALL_NONE || STAILQ_EMPTY(&terminal->reports)))
		receiver_read(terminal);
}

bool terminal_carries_speech(const struct terminal *terminal)
{
	return terminal->connected && terminal->call == CALL_STARTED &&
	       (terminal->cipher || !terminal->ours.srtp);
}

/* Speech for a call that is not ready for it waits in the socket. */
static void watch_sockets(struct terminal *terminal)
{
	for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++) {
		struct event *readable = &terminal->sockets[channel].readable;
		bool early = channel == CHANNEL_SPEECH && terminal->call != CALL_NONE &&
		             !terminal_carries_speech(terminal);

		if (terminal->connected && terminal->ports.sockets[channel] >= 0 && !early)
			event_add(readable, NULL);
		else
			event_del(readable);
	}
}

static void send_report(struct terminal *terminal)
{
	_Alignas(uint32_t) uint8_t report[RTCP_REPORT_SIZE + CIPHER_ROOM];
	size_t length = RTCP_REPORT_SIZE;
	char cname[RTCP_CNAME_LENGTH + 1];

	snprintf(cname, sizeof(cname), CNAME_FORMAT, terminal->settings.floor.ssrc);
	rtcp_write_report(report, terminal->settings.floor.ssrc, cname);
	if (terminal->cipher
	            ? cipher_protect_rtcp(terminal->cipher, report, &length, sizeof(report))
	            : terminal->ours.srtp)
		length = 0;
	terminal_send(terminal, CHANNEL_RTCP, report, length);
}

/* RFC 6263 4.1 and 4.3. */
static void keep_alive(void *owner)
{
	struct terminal *terminal = owner;

	terminal_send(terminal, CHANNEL_SPEECH, NULL, 0);
	terminal_send(terminal, CHANNEL_CONTROL, NULL, 0);
	send_report(terminal);
	timer_start(&terminal->keep_alive, terminal->settings.keep_alive);
}

/* RFC 2474 3. A mark that is refused is no reason to go without the call. */
static void mark(int fd, int family, uint8_t dscp)
{
	int octet = dscp << 2;

	if (fd >= 0 && dscp != 0)
		setsockopt(fd, family == AF_INET6 ? IPPROTO_IPV6 : IPPROTO_IP,
		           family == AF_INET6 ? IPV6_TCLASS : IP_TOS, &octet, sizeof(octet));
}

static void init_sockets(struct terminal *terminal, struct loop *loop)
{
	for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++) {
		struct socket *socket = &terminal->sockets[channel];
		int fd = terminal->ports.sockets[channel];

		socket->terminal = terminal;
		socket->channel = channel;
		event_assign(&socket->readable, loop_base(loop), fd, EV_READ | EV_PERSIST,
		             on_readable, socket);
		mark(fd, address_family(&terminal->ports.addresses[channel]),
		     terminal->settings.dscp);
	}
	timer_init(&terminal->keep_alive, loop, keep_alive, terminal);
}

void terminal_free(struct terminal *terminal)
{
	if (!terminal)
		return;
	for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++)
		event_del(&terminal->sockets[channel].readable);
	terminal_ports_close(&terminal->ports);
	timer_stop(&terminal->keep_alive);
	timer_stop(&terminal->floor_timer);
	timer_stop(&terminal->receiver.timer);
	task_cancel(&terminal->reporting);
	reports_drop(terminal, true);
	sender_free(&terminal->sender);
	jitter_free(terminal->receiver.jitter);
	floor_client_free(terminal->floor);
	cipher_free(terminal->cipher);
	free(terminal);
}

int terminal_new(struct terminal **out, struct loop *loop, struct terminal_ports *ports,
                 const struct terminal_settings *settings, const struct terminal_events *events,
                 void *owner)
{
	struct terminal *terminal = malloc(sizeof(*terminal));

	if (!terminal) {
		terminal_ports_close(ports);
		return -ENOMEM;
	}
	*terminal = (struct terminal){
		.settings = *settings, .events = events, .owner = owner, .ports = *ports
	};
	for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++)
		ports->sockets[channel] = -1;
	while (terminal->settings.floor.ssrc == 0)
		terminal->settings.floor.ssrc = random_u32();
	init_sockets(terminal, loop);
	reports_init(terminal, loop);

	int err = sender_init(terminal, loop);
	if (!err)
		err = receiver_init(terminal, loop);
	if (!err)
		err = control_init(terminal, loop);
	if (err) {
		terminal_free(terminal);
		return err;
	}
	*out = terminal;
	return 0;
}

void terminal_describe(const struct terminal *terminal, struct description *ours)
{
	for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++)
		ours->addresses[channel] = terminal->ports.addresses[channel];
	ours->ssrc = terminal->settings.floor.ssrc;
	ours->direction = SDP_SENDRECV;
}

struct terminal_counts terminal_counts(const struct terminal *terminal)
{
	struct terminal_counts counts = terminal->counts;

	if (terminal->receiver.jitter)
		counts.lost = jitter_lost(terminal->receiver.jitter);
	return counts;
}

static bool same_format(const struct speech_format *a, const struct speech_format *b)
{
	return codec_same(&a->codec, &b->codec) && a->modes == b->modes &&
	       a->packet_time == b->packet_time;
}

/* A host in the SDP of an end behind NAT is private to its network, and somebody else in ours. */
static void direct(struct socket *socket, const struct description *before,
                   const struct description *now)
{
	const struct address *named = &now->addresses[socket->channel];
	bool behind_nat = is_reachable(&now->latch_host) && is_reachable(named);

	if (address_equal(named, &before->addresses[socket->channel]) &&
	    address_equal(&now->latch_host, &before->latch_host))
		return;
	socket->learning = behind_nat && socket->channel == CHANNEL_SPEECH;
	socket->far_end = !behind_nat || address_same_host(named, &now->latch_host)
	                          ? *named
	                          : (struct address){ 0 };
}

int terminal_connect(struct terminal *terminal, const struct description *ours,
                     const struct description *theirs)
{
	const struct speech_format *format = description_shared_format(ours, theirs);

	if (!format)
		return -ENOTSUP;
	if (!same_format(format, &terminal->format))
		sender_change_format(&terminal->sender);
	terminal->format = *format;
	for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++)
		direct(&terminal->sockets[channel], &terminal->theirs, theirs);
	terminal->ours = *ours;
	terminal->theirs = *theirs;
	terminal->connected = true;
	watch_sockets(terminal);
	if (terminal->settings.keep_alive)
		keep_alive(terminal);
	sender_wake(terminal);
	return 0;
}

const struct speech_format *terminal_format(const struct terminal *terminal)
{
	return terminal->connected ? &terminal->format : NULL;
}

const struct address *terminal_far_end(const struct terminal *terminal)
{
	return &terminal->sockets[CHANNEL_SPEECH].far_end;
}

void terminal_set_far_end(struct terminal *terminal, const struct address *learned)
{
	terminal->sockets[CHANNEL_SPEECH].far_end = *learned;
	terminal->sockets[CHANNEL_SPEECH].learning = false;
}

void terminal_secure(struct terminal *terminal, struct cipher *cipher)
{
	cipher_free(terminal->cipher);
	terminal->cipher = cipher;
	watch_sockets(terminal);
	sender_wake(terminal);
}

void terminal_expect_call(struct terminal *terminal)
{
	if (terminal->call == CALL_NONE)
		terminal->call = CALL_EXPECTED;
	watch_sockets(terminal);
}

void terminal_start_call(struct terminal *terminal, const struct floor_client_terms *terms)
{
	bool was_controlled = terminal->floor_controlled;

	terminal->call = CALL_STARTED;
	terminal->floor_controlled = terms != NULL;
	if (!terms)
		floor_client_stop(terminal->floor);
	else if (was_controlled)
		floor_client_update(terminal->floor, terms, loop_now());
	else
		floor_client_start(terminal->floor, terms, loop_now());
	watch_sockets(terminal);
	control_follow(terminal);
}

void terminal_end_call(struct terminal *terminal)
{
	receiver_flush(terminal);
	terminal->call = CALL_NONE;
	terminal->floor_controlled = false;
	sender_drop(&terminal->sender);
	floor_client_stop(terminal->floor);
	reports_drop(terminal, false);
	terminal_secure(terminal, NULL);
	control_follow(terminal);
}
