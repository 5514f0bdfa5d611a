/* Just enough SIP and SDP for servers that write each header in full, on a line of its own. */
#include <err.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "crowd.h"

static int fd;
static struct sockaddr_in server;

void text_add(struct text *text, const char *format, ...)
{
	size_t room = sizeof(text->bytes) - text->length;
	va_list arguments;

	va_start(arguments, format);
	int length = vsnprintf(text->bytes + text->length, room, format, arguments);
	va_end(arguments);
	if (length < 0 || (size_t)length >= room)
		errx(1, "a message is too long");
	text->length += (size_t)length;
}

int sip_start(void)
{
	struct sockaddr_in own = loopback_address(hosts.own, SIP_PORT);

	server = loopback_address(hosts.server, SIP_PORT);
	fd = udp_open(&own);
	if (ntohs(own.sin_port) != SIP_PORT)
		errx(1, "port %d of %s is in use", SIP_PORT, hosts.own);
	udp_enlarge_buffer(fd);
	return fd;
}

void sip_send(const char *bytes, size_t length)
{
	udp_send(fd, bytes, length, &server);
}

const char *sip_receive(void)
{
	static char message[UINT16_MAX + 1];
	ssize_t length = recv(fd, message, sizeof(message) - 1, 0);

	if (length < 0)
		return NULL;
	message[length] = '\0';
	return message;
}

struct span sip_header(const char *from, const char *name)
{
	size_t length = strlen(name);

	for (const char *line = strchr(from, '\n'); line && line[1] != '\r';
	     line = strchr(line, '\n')) {
		line++;
		if (strncmp(line, name, length) == 0 && line[length] == ':') {
			const char *value = line + length + 1 + strspn(line + length + 1, " ");

			return (struct span){ (int)strcspn(value, "\r"), value };
		}
	}
	return (struct span){ 0 };
}

void sip_copy_headers(struct text *text, const char *message, const char *name)
{
	for (struct span value = sip_header(message, name); value.start;
	     value = sip_header(value.start, name))
		text_add(text, "%s: %.*s\r\n", name, SPAN(value));
}

void sdp_write(struct text *text, const char *host, const struct user *ports,
               const char *floor_parameters)
{
	text_add(text,
	         "v=0\r\n"
	         "o=- 1 1 IN IP4 %s\r\n"
	         "s=-\r\n"
	         "c=IN IP4 %s\r\n"
	         "t=0 0\r\n"
	         "m=audio %u RTP/AVP 97\r\n"
	         "i=speech\r\n"
	         "a=rtpmap:97 AMR-WB/16000\r\n"
	         "a=fmtp:97 octet-align=1\r\n"
	         "m=application %u udp MCPTT\r\n"
	         "a=fmtp:MCPTT %s\r\n",
	         host, host, ports->speech.port, ports->control.port, floor_parameters);
}

static bool names_only_the_server(const char *message)
{
	static const char prefix[] = "\nc=IN IP4 ";
	size_t length = strlen(hosts.media);
	const char *line = strstr(message, prefix);

	if (!line)
		return false;
	for (; line; line = strstr(line, prefix)) {
		line += strlen(prefix);
		if (strncmp(line, hosts.media, length) != 0 || line[length] != '\r')
			return false;
	}
	return true;
}

static bool read_port(const char *message, const char *prefix, struct stream *stream)
{
	const char *line = strstr(message, prefix);
	unsigned port = line ? strtoul(line + strlen(prefix), NULL, 10) : 0;

	stream->server = loopback_address(hosts.media, port);
	return port != 0;
}

bool sdp_read(const char *message, struct user *user)
{
	return read_port(message, "\nm=audio ", &user->speech) &&
	       read_port(message, "\nm=application ", &user->control) &&
	       names_only_the_server(message);
}
