#include "mcptt/wire/uri.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/str.h"

#define DIGITS "0123456789"
#define ALPHANUM DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define UNRESERVED ALPHANUM "-_.!~*'()"
#define VISUAL_SEPARATORS "-.()"

/* All that RFC 3261 25.1 and RFC 3966 3 allow somewhere in a URI. */
static const char uri_characters[] = UNRESERVED ";/?:@&=+$,[]#%";

static bool has_legal_characters(const char *text)
{
	if (text[strspn(text, uri_characters)] != '\0')
		return false;
	for (const char *c = strchr(text, '%'); c; c = strchr(c + 1, '%')) {
		if (!isxdigit((unsigned char)c[1]) || !isxdigit((unsigned char)c[2]))
			return false;
	}
	return true;
}

/* Cuts what does not fit. */
static void copy_lower(char *out, size_t size, const char *text, size_t length)
{
	if (length >= size)
		length = size - 1;
	for (size_t i = 0; i < length; i++)
		out[i] = (char)tolower((unsigned char)text[i]);
	out[length] = '\0';
}

/* RFC 3261 19.1.4: an unreserved character equals its escape. The copy is never longer. */
static void copy_user(char *out, const char *user, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		if (user[i] != '%') {
			*out++ = user[i];
			continue;
		}
		char hex[] = { (char)toupper(user[i + 1]), (char)toupper(user[i + 2]), '\0' };
		char c = (char)strtol(hex, NULL, 16);

		if (c && strchr(UNRESERVED, c)) {
			*out++ = c;
		} else {
			*out++ = '%';
			out = mempcpy(out, hex, 2);
		}
		i += 2;
	}
	*out = '\0';
}

/* These two return what follows the host, or NULL. */
static const char *read_ipv6_reference(struct uri *uri, const char *text)
{
	char bare[URI_MAX + 1];
	char shortest[INET6_ADDRSTRLEN];
	struct in6_addr address;
	const char *end = strchr(text, ']');

	if (!end)
		return NULL;
	copy_lower(bare, sizeof(bare), text + 1, (size_t)(end - text - 1));
	if (inet_pton(AF_INET6, bare, &address) != 1)
		return NULL;
	inet_ntop(AF_INET6, &address, shortest, sizeof(shortest));
	snprintf(uri->host, sizeof(uri->host), "[%s]", shortest);
	return end + 1;
}

static const char *read_host_name(struct uri *uri, const char *text)
{
	size_t length = strspn(text, ALPHANUM "-._");

	copy_lower(uri->host, sizeof(uri->host), text, length);
	return length > 0 && text[0] != '.' && !strstr(uri->host, "..") ? text + length : NULL;
}

static void read_transport(struct uri *uri, const char *parameters)
{
	static const char name[] = ";transport=";
	const char *found = strcasestr(parameters, name);

	if (found && found < strchrnul(parameters, '?')) {
		const char *value = found + strlen(name);

		copy_lower(uri->transport, sizeof(uri->transport), value, strcspn(value, ";?"));
	}
}

/* RFC 3261 19.1.1: [user[:password]@]host[:port][;parameters][?headers] */
static bool read_sip(struct uri *uri, const char *text)
{
	const char *at = strchr(text, '@');

	if (at) {
		copy_user(uri->user, text, strcspn(text, ":@"));
		text = at + 1;
		if (!uri->user[0] || strchr(text, '@'))
			return false;
	}
	text = *text == '[' ? read_ipv6_reference(uri, text) : read_host_name(uri, text);
	if (!text)
		return false;

	size_t length = strcspn(text, ";?");
	uint32_t port = 0;
	if (length > 0 &&
	    (*text != ':' || !str_to_u32(text + 1, length - 1, UINT16_MAX, &port) || port == 0))
		return false;
	uri->port = (uint16_t)port;
	read_transport(uri, text + length);
	return true;
}

/*
 * RFC 3966 4: case and visual separators do not count. Some systems put names there, as in
 * tel:g101; a name keeps its punctuation.
 */
static bool read_tel(struct uri *uri, const char *text)
{
	char number[URI_MAX + 1];
	char *out = uri->user;

	copy_user(number, text, strcspn(text, ";?"));
	if (strpbrk(number, "@:/[]"))
		return false;

	bool is_name = number[strspn(number, DIGITS "abcdefABCDEF+*#" VISUAL_SEPARATORS)] != '\0';
	for (const char *c = number; *c; c++) {
		if (is_name || !strchr(VISUAL_SEPARATORS, *c))
			*out++ = (char)tolower((unsigned char)*c);
	}
	return uri->user[strspn(uri->user, "+")] != '\0';
}

bool uri_parse(struct uri *out, const char *text)
{
	struct uri uri = { 0 };
	bool valid = false;

	if (!text || strnlen(text, URI_MAX + 1) > URI_MAX || !has_legal_characters(text))
		return false;
	const char *colon = strchr(text, ':');
	if (!colon)
		return false;

	copy_lower(uri.scheme, sizeof(uri.scheme), text, (size_t)(colon - text));
	if (str_equal(uri.scheme, "sip") || str_equal(uri.scheme, "sips"))
		valid = read_sip(&uri, colon + 1);
	else if (str_equal(uri.scheme, "tel"))
		valid = read_tel(&uri, colon + 1);
	if (valid)
		*out = uri;
	return valid;
}

bool uri_key(struct uri_key *out, const char *text)
{
	char port[sizeof(":65535")] = "";
	struct uri uri;

	if (!uri_parse(&uri, text))
		return false;
	if (uri.port)
		snprintf(port, sizeof(port), ":%hu", uri.port);
	*out = (struct uri_key){ 0 };
	return snprintf(out->text, sizeof(out->text), "%s:%s%s%s%s", uri.scheme, uri.user,
	                uri.user[0] && uri.host[0] ? "@" : "", uri.host, port) <= URI_MAX;
}

bool uri_equal(const char *a, const char *b)
{
	struct uri_key key_a;
	struct uri_key key_b;

	return uri_key(&key_a, a) && uri_key(&key_b, b) && str_equal(key_a.text, key_b.text);
}
