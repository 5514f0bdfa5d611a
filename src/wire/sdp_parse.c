/* RFC 8866 5 and 9, but lines may come in any order, and o=, s= and t= may be missing. */
#include "mcptt/wire/sdp.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "sdp_syntax.h"

/* The session, or one section. */
struct level {
	struct sdp_line **end; /* where its next line goes */
	bool has_connection;
	struct address connection;
};

struct parser {
	struct sdp *sdp;
	const char **why;
	bool has_version;
	struct level session;
	struct level section;
	struct sdp_media *media; /* the section being read; NULL before the first */
	size_t media_count;
	uint16_t port;
};

static int refuse(struct parser *parser, const char *why)
{
	*parser->why = why;
	return -EBADMSG;
}

static int check_bytes(struct parser *parser, const char *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		char c = bytes[i];

		if (c == '\0')
			return refuse(parser, "SDP holds a NUL byte");
		if (c == '\r' && i + 1 < length && bytes[i + 1] != '\n')
			return refuse(parser, "SDP holds a CR that ends no line");
		if (iscntrl((unsigned char)c) && !strchr("\t\r\n", c))
			return refuse(parser, "SDP holds a control character");
	}
	return 0;
}

/* Leaves single spaces between the words. False if one is not made of tokens and slashes. */
static bool tidy_tokens(char *line)
{
	char *out = line;

	for (const char *c = line; *c; c++) {
		if (strchr(SDP_SPACE, *c)) {
			if (out > line && out[-1] != ' ')
				*out++ = ' ';
		} else if (isalnum((unsigned char)*c) || strchr("!#$%&'*+-.^_`{|}~/", *c)) {
			*out++ = *c;
		} else {
			return false;
		}
	}
	*out = '\0';
	return true;
}

static bool are_payload_types(const char *formats)
{
	uint32_t type;

	while (*formats) {
		if (!sdp_word_number(sdp_next_word(&formats), SDP_PAYLOAD_TYPE_MAX, &type))
			return false;
	}
	return true;
}

/* `port` or `port/count`. Only the first port is of use here. */
static int read_port(struct parser *parser, const char *field)
{
	struct sdp_word count = sdp_next_word(&field);
	uint32_t port;
	uint32_t ports;

	if (!sdp_word_number(sdp_word_cut(&count), UINT16_MAX, &port))
		return refuse(parser, "SDP port is not a number from 0 to 65535");
	if (count.length > 0 && !sdp_word_number(count, UINT16_MAX, &ports))
		return refuse(parser, "SDP port count is not a number up to 65535");
	parser->port = (uint16_t)port;
	return 0;
}

/* RFC 8866 5.14 */
static int read_media_fields(struct parser *parser, struct sdp_media *media, char *fields)
{
	if (!tidy_tokens(fields))
		return refuse(parser, "SDP m= line holds a character that no token may have");

	media->kind = strsep(&fields, " ");
	const char *port = strsep(&fields, " ");
	media->protocol = strsep(&fields, " ");
	media->formats = fields;
	if (!media->formats)
		return refuse(parser, "SDP m= line needs media, port, protocol and format");

	int err = read_port(parser, port);
	if (err)
		return err;
	media->accepted = parser->port != 0;
	if (media->accepted && strcasestr(media->protocol, "RTP/") &&
	    !are_payload_types(media->formats))
		return refuse(parser, "SDP RTP payload type is not a number from 0 to 127");
	return 0;
}

static int end_section(struct parser *parser)
{
	const struct level *level =
		parser->section.has_connection ? &parser->section : &parser->session;

	if (!parser->media)
		return 0;
	if (parser->media->accepted && !level->has_connection)
		return refuse(parser, "SDP media section has no c= line");
	parser->media->address = address_with_port(&level->connection, parser->port);
	return 0;
}

static int begin_section(struct parser *parser, char *fields)
{
	int err = end_section(parser);

	if (err)
		return err;
	if (++parser->media_count > SDP_MAX_MEDIA)
		return refuse(parser, "SDP has more than 16 m= lines");

	struct sdp_media *media = arena_alloc(parser->sdp->arena, sizeof(*media));
	if (!media)
		return -ENOMEM;
	*(parser->media ? &parser->media->next : &parser->sdp->media) = media;
	parser->media = media;
	parser->section = (struct level){ .end = &media->lines };
	return read_media_fields(parser, media, fields);
}

/* RFC 8866 5.7. Further c= lines are the higher layers of a multicast stream. */
static int read_connection(struct parser *parser, struct level *level, const char *fields)
{
	if (level->has_connection)
		return 0;
	if (!sdp_read_connection(&level->connection, fields))
		return refuse(parser, "SDP c= line needs network type, address type and address");
	level->has_connection = true;
	return 0;
}

static int keep_line(struct parser *parser, struct level *level, char type, const char *value)
{
	if (*value == '\0')
		return 0; /* says nothing, as `s= ` does, and could not be printed legally */

	struct sdp_line *line = arena_alloc(parser->sdp->arena, sizeof(*line));
	if (!line)
		return -ENOMEM;
	*line = (struct sdp_line){ .type = type, .value = value };
	*level->end = line;
	level->end = &line->next;
	return 0;
}

static int read_line(struct parser *parser, char *line)
{
	struct level *level = parser->media ? &parser->section : &parser->session;
	char type = line[0];

	if (type == '\0')
		return 0;
	if (line[1] != '=')
		return refuse(parser, "SDP line is not of the form type=value");

	char *value = line + 2;
	if (type == 'v') {
		parser->has_version = true;
		return str_equal(value, "0") ? 0 : refuse(parser, "SDP version is not 0");
	}
	if (type == 'o') {
		parser->sdp->origin = value;
		return 0;
	}
	if (type == 'm')
		return begin_section(parser, value);
	if (type == 'c')
		return read_connection(parser, level, value);
	if (strchr("ibka", type))
		return keep_line(parser, level, type, value);
	if (strchr("sueptrz", type))
		return keep_line(parser, &parser->session, type, value);
	return refuse(parser, "SDP line has a type that RFC 8866 does not define");
}

int sdp_parse(struct sdp **out, struct arena *arena, const char *bytes, size_t length,
              const char **why)
{
	struct parser parser = { .sdp = sdp_new(arena, NULL), .why = why };
	char *rest = arena_copy(arena, bytes, length);

	if (!parser.sdp || !rest)
		return -ENOMEM;
	parser.session.end = &parser.sdp->lines;

	int err = check_bytes(&parser, bytes, length);
	while (!err && rest)
		err = read_line(&parser, str_trim(strsep(&rest, "\n")));
	if (!err)
		err = end_section(&parser);
	if (err)
		return err;
	if (!parser.has_version)
		return refuse(&parser, "SDP has no v= line");
	*out = parser.sdp;
	return 0;
}
