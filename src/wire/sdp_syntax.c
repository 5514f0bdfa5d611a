#include "sdp_syntax.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "mcptt/base/str.h"

/* The words are too short for strspn() and strcspn() to earn what they take to start. */
enum character_class {
	SPACE = 1,
	SEPARATOR = 2, /* of parameters */
	EQUALS = 4,
	END = 8,
};

/* The grammar of TS 24.380 12 has ':' where its examples, and RFC 4855 3, have ';'. */
static const uint8_t classes[UINT8_MAX + 1] = {
	[' '] = SPACE,     ['\t'] = SPACE, [';'] = SEPARATOR,
	[':'] = SEPARATOR, ['='] = EQUALS, ['\0'] = END,
};

static const char *skip(const char *c, unsigned these)
{
	while (classes[(uint8_t)*c] & these)
		c++;
	return c;
}

static struct sdp_word next_run(const char **cursor, unsigned skipped, unsigned stop)
{
	struct sdp_word word = { .start = skip(*cursor, skipped) };

	while (!(classes[(uint8_t)word.start[word.length]] & (stop | END)))
		word.length++;
	*cursor = word.start + word.length;
	return word;
}

struct sdp_word sdp_next_word(const char **cursor)
{
	return next_run(cursor, SPACE, SPACE);
}

bool sdp_word_is(struct sdp_word word, const char *text)
{
	return word.length == strlen(text) && strncasecmp(word.start, text, word.length) == 0;
}

bool sdp_word_number(struct sdp_word word, uint32_t max, uint32_t *out)
{
	return str_to_u32(word.start, word.length, max, out);
}

struct sdp_word sdp_word_cut(struct sdp_word *word)
{
	const char *slash = memchr(word->start, '/', word->length);
	struct sdp_word head = { word->start,
		                 slash ? (size_t)(slash - word->start) : word->length };
	size_t taken = slash ? head.length + 1 : head.length;

	word->start += taken;
	word->length -= taken;
	return head;
}

bool sdp_read_connection(struct address *out, const char *fields)
{
	struct sdp_word network = sdp_next_word(&fields);
	struct sdp_word type = sdp_next_word(&fields);
	struct sdp_word host_and_ttl = sdp_next_word(&fields);
	struct sdp_word host = sdp_word_cut(&host_and_ttl);
	char text[sizeof(struct address_text)] = "";

	if (sdp_word_is(network, "IN") && (sdp_word_is(type, "IP4") || sdp_word_is(type, "IP6")) &&
	    host.length < sizeof(text))
		memcpy(text, host.start, host.length);
	if (!address_parse(out, text, 0))
		memset(out, 0, sizeof(*out));
	return host.length > 0;
}

const char *sdp_attribute_value(const struct sdp_line *line, const char *name)
{
	const char *rest = line->value;

	if (line->type != 'a')
		return NULL;
	for (; *name; name++, rest++) {
		if (*rest != *name &&
		    tolower((unsigned char)*rest) != tolower((unsigned char)*name))
			return NULL;
	}
	if (*rest == ':')
		return skip(rest + 1, SPACE);
	return *rest == '\0' ? rest : NULL;
}

bool sdp_next_parameter(const char **cursor, struct sdp_word *name, struct sdp_word *value)
{
	if (**cursor == '\0')
		return false;
	*name = next_run(cursor, SEPARATOR | SPACE, SEPARATOR | SPACE | EQUALS);
	*cursor = skip(*cursor, SPACE);
	*value = (struct sdp_word){ .start = *cursor };
	if (**cursor == '=') {
		(*cursor)++;
		*value = next_run(cursor, SPACE, SEPARATOR | SPACE);
	}
	return true;
}

bool sdp_parameter(const char *parameters, const char *name, struct sdp_word *value)
{
	struct sdp_word each;

	while (sdp_next_parameter(&parameters, &each, value)) {
		if (sdp_word_is(each, name))
			return true;
	}
	return false;
}

bool sdp_is_set(struct sdp_word value)
{
	return value.length == 0 || sdp_word_is(value, "1");
}

bool sdp_flag(const char *parameters, const char *name)
{
	struct sdp_word value;

	return sdp_parameter(parameters, name, &value) && sdp_is_set(value);
}

struct sdp_line **sdp_lines_end(struct sdp_line **lines)
{
	while (*lines)
		lines = &(*lines)->next;
	return lines;
}
