/* Building descriptions, and their lists of lines. */
#include "mcptt/wire/sdp.h"

#include <stdarg.h>

#include "mcptt/base/str.h"
#include "sdp_syntax.h"

static bool copy_lines(struct arena *arena, struct sdp_line **to, const struct sdp_line *from)
{
	for (; from; from = from->next) {
		*to = arena_alloc(arena, sizeof(**to));
		if (!*to)
			return false;
		**to = (struct sdp_line){ .type = from->type, .value = from->value };
		to = &(*to)->next;
	}
	*to = NULL;
	return true;
}

struct sdp *sdp_new(struct arena *arena, const struct sdp *from)
{
	struct sdp *sdp = arena_alloc(arena, sizeof(*sdp));

	if (!sdp || !copy_lines(arena, &sdp->lines, from ? from->lines : NULL))
		return NULL;
	sdp->arena = arena;
	return sdp;
}

struct sdp_media *sdp_add_media(struct sdp *sdp, const struct sdp_media *from)
{
	struct sdp_media *media = arena_alloc(sdp->arena, sizeof(*media));
	struct sdp_media **end = &sdp->media;

	if (!media)
		return NULL;
	*media = *from;
	media->next = NULL;
	if (!copy_lines(sdp->arena, &media->lines, from->lines))
		return NULL;
	while (*end)
		end = &(*end)->next;
	*end = media;
	return media;
}

struct sdp_media *sdp_add_declined(struct sdp *sdp, const struct sdp_media *offered)
{
	const struct sdp_media declined = {
		.kind = offered->kind,
		.protocol = offered->protocol,
		.formats = offered->formats,
	};

	return sdp_add_media(sdp, &declined);
}

bool sdp_is_attribute(const struct sdp_line *line, const char *name)
{
	return sdp_attribute_value(line, name) != NULL;
}

const char *sdp_attribute(const struct sdp_line *lines, const char *name)
{
	for (const struct sdp_line *line = lines; line; line = line->next) {
		const char *value = sdp_attribute_value(line, name);

		if (value)
			return value;
	}
	return NULL;
}

/* Control characters become spaces, so that no value can begin another line. */
static char *line_value(struct arena *arena, const struct text *text)
{
	char *value = text->failed ? NULL : arena_copy(arena, text->data, text->length);

	arena->failed |= text->failed;
	if (value)
		str_blank_controls(value, text->length);
	return value;
}

void sdp_add_line(struct sdp *sdp, struct sdp_line **lines, char type, const char *format, ...)
{
	struct text text = { 0 };
	va_list arguments;

	va_start(arguments, format);
	text_vprintf(&text, format, arguments);
	va_end(arguments);

	const char *value = line_value(sdp->arena, &text);
	struct sdp_line *line = arena_alloc(sdp->arena, sizeof(*line));
	text_free(&text);
	if (!value || !line)
		return;
	*line = (struct sdp_line){ .type = type, .value = value };
	*sdp_lines_end(lines) = line;
}

void sdp_remove_attribute(struct sdp_line **lines, const char *name)
{
	while (*lines) {
		if (sdp_is_attribute(*lines, name))
			*lines = (*lines)->next;
		else
			lines = &(*lines)->next;
	}
}

bool sdp_lines_equal(const struct sdp_line *a, const struct sdp_line *b)
{
	while (a && b && a->type == b->type && str_equal(a->value, b->value)) {
		a = a->next;
		b = b->next;
	}
	return !a && !b;
}

static void own_lines(struct arena *arena, struct sdp_line *line)
{
	for (; line; line = line->next)
		line->value = arena_strdup(arena, line->value);
}

struct sdp *sdp_copy(struct arena *arena, const struct sdp *from)
{
	struct sdp *sdp = sdp_new(arena, from);

	if (!sdp)
		return NULL;
	own_lines(arena, sdp->lines);
	for (const struct sdp_media *section = from->media; section; section = section->next) {
		struct sdp_media *copy = sdp_add_media(sdp, section);

		if (!copy)
			return NULL;
		copy->kind = arena_strdup(arena, section->kind);
		copy->protocol = arena_strdup(arena, section->protocol);
		copy->formats = arena_strdup(arena, section->formats);
		own_lines(arena, copy->lines);
	}
	return arena->failed ? NULL : sdp;
}
