/* The leaves of a record: numbers, times, words, texts and addresses. */
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "record_private.h"

void record_bool(struct record *record, const char *name, bool *value)
{
	if (record_is_reading(record)) {
		const msgpack_object *found = record_find(record, name, MSGPACK_OBJECT_BOOLEAN);

		*value = found && found->via.boolean;
	} else if (record_write_name(record, name, *value)) {
		msgpack_pack_true(&record->packer);
	}
}

/* Writing never assigns to the caller's value, which other threads may be reading. */
static bool read_number(struct record *record, const char *name, uint64_t *value, uint64_t max)
{
	if (!record_is_reading(record)) {
		if (record_write_name(record, name, *value != 0))
			msgpack_pack_uint64(&record->packer, *value);
		return false;
	}

	const msgpack_object *found = record_find(record, name, MSGPACK_OBJECT_POSITIVE_INTEGER);
	*value = found ? found->via.u64 : 0;
	if (*value > max) {
		record_fail(record, "a number is too large");
		*value = 0;
	}
	return true;
}

void record_u8(struct record *record, const char *name, uint8_t *value)
{
	uint64_t wide = *value;

	if (read_number(record, name, &wide, UINT8_MAX))
		*value = (uint8_t)wide;
}

void record_u16(struct record *record, const char *name, uint16_t *value)
{
	uint64_t wide = *value;

	if (read_number(record, name, &wide, UINT16_MAX))
		*value = (uint16_t)wide;
}

void record_u32(struct record *record, const char *name, uint32_t *value)
{
	uint64_t wide = *value;

	if (read_number(record, name, &wide, UINT32_MAX))
		*value = (uint32_t)wide;
}

void record_u64(struct record *record, const char *name, uint64_t *value)
{
	read_number(record, name, value, UINT64_MAX);
}

/* The same moment on a clock that shows `to` while the other shows `from`. */
static uint64_t convert(uint64_t moment, uint64_t from, uint64_t to)
{
	if (moment == 0 || moment == UINT64_MAX)
		return moment;
	if (moment < from)
		return from - moment < to ? to - (from - moment) : 1;
	return moment - from < UINT64_MAX - to ? to + (moment - from) : UINT64_MAX;
}

void record_moment(struct record *record, const char *name, uint64_t *value)
{
	uint64_t date = record_is_reading(record) ? 0 : convert(*value, loop_now(), calendar_now());

	if (read_number(record, name, &date, UINT64_MAX))
		*value = convert(date, calendar_now(), loop_now());
}

void record_timer(struct record *record, const char *name, struct timer *timer)
{
	/* Far enough for any registration, and well within what libevent can add up. */
	static const uint64_t latest = UINT64_C(1) << 48;
	uint64_t date = timer_date(timer);

	if (!read_number(record, name, &date, latest))
		return;

	uint64_t now = calendar_now();
	if (date)
		timer_start(timer, date > now ? date - now : 0);
	else
		timer_stop(timer);
}

/* NULL if it is absent. It does not end in a NUL. */
static const msgpack_object_str *find_text(struct record *record, const char *name)
{
	const msgpack_object *found = record_find(record, name, MSGPACK_OBJECT_STR);

	if (found && memchr(found->via.str.ptr, '\0', found->via.str.size)) {
		record_fail(record, "a text holds a NUL");
		return NULL;
	}
	return found ? &found->via.str : NULL;
}

static void write_text(struct record *record, const char *name, const char *text)
{
	record_write_name(record, name, text != NULL);
	if (text)
		msgpack_pack_str_with_body(&record->packer, text, strlen(text));
}

void record_text(struct record *record, const char *name, const char **value)
{
	if (!record_is_reading(record)) {
		write_text(record, name, *value);
		return;
	}

	const msgpack_object_str *text = find_text(record, name);
	*value = text ? arena_copy(record->arena, text->ptr, text->size) : NULL;
}

void record_own_text(struct record *record, const char *name, char **value)
{
	if (!record_is_reading(record)) {
		write_text(record, name, *value);
		return;
	}

	const msgpack_object_str *text = find_text(record, name);
	free(*value);
	*value = text ? strndup(text->ptr, text->size) : NULL;
	if (text && !*value)
		record_fail(record, "out of memory");
}

void record_chars(struct record *record, const char *name, char *chars, size_t size)
{
	if (!record_is_reading(record)) {
		write_text(record, name, *chars ? chars : NULL);
		return;
	}

	const msgpack_object_str *text = find_text(record, name);
	memset(chars, 0, size);
	if (text && text->size >= size)
		record_fail(record, "a text is too long");
	else if (text)
		memcpy(chars, text->ptr, text->size);
}

void record_bytes(struct record *record, const char *name, const char **bytes, size_t *length)
{
	if (!record_is_reading(record)) {
		if (record_write_name(record, name, *bytes != NULL))
			msgpack_pack_bin_with_body(&record->packer, *bytes, *length);
		return;
	}

	const msgpack_object *found = record_find(record, name, MSGPACK_OBJECT_BIN);
	*bytes = found ? arena_copy(record->arena, found->via.bin.ptr, found->via.bin.size) : NULL;
	*length = *bytes ? found->via.bin.size : 0;
}

unsigned record_word(struct record *record, const char *name, unsigned value,
                     const char *const *words, size_t count)
{
	if (!record_is_reading(record)) {
		if (value != 0 && (value >= count || !words[value]))
			record_fail(record, "a value has no word");
		write_text(record, name, value != 0 && value < count ? words[value] : NULL);
		return value;
	}

	const msgpack_object_str *text = find_text(record, name);
	for (unsigned i = 0; text && i < count; i++)
		if (words[i] && strlen(words[i]) == text->size &&
		    memcmp(words[i], text->ptr, text->size) == 0)
			return i;
	if (text)
		record_fail(record, "a word is unknown");
	return 0;
}

/* As address_text() writes it. */
static bool parse_address(struct address *out, char *text)
{
	char *colon = strrchr(text, ':');
	uint32_t port;

	if (!colon || !str_to_u32(colon + 1, strlen(colon + 1), UINT16_MAX, &port))
		return false;
	*colon = '\0';
	return address_parse(out, text, (uint16_t)port);
}

void record_address(struct record *record, const char *name, struct address *value)
{
	struct address_text text = { "" };

	if (!record_is_reading(record) && address_family(value) != AF_UNSPEC)
		text = address_text(value);
	record_chars(record, name, text.text, sizeof(text.text));
	if (!record_is_reading(record))
		return;
	*value = (struct address){ 0 };
	if (text.text[0] && !parse_address(value, text.text))
		record_fail(record, "an address is malformed");
}
