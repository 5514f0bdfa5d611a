#include "mcptt/wire/sdp.h"

#include <inttypes.h>
#include <string.h>

enum {
	DISCARD_PORT = 9,
	MULTICAST_TTL = 255,
};

static void print_lines(struct text *out, const struct sdp_line *lines, const char *types)
{
	for (const struct sdp_line *line = lines; line; line = line->next) {
		if (strchr(types, line->type))
			text_printf(out, "%c=%s\r\n", line->type, line->value);
	}
}

static bool has_line(const struct sdp_line *lines, char type)
{
	while (lines && lines->type != type)
		lines = lines->next;
	return lines != NULL;
}

/* "None" becomes 0.0.0.0, to which nothing is sent (RFC 3264 8.4). */
static void print_host(struct text *out, const struct address *address)
{
	int family = address_family(address);

	text_printf(out, "IN %s %s", family == AF_INET6 ? "IP6" : "IP4",
	            family == AF_UNSPEC ? "0.0.0.0" : address_host(address).text);
}

/* RFC 8866 5.7: IPv4 multicast, and nothing else, has a TTL. */
static void print_connection(struct text *out, const struct address *address)
{
	text_add(out, "c=");
	print_host(out, address);
	if (address_family(address) == AF_INET && address_is_multicast(address))
		text_printf(out, "/%d", MULTICAST_TTL);
	text_add(out, "\r\n");
}

static void print_session(struct text *out, const struct sdp_line *lines,
                          const struct sdp_origin *origin, const struct address *connection)
{
	text_printf(out, "v=0\r\no=- %" PRIu32 " %" PRIu32 " ", origin->session_id,
	            origin->version);
	print_host(out, &origin->address);
	text_add(out, has_line(lines, 's') ? "\r\n" : "\r\ns=-\r\n");
	print_lines(out, lines, "s");
	print_lines(out, lines, "i");
	print_lines(out, lines, "u");
	print_lines(out, lines, "e");
	print_lines(out, lines, "p");
	print_connection(out, connection);
	print_lines(out, lines, "b");
	if (!has_line(lines, 't'))
		text_add(out, "t=0 0\r\n");
	print_lines(out, lines, "trz"); /* r= and z= belong to the t= before them */
	print_lines(out, lines, "k");
	print_lines(out, lines, "a");
}

/* An accepted section stays accepted, even if its address is "none" and so has no port. */
static unsigned port_of(const struct sdp_media *media)
{
	unsigned port = address_port(&media->address);

	if (!media->accepted)
		return 0;
	return port ? port : DISCARD_PORT;
}

static void print_media(struct text *out, const struct sdp_media *media,
                        const struct address *connection)
{
	text_printf(out, "m=%s %u %s %s\r\n", media->kind, port_of(media), media->protocol,
	            media->formats);
	print_lines(out, media->lines, "i");
	if (media->accepted && !address_same_host(&media->address, connection))
		print_connection(out, &media->address);
	print_lines(out, media->lines, "b");
	print_lines(out, media->lines, "k");
	print_lines(out, media->lines, "a");
}

void sdp_print(struct text *out, const struct sdp *sdp, const struct sdp_origin *origin)
{
	const struct sdp_media *first = sdp->media;

	while (first && !first->accepted)
		first = first->next;

	const struct address *connection = first ? &first->address : &origin->address;
	print_session(out, sdp->lines, origin, connection);
	for (const struct sdp_media *media = sdp->media; media; media = media->next)
		print_media(out, media, connection);
}
