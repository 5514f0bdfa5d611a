#include "mime.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "mcptt/base/str.h"

struct part_headers {
	const char *type;
	const char *disposition;
	const char *id;
	const char *encoding;
};

static int refuse(const char **why, const char *cause)
{
	*why = cause;
	return -EBADMSG;
}

/* RFC 5322 2.2.3. Gives a string with one header on each line, LF line ends and spaces for tabs. */
static int unfold(char **out, struct arena *arena, const char *bytes, size_t length,
                  const char **why)
{
	char *end = arena_alloc(arena, length + 1);

	if (!end)
		return -ENOMEM;
	*out = end;
	for (size_t i = 0; i < length; i++) {
		int c = (unsigned char)bytes[i];
		int next = i + 1 < length ? (unsigned char)bytes[i + 1] : '\n';

		if ((c == '\r' && next == '\n') || (c == '\n' && isblank(next)))
			continue;
		if (c == '\0')
			return refuse(why, "Body part header holds a NUL byte");
		if (iscntrl(c) && c != '\n' && c != '\t')
			return refuse(why,
			              "Body part header holds a stray CR or control character");
		*end++ = (char)(c == '\t' ? ' ' : c);
	}
	return 0;
}

/* Spaces and comments (RFC 5322 3.2.2) may stand between any two tokens. */
static const char *skip_space(const char *c)
{
	for (size_t depth = 0; *c && (depth > 0 || *c == ' ' || *c == '('); c++) {
		if (*c == '\\' && c[1])
			c++;
		else if (*c == '(')
			depth++;
		else if (*c == ')')
			depth--;
	}
	return c;
}

int mime_set_type(struct body_part *part, struct arena *arena, const char *value, const char **why)
{
	char *header = NULL;
	int err = unfold(&header, arena, value, value ? strlen(value) : 0, why);

	if (err)
		return err;
	header = str_trim(header);
	if (strchr(header, '\n'))
		return refuse(why, "Content-Type holds a line end");

	char *type = arena_alloc(arena, strlen(header) + 1);
	if (!type)
		return -ENOMEM;
	char *end = type;
	for (const char *c = skip_space(header); *c && *c != ';'; c = skip_space(c + 1))
		*end++ = (char)tolower((unsigned char)*c);
	part->type = *type ? type : "text/plain"; /* RFC 2045 5.2 */
	part->content_type = *type ? header : NULL;
	return 0;
}

/* Copies a token or the content of a quoted string, and returns what follows it. */
static const char *read_value(char *out, const char *c)
{
	if (*c == '"') {
		for (c++; *c && *c != '"'; c++) {
			if (*c == '\\' && c[1])
				c++;
			*out++ = *c;
		}
		if (*c)
			c++;
	} else {
		while (*c && !strchr("; (", *c))
			*out++ = *c++;
	}
	*out = '\0';
	return c;
}

static const char *next_parameter(const char *c)
{
	c = skip_space(c);
	while (*c && *c != ';')
		c = skip_space(c + 1);
	return *c ? skip_space(c + 1) : NULL;
}

/* RFC 2045 5.1 */
const char *mime_boundary(struct arena *arena, const char *content_type)
{
	static const char wanted[] = "boundary";
	char *value = arena_alloc(arena, strlen(content_type) + 1);

	if (!value)
		return NULL;
	for (const char *c = next_parameter(content_type); c; c = next_parameter(c)) {
		size_t length = strcspn(c, "=; (");
		bool found = length == strlen(wanted) && strncasecmp(c, wanted, length) == 0;

		c = skip_space(c + length);
		if (*c != '=')
			continue;
		c = read_value(value, skip_space(c + 1));
		if (found)
			return value;
	}
	return "";
}

static const char **header_field(struct part_headers *headers, const char *name)
{
	const struct {
		const char *name;
		const char **field;
	} fields[] = {
		{ "Content-Type", &headers->type },
		{ "Content-Disposition", &headers->disposition },
		{ "Content-ID", &headers->id },
		{ "Content-Transfer-Encoding", &headers->encoding },
	};

	for (size_t i = 0; i < COUNT_OF(fields); i++) {
		if (str_equal_nocase(name, fields[i].name))
			return fields[i].field;
	}
	return NULL;
}

static int read_headers(struct part_headers *headers, char *lines, const char **why)
{
	while (lines) {
		char *value = str_trim(strsep(&lines, "\n"));

		if (*value == '\0')
			continue;
		char *name = strsep(&value, ":");
		if (!value)
			return refuse(why, "Body part header has no colon");

		const char **field = header_field(headers, str_trim(name));
		value = str_trim(value);
		if (field && !*field && *value)
			*field = value;
	}
	return 0;
}

/* Where the content begins: after the first empty line, or at the end if there is none. */
static size_t content_offset(const char *bytes, size_t length)
{
	for (size_t line = 0, i = 0; i < length; i++) {
		if (bytes[i] != '\n')
			continue;
		if (i == line || (i == line + 1 && bytes[line] == '\r'))
			return i + 1;
		line = i + 1;
	}
	return length;
}

int mime_read_part(struct body_part *part, struct arena *arena, const char *bytes, size_t length,
                   const char **why)
{
	size_t offset = content_offset(bytes, length);
	struct part_headers headers = { 0 };
	char *lines = NULL;

	int err = unfold(&lines, arena, bytes, offset, why);
	if (!err)
		err = read_headers(&headers, lines, why);
	if (err)
		return err;
	*part = (struct body_part){
		.disposition = headers.disposition,
		.content_id = headers.id,
		.bytes = bytes + offset,
		.length = length - offset,
	};
	err = mime_set_type(part, arena, headers.type, why);
	return err ? err : mime_decode(part, arena, headers.encoding, why);
}
