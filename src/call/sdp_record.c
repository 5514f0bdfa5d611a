/*
 * A description in a record, line by line. Printing and parsing would change the order of its
 * lines, by which a later offer is known to be the same.
 */
#include "mcptt/call/records.h"

static size_t count_lines(const struct sdp_line *line)
{
	size_t count = 0;

	for (; line; line = line->next)
		count++;
	return count;
}

/* Each is one text: the type, and then the value. */
static void write_lines(struct record *record, const struct sdp_line *line)
{
	struct text text = { 0 };

	for (; line; line = line->next) {
		text.length = 0;
		text_append(&text, &line->type, 1);
		text_add(&text, line->value);

		const char *whole = text_string(&text);
		record_text(record, NULL, &whole);
	}
	if (text.failed)
		record_fail(record, "out of memory");
	text_free(&text);
}

static void read_lines(struct record *record, struct sdp_line **end, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct sdp_line *line = arena_alloc(record_arena(record), sizeof(*line));
		const char *whole = NULL;

		record_text(record, NULL, &whole);
		if (!line || !whole || !*whole) {
			record_fail(record, "an SDP line is empty");
			return;
		}
		*line = (struct sdp_line){ .type = whole[0], .value = whole + 1 };
		*end = line;
		end = &line->next;
	}
}

static void record_lines(struct record *record, struct sdp_line **lines)
{
	size_t count = record_enter_list(record, "lines", count_lines(*lines));

	if (count == 0)
		return;
	if (record_is_reading(record))
		read_lines(record, lines, count);
	else
		write_lines(record, *lines);
	record_leave(record);
}

static bool record_section(struct record *record, struct sdp_media *media)
{
	if (!record_enter(record, NULL, true))
		return false;
	record_text(record, "kind", &media->kind);
	record_text(record, "protocol", &media->protocol);
	record_text(record, "formats", &media->formats);
	record_bool(record, "accepted", &media->accepted);
	record_address(record, "address", &media->address);
	record_bool(record, "own-address", &media->own_address);
	record_lines(record, &media->lines);
	record_leave(record);
	return media->kind && media->protocol && media->formats;
}

static void record_sections(struct record *record, struct sdp_media **next)
{
	size_t count = 0;

	for (const struct sdp_media *media = *next; media; media = media->next)
		count++;
	count = record_enter_list(record, "media", count);
	for (size_t i = 0; i < count; i++) {
		struct sdp_media *media =
			*next ? *next : arena_alloc(record_arena(record), sizeof(*media));

		if (i >= SDP_MAX_MEDIA || !media || !record_section(record, media)) {
			record_fail(record, "an SDP section is malformed");
			break;
		}
		*next = media;
		next = &media->next;
	}
	if (count)
		record_leave(record);
}

void record_sdp(struct record *record, const char *name, const struct sdp **sdp)
{
	bool reading = record_is_reading(record);

	if (reading)
		*sdp = NULL;
	if (!record_enter(record, name, *sdp != NULL))
		return;

	struct sdp *value = reading ? sdp_new(record_arena(record), NULL) : (struct sdp *)*sdp;
	if (value) {
		record_text(record, "origin", &value->origin);
		record_lines(record, &value->lines);
		record_sections(record, &value->media);
	}
	record_leave(record);
	*sdp = value;
}
