/* Takes the secrets out of a message. It hides too much rather than too little. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "mcptt/sip/tap.h"

#define END_OF_PART "\n--"

/* A secret runs from `opening` to the end of its line, or to `closing` if that is given. */
static const struct secret {
	const char *opening;
	const char *closing;
	bool starts_line;
} secrets[] = {
	{ "Authorization", NULL, true },
	{ "Proxy-Authorization", NULL, true },
	{ "k=", NULL, true },
	{ "a=key-mgmt", NULL, false },
	{ "a=crypto", NULL, false },
	{ "mcptt-access-token", "mcptt-access-token", false },
	{ "MKFC-GKTPs", "MKFC-GKTPs", false },
	{ "application/mikey", END_OF_PART, false },
};

/* Nobody can tell what such a part holds without decoding it. */
static const struct secret encoded_part = { "Content-Transfer-Encoding", END_OF_PART, true };

/* A REFER has whole bodies in a URI (TS 24.379 6.2.4.2). Those that hold a secret are hidden. */
static const struct secret escaped_body = { "body=", NULL, false };

static bool begins(const char *position, const char *prefix)
{
	return strncasecmp(position, prefix, strlen(prefix)) == 0;
}

static bool announces_encoding(const char *line)
{
	if (!begins(line, encoded_part.opening))
		return false;

	const char *value = line + strlen(encoded_part.opening);
	value += strspn(value, ": \t");
	return !begins(value, "binary") && !begins(value, "7bit") && !begins(value, "8bit");
}

static const struct secret *secret_at(const char *position, bool starts_line)
{
	for (size_t i = 0; i < COUNT_OF(secrets); i++) {
		if ((starts_line || !secrets[i].starts_line) &&
		    (*position | ' ') == (*secrets[i].opening | ' ') &&
		    begins(position, secrets[i].opening))
			return &secrets[i];
	}
	return starts_line && announces_encoding(position) ? &encoded_part : NULL;
}

/* The end of the line, and of the folded lines that continue it. */
static const char *end_of_line(const char *position)
{
	position = strchrnul(position, '\n');
	while (position[0] && (position[1] == ' ' || position[1] == '\t'))
		position = strchrnul(position + 1, '\n');
	return position;
}

static bool holds_secret(const char *text)
{
	for (const char *position = text; *position; position++) {
		if (secret_at(position, position == text || position[-1] == '\n'))
			return true;
	}
	return false;
}

/* The rest of the line, without its percent escapes. */
static bool hides_secret(const char *escaped)
{
	struct text plain = { 0 };

	for (const char *c = escaped, *end = end_of_line(escaped); c < end; c++) {
		char byte = *c;

		if (*c == '%' && isxdigit((unsigned char)c[1]) && isxdigit((unsigned char)c[2])) {
			byte = (char)strtol((char[]){ c[1], c[2], '\0' }, NULL, 16);
			c += 2;
		}
		text_append(&plain, byte ? &byte : "?", 1);
	}

	bool hides = plain.failed || holds_secret(text_string(&plain));
	text_free(&plain);
	return hides;
}

/* Writes the secret's frame without its content, and returns what follows. */
static const char *hide(struct text *out, const char *position, const struct secret *secret)
{
	const char *content = position + strlen(secret->opening);

	text_append(out, position, strlen(secret->opening));
	text_add(out, " [hidden] ");
	if (!secret->closing)
		return end_of_line(content);

	const char *closing = strcasestr(content, secret->closing);
	if (!closing)
		return content + strlen(content);
	text_add(out, secret->closing);
	return closing + strlen(secret->closing);
}

/* Gives every line an LF for its end, and each NUL a stand-in. */
static void make_text(struct text *out, const char *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		if (bytes[i] == '\r' && i + 1 < length && bytes[i + 1] == '\n')
			continue;
		text_append(out, bytes[i] == '\r' ? "\n" : bytes[i] ? &bytes[i] : "?", 1);
	}
}

void sip_tap_censor(struct text *out, const char *bytes, size_t length)
{
	struct text whole = { 0 };

	make_text(&whole, bytes, length);
	out->failed |= whole.failed;

	const char *message = text_string(&whole);
	const char *unescaped_to = message; /* so that no line is read more than once */
	for (const char *position = message; *position;) {
		const struct secret *secret =
			secret_at(position, position == message || position[-1] == '\n');

		if (position >= unescaped_to && begins(position, escaped_body.opening)) {
			unescaped_to = end_of_line(position);
			secret = hides_secret(position) ? &escaped_body : NULL;
		}
		if (secret)
			position = hide(out, position, secret);
		else
			text_append(out, position++, 1);
	}
	text_free(&whole);
}
