/* RFC 5621 3.2 prefers binary parts, which is what we send, but lets a peer encode them. */
#include "mime.h"

#include <ctype.h>
#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Writes at most `length` bytes. */
typedef bool decoder(char *out, size_t *out_length, const char *bytes, size_t length);

/* RFC 2045 6.8 */
static bool decode_base64(char *out, size_t *out_length, const char *bytes, size_t length)
{
	return sodium_base642bin((unsigned char *)out, length, bytes, length, " \t\r\n", out_length,
	                         NULL, sodium_base64_VARIANT_ORIGINAL) == 0;
}

/* RFC 2045 6.7: '=' begins two hexadecimal digits, or a line end that does not count. */
static bool decode_quoted_printable(char *out, size_t *out_length, const char *bytes, size_t length)
{
	const char *end = bytes + length;
	size_t count = 0;

	for (const char *c = bytes; c < end;) {
		if (*c != '=') {
			out[count++] = *c++;
		} else if (end - c > 2 && isxdigit((unsigned char)c[1]) &&
		           isxdigit((unsigned char)c[2])) {
			out[count++] = (char)strtol((char[]){ c[1], c[2], '\0' }, NULL, 16);
			c += 3;
		} else {
			do
				c++;
			while (c < end && (isblank((unsigned char)*c) || *c == '\r'));
			if (c < end && *c++ != '\n')
				return false;
		}
	}
	*out_length = count;
	return true;
}

static const struct encoding {
	const char *name;
	decoder *decode; /* NULL if the bytes are the content */
} encodings[] = {
	{ "binary", NULL },
	{ "8bit", NULL },
	{ "7bit", NULL },
	{ "base64", decode_base64 },
	{ "quoted-printable", decode_quoted_printable },
};

static const struct encoding *find_encoding(const char *header)
{
	size_t length = strcspn(header, " (");

	for (size_t i = 0; i < COUNT_OF(encodings); i++) {
		if (strlen(encodings[i].name) == length &&
		    strncasecmp(header, encodings[i].name, length) == 0)
			return &encodings[i];
	}
	return NULL;
}

int mime_decode(struct body_part *part, struct arena *arena, const char *encoding, const char **why)
{
	const struct encoding *known = find_encoding(encoding ? encoding : "binary");

	if (!known) {
		*why = "Body part has an unknown Content-Transfer-Encoding";
		return -EBADMSG;
	}
	if (!known->decode)
		return 0;

	char *content = arena_alloc(arena, part->length);
	if (!content)
		return -ENOMEM;
	if (!known->decode(content, &part->length, part->bytes, part->length)) {
		*why = "Body part does not follow its Content-Transfer-Encoding";
		return -EBADMSG;
	}
	part->bytes = content;
	return 0;
}
