#include "json.h"

#include <string.h>
#include <time.h>

#include "mcptt/base/text.h"

#define REPLACEMENT_CHARACTER "\xef\xbf\xbd"

/* RFC 3629 4. 0 if no character begins here. */
static size_t character_length(const unsigned char *c, size_t left)
{
	size_t length = c[0] < 0x80 ? 1 : c[0] < 0xe0 ? 2 : c[0] < 0xf0 ? 3 : 4;
	unsigned lowest = c[0] == 0xe0 ? 0xa0 : c[0] == 0xf0 ? 0x90 : 0x80;
	unsigned highest = c[0] == 0xed ? 0x9f : c[0] == 0xf4 ? 0x8f : 0xbf;

	if (length == 1)
		return 1;
	if (c[0] < 0xc2 || c[0] > 0xf4 || length > left || c[1] < lowest || c[1] > highest)
		return 0;
	for (size_t i = 2; i < length; i++) {
		if ((c[i] & 0xc0) != 0x80)
			return 0;
	}
	return length;
}

static json_t *mend(const char *bytes, size_t length)
{
	struct text mended = { 0 };

	for (size_t i = 0; i < length;) {
		size_t good = character_length((const unsigned char *)bytes + i, length - i);

		if (good)
			text_append(&mended, bytes + i, good);
		else
			text_add(&mended, REPLACEMENT_CHARACTER);
		i += good ? good : 1;
	}

	json_t *string = mended.failed ? NULL : json_stringn(mended.data, mended.length);
	text_free(&mended);
	return string;
}

json_t *json_text_n(const char *bytes, size_t length)
{
	if (length == 0)
		return json_null();

	json_t *string = json_stringn(bytes, length);
	return string ? string : mend(bytes, length);
}

json_t *json_text(const char *text)
{
	return json_text_n(text, text ? strlen(text) : 0);
}

json_t *json_time(uint64_t microseconds)
{
	time_t seconds = (time_t)(microseconds / 1000000);
	char text[64];
	struct tm utc;

	if (!microseconds || !gmtime_r(&seconds, &utc))
		return json_null();

	size_t length = strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%S", &utc);
	snprintf(text + length, sizeof(text) - length, ".%03uZ",
	         (unsigned)(microseconds / 1000 % 1000));
	return json_string_nocheck(text);
}

json_t *json_span(uint64_t from, uint64_t to)
{
	if (!from || !to)
		return json_null();
	/* The calendar may have been put back. */
	return json_real(to > from ? (double)(to - from) / 1e6 : 0);
}

json_t *json_count(uint64_t count)
{
	return json_integer((json_int_t)count);
}

void json_push(json_t **array, json_t *item)
{
	if (json_array_append_new(*array, item) == 0)
		return;
	json_decref(*array);
	*array = NULL;
}

void json_put(json_t **object, const char *key, json_t *value)
{
	if (json_object_set_new_nocheck(*object, key, value) == 0)
		return;
	json_decref(*object);
	*object = NULL;
}
