#include "mcptt/wire/multipart.h"

#include <errno.h>
#include <string.h>

#include "mcptt/base/random.h"
#include "mcptt/base/str.h"
#include "mime.h"

enum {
	MAX_NESTING = 8,      /* each level reads its bytes once more */
	BOUNDARY_LENGTH = 24, /* 120 random bits: no part holds them, by chance or by design */
};

struct splitter {
	struct body_parts *out;
	struct arena *arena;
	const char **why;
};

enum line_kind {
	LINE_CONTENT,
	LINE_DELIMITER,
	LINE_CLOSE_DELIMITER,
};

static int add_entity(struct splitter *splitter, const struct body_part *entity, unsigned depth);

static int refuse(struct splitter *splitter, const char *why)
{
	*splitter->why = why;
	return -EBADMSG;
}

/* RFC 2046 5.1.1: "--", the boundary, "--" after the last part, and then only padding. */
static enum line_kind classify(const char *line, const char *end, const char *boundary,
                               size_t boundary_length)
{
	if ((size_t)(end - line) < 2 + boundary_length || memcmp(line, "--", 2) != 0 ||
	    memcmp(line + 2, boundary, boundary_length) != 0)
		return LINE_CONTENT;

	const char *c = line + 2 + boundary_length;
	bool closes = end - c >= 2 && memcmp(c, "--", 2) == 0;
	for (c += closes ? 2 : 0; c < end; c++) {
		if (*c == '\0' || !strchr(" \t\r\n", *c))
			return LINE_CONTENT;
	}
	return closes ? LINE_CLOSE_DELIMITER : LINE_DELIMITER;
}

/* The line end before a delimiter belongs to the delimiter. */
static int add_part(struct splitter *splitter, const char *start, const char *delimiter,
                    unsigned depth)
{
	size_t length = (size_t)(delimiter - start);
	struct body_part part;

	if (length > 0)
		length--;
	if (length > 0 && start[length - 1] == '\r')
		length--;

	int err = mime_read_part(&part, splitter->arena, start, length, splitter->why);
	return err ? err : add_entity(splitter, &part, depth);
}

static int add_parts(struct splitter *splitter, const struct body_part *multipart,
                     const char *boundary, unsigned depth)
{
	const char *end = multipart->bytes + multipart->length;
	const char *part = NULL; /* NULL in the preamble */
	size_t boundary_length = strlen(boundary);

	for (const char *line = multipart->bytes, *next; line < end; line = next) {
		const char *line_feed = memchr(line, '\n', (size_t)(end - line));

		next = line_feed ? line_feed + 1 : end;
		enum line_kind kind = classify(line, next, boundary, boundary_length);
		if (kind == LINE_CONTENT)
			continue;

		int err = part ? add_part(splitter, part, line, depth) : 0;
		if (err || kind == LINE_CLOSE_DELIMITER)
			return err;
		part = next;
	}
	return refuse(splitter, part ? "Multipart body has no closing delimiter"
	                             : "Multipart body has no delimiter with its boundary");
}

static int add_entity(struct splitter *splitter, const struct body_part *entity, unsigned depth)
{
	static const char multipart[] = "multipart/";
	struct body_parts *out = splitter->out;

	if (strncmp(entity->type, multipart, strlen(multipart)) != 0) {
		if (out->count == MULTIPART_MAX_PARTS)
			return refuse(splitter, "Body has more than 16 parts");
		out->parts[out->count++] = *entity;
		return 0;
	}
	if (depth == MAX_NESTING)
		return refuse(splitter, "Multipart bodies are nested more than 8 deep");

	const char *boundary = mime_boundary(splitter->arena, entity->content_type);
	if (!boundary)
		return -ENOMEM;
	if (*boundary == '\0')
		return refuse(splitter, "Multipart Content-Type has no boundary");
	return add_parts(splitter, entity, boundary, depth + 1);
}

int multipart_split(struct body_parts *out, struct arena *arena, const char *content_type,
                    const char *bytes, size_t length, const char **why)
{
	struct splitter splitter = { .out = out, .arena = arena, .why = why };
	struct body_part whole = { .bytes = bytes, .length = length };

	out->count = 0;
	if (length == 0)
		return 0;

	int err = mime_set_type(&whole, arena, content_type, why);
	if (!err)
		err = add_entity(&splitter, &whole, 0);
	if (err)
		out->count = 0;
	return err;
}

const struct body_part *multipart_find(const struct body_parts *body, const char *type)
{
	for (size_t i = 0; i < body->count; i++) {
		if (str_equal_nocase(body->parts[i].type, type))
			return &body->parts[i];
	}
	return NULL;
}

static const char *content_type_of(const struct body_part *part)
{
	return part->content_type ? part->content_type : part->type;
}

static void print_part(struct text *out, const struct body_part *part, const char *boundary)
{
	text_printf(out, "--%s\r\nContent-Type: %s\r\n", boundary, content_type_of(part));
	if (part->disposition)
		text_printf(out, "Content-Disposition: %s\r\n", part->disposition);
	if (part->content_id)
		text_printf(out, "Content-ID: %s\r\n", part->content_id);
	text_add(out, "\r\n");
	text_append(out, part->bytes, part->length);
	text_add(out, "\r\n");
}

/* TS 24.379 6.5: the SDP comes first. The boundary is bare, since some clients take no quotes. */
static void print_multipart(struct text *content_type, struct text *out,
                            const struct body_parts *body)
{
	const struct body_part *sdp = multipart_find(body, "application/sdp");
	char boundary[BOUNDARY_LENGTH + 1];

	random_token(boundary, sizeof(boundary));
	text_printf(content_type, "multipart/mixed;boundary=%s", boundary);
	if (sdp)
		print_part(out, sdp, boundary);
	for (size_t i = 0; i < body->count; i++) {
		if (&body->parts[i] != sdp)
			print_part(out, &body->parts[i], boundary);
	}
	text_printf(out, "--%s--\r\n", boundary);
}

void multipart_join(struct text *content_type, struct text *out, const struct body_parts *body)
{
	if (body->count == 1) {
		text_add(content_type, content_type_of(&body->parts[0]));
		text_append(out, body->parts[0].bytes, body->parts[0].length);
	} else if (body->count > 1) {
		print_multipart(content_type, out, body);
	}
}
