#include "scripted_server.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#include <poll.h>
#include <string.h>
#include <unistd.h>

enum {
	PATIENCE = 20000,
};

void scripted_start(struct scripted_server *server, enum transport transport)
{
	struct sip_user_agent_settings settings = { .transport = transport };
	bool udp = transport == TRANSPORT_UDP;
	int fd = socket(AF_INET, udp ? SOCK_DGRAM : SOCK_STREAM, 0);
	socklen_t length = sizeof(settings.server);

	*server = (struct scripted_server){ .listener = udp ? -1 : fd, .fd = udp ? fd : -1 };
	assert_true(address_parse(&settings.server, "127.0.0.1", 0));
	assert_int_equal(bind(fd, &settings.server.any, address_length(&settings.server)), 0);
	assert_int_equal(getsockname(fd, &settings.server.any, &length), 0);
	assert_true(udp || listen(fd, 1) == 0);
	assert_int_equal(loop_new(&server->loop), 0);
	assert_int_equal(sip_stack_start_user_agent(&server->stack, server->loop, &settings), 0);

	const struct address *client = sip_stack_address(server->stack);
	assert_int_not_equal(address_port(client), 0);
	assert_true(!udp || connect(fd, &client->any, address_length(client)) == 0);
}

void scripted_drop_connection(struct scripted_server *server)
{
	if (server->fd >= 0)
		close(server->fd);
	server->fd = -1;
}

void scripted_stop(struct scripted_server *server)
{
	sip_stack_stop(server->stack);
	loop_free(server->loop);
	scripted_drop_connection(server);
	if (server->listener >= 0)
		close(server->listener);
}

static void step(const struct scripted_server *server, uint64_t began)
{
	assert_true(loop_now() - began < PATIENCE);
	event_base_loop(loop_base(server->loop), EVLOOP_ONCE);
}

void scripted_run_until(struct scripted_server *server, const int *flag)
{
	for (uint64_t began = loop_now(); !*flag;)
		step(server, began);
}

static void run_until_readable(const struct scripted_server *server, int fd)
{
	struct pollfd wait = { .fd = fd, .events = POLLIN };

	for (uint64_t began = loop_now(); poll(&wait, 1, 0) == 0;)
		step(server, began);
}

/* A stream may hold more than one message, and none of these has a body. */
static void receive(struct scripted_server *server, char *message, size_t size)
{
	run_until_readable(server, server->fd);

	ssize_t length = recv(server->fd, message, size - 1, MSG_PEEK);
	assert_true(length > 0);
	message[length] = '\0';

	char *end = strstr(message, "\r\n\r\n");
	assert_non_null(end);
	end[strlen("\r\n\r\n")] = '\0';
	assert_true(recv(server->fd, message, strlen(message), 0) > 0);
}

void scripted_expect(struct scripted_server *server, const char *method)
{
	char message[sizeof(server->request)];

	if (server->fd < 0) {
		run_until_readable(server, server->listener);
		server->fd = accept(server->listener, NULL, NULL);
	}
	do
		receive(server, message, sizeof(message));
	while (strcmp(message, server->request) == 0);
	memcpy(server->request, message, sizeof(message));
	message[strcspn(message, " ")] = '\0';
	assert_string_equal(message, method);
}

const char *scripted_header(const struct scripted_server *server, const char *name)
{
	static char value[sizeof(server->request)];

	snprintf(value, sizeof(value), "\r\n%s: ", name);

	const char *found = strstr(server->request, value);
	found = found ? found + strlen(value) : "";
	snprintf(value, sizeof(value), "%.*s", (int)strcspn(found, "\r"), found);
	return value;
}

void scripted_reply(struct scripted_server *server, int status, const char *headers)
{
	static const char *const copied[] = { "Via", "From", "Call-ID", "CSeq" };
	struct text response = { 0 };

	text_printf(&response, "SIP/2.0 %d Scripted\r\n", status);
	for (size_t i = 0; i < COUNT_OF(copied); i++)
		text_printf(&response, "%s: %s\r\n", copied[i], scripted_header(server, copied[i]));

	const char *to = scripted_header(server, "To");
	text_printf(&response, "To: %s%s\r\n%sContent-Length: 0\r\n\r\n", to,
	            strstr(to, ";tag=") ? "" : ";tag=server", headers);
	assert_int_equal(send(server->fd, response.data, response.length, 0), response.length);
	text_free(&response);
}
