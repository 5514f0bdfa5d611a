#include "rig.h"

#include <netinet/in.h>
#include <string.h>
#include <unistd.h>

#include "mcptt/call/gateway.h"

enum {
	PATIENCE = 20000,
	DATAGRAM_MAX = 65535,
};

static struct rig {
	struct arena arena;
	struct node node;
	struct sip_stack *stack;
	struct gateway *gateway;
	struct timer patience;
	struct sockaddr_in server;

	struct leg *leg;
	const struct message *heard;

	int socket;
	struct event *readable;
	unsigned port, cseq;
	const char *awaited; /* the beginning of a message; NULL while the function waits */
	const char *received;
	const char *dialog; /* the headers that name it */
} rig;

static void wait_for_stop(void)
{
	timer_start(&rig.patience, PATIENCE);
	loop_run(rig.node.loop);
	assert_true(timer_running(&rig.patience));
}

static void stop_waiting(void *owner)
{
	loop_stop(rig.node.loop);
}

static void hear(void *owner, const struct message *message)
{
	message_keep(&rig.heard, message);
	if (!rig.awaited)
		stop_waiting(NULL);
}

static void hear_closing(void *owner, const struct message *reason)
{
	rig.leg = NULL;
	hear(owner, reason);
}

static const struct leg_events events = {
	.progress = hear, .answered = hear, .notified = hear, .closed = hear_closing
};

static void take_leg(void *role, struct leg *leg, const struct message *request)
{
	rig.leg = leg;
	leg_accept(leg, &events, NULL);
	hear(NULL, request);
}

struct leg *function_leg(void)
{
	return rig.leg;
}

const struct message *function_receive(void)
{
	message_keep(&rig.heard, NULL);
	rig.awaited = NULL;
	wait_for_stop();
	return rig.heard;
}

struct message *described(struct message *message)
{
	struct sdp *sdp = NULL;
	const char *why = NULL;

	assert_int_equal(sdp_parse(&sdp, &message->arena, SDP, strlen(SDP), &why), 0);
	message->sdp = sdp;
	return message;
}

void function_invite(void)
{
	struct message *invitation = described(message_request(METHOD_INVITE, "sip:c@x"));

	invitation->destination.target = "sip:n@y";
	invitation->destination.next_hop = arena_printf(&rig.arena, "sip:127.0.0.1:%u", rig.port);
	rig.leg = leg_invite(&rig.node, FUNCTION_GATEWAY, invitation, &events, NULL);
}

void function_close(const struct message *reason)
{
	leg_close(rig.leg, reason);
	rig.leg = NULL;
}

/* Of the message that was received last. */
static const char *header(const char *name)
{
	const char *value = strstr(rig.received, arena_printf(&rig.arena, "\r\n%s: ", name));

	assert_non_null(value);
	value += strlen(name) + strlen("\r\n: ");
	return arena_copy(&rig.arena, value, strcspn(value, "\r"));
}

static void peer_send(const char *head, const char *headers, const char *body)
{
	const char *text = arena_printf(
		&rig.arena, "%s%s%sContact: <sip:127.0.0.1:%u>\r\nContent-Length: %zu\r\n\r\n%s",
		head, rig.dialog, headers, rig.port, strlen(body), body);

	assert_int_equal(sendto(rig.socket, text, strlen(text), 0, (struct sockaddr *)&rig.server,
	                        sizeof(rig.server)),
	                 strlen(text));
}

void peer_request(const char *method, const char *headers, const char *body)
{
	rig.cseq += strcmp(method, "ACK") != 0;
	peer_send(arena_printf(&rig.arena,
	                       "%s sip:controlling@mcptt.example SIP/2.0\r\n"
	                       "Via: SIP/2.0/UDP 127.0.0.1:%u;branch=z9hG4bK%s%u\r\n"
	                       "Max-Forwards: 70\r\nCSeq: %u %s\r\n",
	                       method, rig.port, method, rig.cseq, rig.cseq, method),
	          headers, body);
}

static void name_dialog(const char *from, const char *to, const char *call_id)
{
	rig.dialog = arena_printf(&rig.arena, "From: %s\r\nTo: %s\r\nCall-ID: %s\r\n", from, to,
	                          call_id);
}

void peer_respond(int status, const char *headers, const char *body)
{
	const char *to = header("To");

	if (!strstr(to, ";tag="))
		to = arena_printf(&rig.arena, "%s;tag=peer", to);
	name_dialog(header("From"), to, header("Call-ID"));
	peer_send(arena_printf(&rig.arena, "SIP/2.0 %d Status\r\nVia: %s\r\nCSeq: %s\r\n", status,
	                       header("Via"), header("CSeq")),
	          headers, body);
	name_dialog(to, header("From"), header("Call-ID"));
}

static void take_datagram(evutil_socket_t socket, short what, void *owner)
{
	static char text[DATAGRAM_MAX + 1];
	ssize_t length = recv(socket, text, DATAGRAM_MAX, 0);

	text[length > 0 ? length : 0] = '\0';
	if (strncmp(text, rig.awaited, strlen(rig.awaited)) != 0 || strcmp(text, rig.received) == 0)
		return;
	rig.received = arena_strdup(&rig.arena, text);
	stop_waiting(NULL);
}

const char *peer_receive(const char *beginning)
{
	rig.awaited = beginning;
	event_add(rig.readable, NULL);
	wait_for_stop();
	event_del(rig.readable);
	if (strstr(beginning, "SIP/2.0") == beginning)
		name_dialog(header("From"), header("To"), header("Call-ID"));
	return rig.received;
}

static int bind_free_port(struct sockaddr_in *address)
{
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
	socklen_t length = sizeof(*address);

	*address = (struct sockaddr_in){ AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	assert_return_code(bind(fd, (struct sockaddr *)address, length), 0);
	assert_return_code(getsockname(fd, (struct sockaddr *)address, &length), 0);
	return fd;
}

static int start(const char *trust)
{
	struct sockaddr_in peer;

	rig = (struct rig){ .socket = bind_free_port(&peer), .received = "" };
	rig.port = ntohs(peer.sin_port);
	name_dialog("<sip:n@y>;tag=peer", "<sip:controlling@mcptt.example>", "call");
	close(bind_free_port(&rig.server));
	rig.node.directory = assert_loaded(load_text(arena_printf(
		&rig.arena,
		SERVER("<sip><listen address='127.0.0.1' port='%u' transports='udp'/>%s</sip>"
	               "<media address='127.0.0.1' ports='2000-2003'/>" ROLE),
		ntohs(rig.server.sin_port), trust)));
	assert_int_equal(loop_new(&rig.node.loop), 0);
	assert_int_equal(sip_stack_start(&rig.stack, rig.node.loop, rig.node.directory), 0);
	assert_int_equal(gateway_start(&rig.gateway, &rig.node, rig.stack), 0);
	node_provide(&rig.node, FUNCTION_CONTROLLING, take_leg, NULL);
	timer_init(&rig.patience, rig.node.loop, stop_waiting, NULL);
	rig.readable = event_new(loop_base(rig.node.loop), rig.socket, EV_READ | EV_PERSIST,
	                         take_datagram, NULL);
	return 0;
}

int rig_start(void **state)
{
	return start("");
}

int rig_start_trusting(void **state)
{
	return start("<trust network='127.0.0.1'/>");
}

int rig_stop(void **state)
{
	gateway_shut_down(rig.gateway);
	while (rig.node.legs_active || rig.node.other_legs_active)
		event_base_loop(loop_base(rig.node.loop), EVLOOP_NONBLOCK);
	message_unref(rig.heard);
	timer_stop(&rig.patience);
	event_free(rig.readable);
	gateway_free(rig.gateway);
	sip_stack_stop(rig.stack);
	loop_free(rig.node.loop);
	directory_unref(rig.node.directory);
	close(rig.socket);
	arena_free(&rig.arena);
	return 0;
}
