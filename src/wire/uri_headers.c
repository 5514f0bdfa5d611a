#include "mcptt/wire/uri_headers.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/str.h"

static int refuse(const char **why, const char *cause)
{
	*why = cause;
	return -EBADMSG;
}

bool uri_unescape(char *text)
{
	char *out = text;

	for (const char *in = text; *in; in++, out++) {
		if (*in != '%') {
			*out = *in;
			continue;
		}
		if (!isxdigit((unsigned char)in[1]) || !isxdigit((unsigned char)in[2]))
			return false;
		*out = (char)strtol((char[]){ in[1], in[2], '\0' }, NULL, 16);
		if (!*out)
			return false;
		in += 2;
	}
	*out = '\0';
	return true;
}

static int check_line(const char *text, const char **why)
{
	if (strlen(text) > URI_HEADER_LENGTH_MAX)
		return refuse(why, "URI header field is longer than 1024 bytes");
	for (; *text; text++) {
		if (iscntrl((unsigned char)*text))
			return refuse(why, "URI header field has a control character");
	}
	return 0;
}

static int add_field(struct uri_headers *headers, char *field, const char **why)
{
	char *value = field;
	char *name = strsep(&value, "=");

	if (headers->count == URI_HEADERS_MAX)
		return refuse(why, "URI has more than 32 header fields");
	if (!*name || !value)
		return refuse(why, "URI header field is not name=value");
	if (!uri_unescape(name) || !uri_unescape(value))
		return refuse(why, "URI header field has a bad escape or a NUL");
	headers->fields[headers->count++] = (struct uri_header){ name, value };
	if (str_equal_nocase(name, "body"))
		return strlen(value) > URI_BODY_MAX
		               ? refuse(why, "URI body is longer than 65535 bytes")
		               : 0;

	int err = check_line(name, why);
	return err ? err : check_line(value, why);
}

/*
 * A user part may hold '?', and senders leave '@' unescaped in a value. So the mark that begins the
 * fields is the first one that an '=' follows sooner than an '@'.
 */
static char *find_mark(char *text)
{
	char *mark = strchr(text, '?');

	if (!mark || memchr(text, '@', (size_t)(mark - text)))
		return mark;

	char *next = mark + strcspn(mark, "=@");
	return *next == '@' ? strchr(next, '?') : mark;
}

int uri_headers_parse(struct uri_headers *out, struct arena *arena, const char *text,
                      const char **why)
{
	char *uri = arena_strdup(arena, text);

	if (!uri)
		return -ENOMEM;
	*out = (struct uri_headers){ .uri = uri };

	char *rest = find_mark(uri);
	if (rest)
		*rest++ = '\0';
	while (rest) {
		char *field = strsep(&rest, "&");
		int err = *field ? add_field(out, field, why) : 0;

		if (err)
			return err;
	}
	return 0;
}

const char *uri_header(const struct uri_headers *headers, const char *name)
{
	for (size_t i = 0; i < headers->count; i++) {
		if (str_equal_nocase(headers->fields[i].name, name))
			return headers->fields[i].value;
	}
	return NULL;
}
