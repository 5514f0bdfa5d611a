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

/* All that RFC 3261 25.1 and RFC 3966 3 allow somewhere in a URI, beside letters and digits. */
#define URI_PUNCTUATION "-_.!~*'();/?:@&=+$,[]#%"

/* strspn() would build a table of so many characters for each call. */
static size_t span_of_alphanum_and(const char *text, const char *others)
{
	const char *c = text;

	while (isalnum((unsigned char)*c) || (*c && strchr(others, *c)))
		c++;
	return (size_t)(c - text);
}

static bool has_legal_characters(const char *text)
{
	if (text[span_of_alphanum_and(text, URI_PUNCTUATION)] != '\0')
		return false;
	for (const char *c = strchr(text, '%'); c; c = strchr(c + 1, '%')) {
		if (!isxdigit((unsigned char)c[1]) || !isxdigit((unsigned char)c[2]))
			return false;
	}
	return true;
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
	str_copy_lower(bare, sizeof(bare), text + 1, (size_t)(end - text - 1));
	if (inet_pton(AF_INET6, bare, &address) != 1)
		return NULL;
	inet_ntop(AF_INET6, &address, shortest, sizeof(shortest));
	snprintf(uri->host, sizeof(uri->host), "[%s]", shortest);
	return end + 1;
}

static const char *read_host_name(struct uri *uri, const char *text)
{
	size_t length = span_of_alphanum_and(text, "-._");

	str_copy_lower(uri->host, sizeof(uri->host), text, length);
	return length > 0 && text[0] != '.' && !strstr(uri->host, "..") ? text + length : NULL;
}

static void read_transport(struct uri *uri, const char *parameters)
{
	static const char name[] = ";transport=";
	const char *found = strcasestr(parameters, name);

	if (found && found < strchrnul(parameters, '?')) {
		const char *value = found + strlen(name);

		str_copy_lower(uri->transport, sizeof(uri->transport), value, strcspn(value, ";?"));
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
	if (text[length])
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

	str_copy_lower(uri.scheme, sizeof(uri.scheme), text, (size_t)(colon - text));
	if (str_equal(uri.scheme, "sip") || str_equal(uri.scheme, "sips"))
		valid = read_sip(&uri, colon + 1);
	else if (str_equal(uri.scheme, "tel"))
		valid = read_tel(&uri, colon + 1);
	if (valid)
		*out = uri;
	return valid;
}

/* Where the parameters begin, or else the headers or the end. The URI is valid. */
static const char *after_address(const char *text)
{
	const char *at = strncasecmp(text, "tel:", strlen("tel:")) ? strchr(text, '@') : NULL;

	text = at ? at : text;
	return text + strcspn(text, ";?");
}

/* The parameters or headers of a URI, each as "name" or "name=value", in order of their bytes. */
struct fields {
	char text[URI_MAX + 1];
	char *items[URI_MAX / 2];
	size_t count;
};

static int by_bytes(const void *a, const void *b)
{
	return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Neither their order nor their case counts, nor a needless escape. */
static void read_fields(struct fields *out, const char *text, size_t length, const char *separator)
{
	char *rest;

	copy_user(out->text, text, length);
	for (char *c = out->text; *c; c++)
		*c = (char)tolower((unsigned char)*c);
	out->count = 0;
	for (char *field = strtok_r(out->text, separator, &rest); field;
	     field = strtok_r(NULL, separator, &rest))
		out->items[out->count++] = field;
	qsort(out->items, out->count, sizeof(*out->items), by_bytes);
}

static void read_parameters(struct fields *out, const char *text)
{
	const char *parameters = after_address(text);

	read_fields(out, parameters, strcspn(parameters, "?"), ";");
}

static bool same_name(const char *a, const char *b)
{
	size_t length = strcspn(a, "=");

	return length == strcspn(b, "=") && memcmp(a, b, length) == 0;
}

static bool has_one_of_names(const char *field, const char *const *names)
{
	while (*names && !same_name(field, *names))
		names++;
	return *names != NULL;
}

/* A key outgrows its URI by a few characters at most, when inet_ntop() respells an address. */
struct key_writer {
	char text[2 * URI_MAX];
	char *end;
};

static void put(struct key_writer *key, const char *before, const char *text)
{
	key->end = stpcpy(stpcpy(key->end, before), text);
}

static void put_sip_address(struct key_writer *key, const struct uri *uri, const char *text)
{
	const char *userinfo = strchr(text, ':') + 1;
	const char *password = userinfo + strcspn(userinfo, ":@");

	if (uri->user[0]) {
		copy_user(key->end, password, strcspn(password, "@"));
		key->end += strlen(key->end);
		put(key, "@", "");
	}
	put(key, "", uri->host);
	if (uri->port)
		key->end += snprintf(key->end, sizeof(":65535"), ":%hu", uri->port);
}

/* RFC 3261 19.1.4: these never match a URI that lacks them. */
static void put_sip_fields(struct key_writer *key, const char *text)
{
	static const char *const names[] = { "maddr", "method", "ttl", "user", NULL };
	const char *headers = strchr(after_address(text), '?');
	struct fields fields;

	if (!*after_address(text))
		return;
	read_parameters(&fields, text);
	for (size_t i = 0; i < fields.count; i++)
		if (has_one_of_names(fields.items[i], names))
			put(key, ";", fields.items[i]);
	if (!headers)
		return;
	read_fields(&fields, headers + 1, strlen(headers + 1), "&");
	for (size_t i = 0; i < fields.count; i++)
		put(key, i ? "&" : "?", fields.items[i]);
}

/* RFC 3966 4: those that are part of the number. Separators do not count among digits. */
static void put_tel_fields(struct key_writer *key, const char *text)
{
	static const char *const names[] = { "ext", "isub", "phone-context", NULL };
	struct fields fields;

	read_parameters(&fields, text);
	for (size_t i = 0; i < fields.count; i++) {
		const char *field = fields.items[i];
		const char *value = strchrnul(field, '=');
		bool is_number = same_name(field, "ext") || strncmp(value, "=+", 2) == 0;

		if (!has_one_of_names(field, names))
			continue;
		put(key, ";", "");
		for (const char *c = field; *c; c++)
			if (c < value || !is_number || !strchr(VISUAL_SEPARATORS, *c))
				*key->end++ = *c;
	}
}

static bool write_key(struct uri_key *out, const char *text)
{
	struct key_writer key = { .end = key.text };
	struct uri uri;

	if (!uri_parse(&uri, text))
		return false;
	put(&key, uri.scheme, ":");
	put(&key, "", uri.user);
	if (str_equal(uri.scheme, "tel")) {
		put_tel_fields(&key, text);
	} else {
		put_sip_address(&key, &uri, text);
		put_sip_fields(&key, text);
	}
	if (key.end - key.text > URI_MAX)
		return false;
	memcpy(out->text, key.text, sizeof(out->text));
	return true;
}

/* What follows words of small letters, digits and hyphens with dots between them, or NULL. */
static const char *after_plain_name(const char *c)
{
	for (;; c++) {
		const char *word = c;

		while ((*c >= 'a' && *c <= 'z') || (*c >= '0' && *c <= '9') || *c == '-')
			c++;
		if (c == word || *c != '.')
			return c == word ? NULL : c;
	}
}

/* As nearly every identity is: sip:user@host, with nothing that could be written otherwise. */
static bool is_own_key(const char *text)
{
	if (!text || strncmp(text, "sip:", strlen("sip:")) != 0)
		return false;

	const char *at = after_plain_name(text + strlen("sip:"));
	const char *end = at && *at == '@' ? after_plain_name(at + 1) : NULL;
	return end && *end == '\0' && end - text <= URI_MAX;
}

bool uri_key(struct uri_key *out, const char *text)
{
	if (!is_own_key(text))
		return write_key(out, text);
	stpcpy(out->text, text);
	return true;
}

static bool has_field(const struct fields *fields, const char *field)
{
	return bsearch(&field, fields->items, fields->count, sizeof(field), by_bytes) != NULL;
}

/* RFC 3261 19.1.4: a parameter that both have must match. No key can show that. */
static bool shared_parameters_match(const char *a, const char *b)
{
	struct fields of_a, of_b;

	read_parameters(&of_a, a);
	read_parameters(&of_b, b);
	for (size_t i = 0; i < of_a.count; i++)
		for (size_t j = 0; j < of_b.count; j++)
			if (same_name(of_a.items[i], of_b.items[j]) &&
			    !same_name(of_a.items[i], "transport") &&
			    !has_field(&of_b, of_a.items[i]))
				return false;
	return true;
}

bool uri_equal(const char *a, const char *b)
{
	struct uri_key key_a;
	struct uri_key key_b;

	if (is_own_key(a) && is_own_key(b))
		return str_equal(a, b);
	if (!uri_key(&key_a, a) || !uri_key(&key_b, b) || !str_equal(key_a.text, key_b.text))
		return false;
	return strncmp(key_a.text, "tel:", strlen("tel:")) == 0 || shared_parameters_match(a, b);
}
