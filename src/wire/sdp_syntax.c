#include "sdp_syntax.h"

#include <string.h>
#include <strings.h>

#include "mcptt/base/str.h"

/* The grammar of TS 24.380 12 has ':' where its examples, and RFC 4855 3, have ';'. */
#define PARAMETER_SEPARATORS ";:" SDP_SPACE

static struct sdp_word next_run(const char **cursor, const char *skip, const char *stop)
{
	struct sdp_word word = { .start = *cursor + strspn(*cursor, skip) };

	word.length = strcspn(word.start, stop);
	*cursor = word.start + word.length;
	return word;
}

struct sdp_word sdp_next_word(const char **cursor)
{
	return next_run(cursor, SDP_SPACE, SDP_SPACE);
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
	size_t length = strlen(name);

	if (line->type != 'a' || strncasecmp(line->value, name, length) != 0)
		return NULL;

	const char *rest = line->value + length;
	if (*rest == ':')
		return rest + 1 + strspn(rest + 1, SDP_SPACE);
	return *rest == '\0' ? rest : NULL;
}

bool sdp_parameter(const char *parameters, const char *name, struct sdp_word *value)
{
	while (*parameters) {
		struct sdp_word key =
			next_run(&parameters, PARAMETER_SEPARATORS, PARAMETER_SEPARATORS "=");

		parameters += strspn(parameters, SDP_SPACE);
		*value = (struct sdp_word){ .start = parameters };
		if (*parameters == '=') {
			parameters++;
			*value = next_run(&parameters, SDP_SPACE, PARAMETER_SEPARATORS);
		}
		if (sdp_word_is(key, name))
			return true;
	}
	return false;
}

bool sdp_flag(const char *parameters, const char *name)
{
	struct sdp_word value;

	return sdp_parameter(parameters, name, &value) &&
	       (value.length == 0 || sdp_word_is(value, "1"));
}

struct sdp_line **sdp_lines_end(struct sdp_line **lines)
{
	while (*lines)
		lines = &(*lines)->next;
	return lines;
}
