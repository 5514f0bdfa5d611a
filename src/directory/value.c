#include "value.h"

#include <ctype.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "mcptt/directory/duration.h"
#include "mcptt/wire/codec.h"

enum {
	MEDIA_PORTS_MIN = 4, /* so that a leg's three fit, with RTP on an even one */
	QUIETEST_LEVEL = 90,
	MD5_DIGITS = 32,
	SHA_256_DIGITS = 64,
};

/* The field is a bool, an enum or an unsigned integer, of 1, 4 or 8 bytes. */
static uint64_t field_number(const struct value *value)
{
	if (value->attribute->size == sizeof(uint8_t))
		return *(uint8_t *)value->field;
	if (value->attribute->size == sizeof(uint32_t))
		return *(uint32_t *)value->field;
	return *(uint64_t *)value->field;
}

static bool store_number(const struct value *value, uint64_t number)
{
	if (value->attribute->size == sizeof(uint8_t))
		*(uint8_t *)value->field = (uint8_t)number;
	else if (value->attribute->size == sizeof(uint32_t))
		*(uint32_t *)value->field = (uint32_t)number;
	else
		*(uint64_t *)value->field = number;
	return true;
}

static bool store_in_range(const struct value *value, uint32_t number)
{
	return number >= value->attribute->min && number <= value->attribute->max &&
	       store_number(value, number);
}

static bool store_string(const struct value *value, const char *string)
{
	*(const char **)value->field = arena_strdup(value->arena, string);
	return true;
}

int keyword_find(const char *const *keywords, const char *word)
{
	for (int i = 0; keywords && keywords[i]; i++)
		if (str_equal_nocase(keywords[i], word))
			return i;
	return -1;
}

bool value_read_keyword(const struct value *value)
{
	int place = keyword_find(value->attribute->type->keywords, value->text);

	return place >= 0 && store_number(value, (uint64_t)place);
}

bool value_read_flag(const struct value *value)
{
	int place = keyword_find(value->attribute->type->keywords, value->text);

	return place >= 0 && store_number(value, field_number(value) | UINT64_C(1) << place);
}

static bool read_level(const struct value *value)
{
	const char *digits = value->text + 1;
	uint32_t level;

	if (value->text[0] != '-')
		return false;

	size_t length = strspn(digits, "0123456789");
	return (!digits[length] || str_equal_nocase(digits + length, "dB")) &&
	       str_to_u32(digits, length, QUIETEST_LEVEL, &level) && level > 0 &&
	       store_number(value, level);
}

static bool read_boolean(const struct value *value)
{
	static const char *const words[] = { "false", "true", "0", "1", NULL };
	int place = keyword_find(words, value->text);

	return place >= 0 && store_number(value, place % 2);
}

static bool read_number(const struct value *value)
{
	const char *digits = value->text + (*value->text == '+'); /* as XML Schema allows */
	uint32_t number;

	return str_to_u32(digits, strlen(digits), UINT32_MAX, &number) &&
	       store_in_range(value, number);
}

static bool read_duration(const struct value *value)
{
	uint32_t duration;

	return duration_parse(&duration, value->text) && store_in_range(value, duration);
}

static bool read_seconds(const struct value *value)
{
	uint32_t duration;

	return duration_parse(&duration, value->text) && duration % SECOND == 0 &&
	       store_in_range(value, duration);
}

static bool parse_port(uint16_t *out, const char *digits, size_t length)
{
	uint32_t port;

	if (!str_to_u32(digits, length, UINT16_MAX, &port) || port == 0)
		return false;
	*out = (uint16_t)port;
	return true;
}

static bool parse_host(struct address *out, const char *text, uint16_t port)
{
	struct address address;

	if (!address_parse(&address, text, port) || address_is_multicast(&address))
		return false;
	*out = address;
	return true;
}

static bool read_host(const struct value *value)
{
	return parse_host(value->field, value->text, 0);
}

static bool read_one_of_hosts(const struct value *value)
{
	struct host_list *list = value->field;
	struct address host;

	if (!parse_host(&host, value->text, 0))
		return false;
	for (size_t i = 0; i < list->count; i++)
		if (address_family(&list->hosts[i]) == address_family(&host))
			return false;
	list->hosts[list->count++] = host;
	return true;
}

static bool read_host_and_port(const struct value *value)
{
	const char *text = value->text;
	const char *colon = strchr(text + (text[0] == '[' ? strcspn(text, "]") : 0), ':');
	struct address_text host;
	uint16_t port;

	if (read_host(value))
		return true;
	if (!colon || (size_t)(colon - text) >= sizeof(host.text) ||
	    !parse_port(&port, colon + 1, strlen(colon + 1)))
		return false;
	snprintf(host.text, sizeof(host.text), "%.*s", (int)(colon - text), text);
	return parse_host(value->field, host.text, port);
}

static bool read_port(const struct value *value)
{
	struct address *address = value->field;
	uint16_t port;

	if (!parse_port(&port, value->text, strlen(value->text)))
		return false;
	*address = address_with_port(address, port);
	return true;
}

static bool read_port_range(const struct value *value)
{
	struct media_config *media = value->field;
	const char *dash = strchr(value->text, '-');
	uint16_t first, last;

	if (!dash || !parse_port(&first, value->text, (size_t)(dash - value->text)) ||
	    !parse_port(&last, dash + 1, strlen(dash + 1)) || last - first + 1 < MEDIA_PORTS_MIN)
		return false;
	media->first_port = first;
	media->last_port = last;
	return true;
}

static bool read_network(const struct value *value)
{
	return network_parse(value->field, value->text);
}

static bool read_domain(const struct value *value)
{
	struct uri_key key;

	return domain_key(&key, value->text) && store_string(value, key.text);
}

static bool read_identity(const struct value *value)
{
	struct uri uri;

	return uri_parse(&uri, value->text) && store_string(value, value->text);
}

static bool read_next_hop(const struct value *value)
{
	struct uri uri;

	return uri_parse(&uri, value->text) && !str_equal(uri.scheme, "tel") &&
	       store_string(value, value->text);
}

static bool read_codec(const struct value *value)
{
	char name[CODEC_NAME_MAX + 1] = "";

	for (size_t i = 0; value->text[i]; i++) {
		unsigned char c = (unsigned char)value->text[i];

		if (i == CODEC_NAME_MAX || !(isalnum(c) || strchr("._+-", c)))
			return false;
		name[i] = (char)toupper(c);
	}
	return store_string(value, name);
}

static bool read_multicast(const struct value *value)
{
	struct address address;

	if (!address_parse(&address, value->text, 0) || !address_is_multicast(&address) ||
	    str_equal(value->text, "255.255.255.255"))
		return false;
	*(struct address *)value->field = address;
	return true;
}

static bool read_path(const struct value *value)
{
	const char *slash = strrchr(value->file, '/');
	int folder_length = slash && *value->text != '/' ? (int)(slash + 1 - value->file) : 0;

	if (*value->text == '\0')
		return false;
	*(const char **)value->field =
		arena_printf(value->arena, "%.*s%s", folder_length, value->file, value->text);
	return true;
}

/* It goes between quotes in a header or in JSON as it is. */
static bool read_quotable(const struct value *value)
{
	size_t length = 0;

	for (const char *c = value->text; *c; c++, length++)
		if (!isprint((unsigned char)*c) || strchr("\"\\", *c))
			return false;
	return length > 0 && length <= URI_MAX && store_string(value, value->text);
}

static bool read_text(const struct value *value)
{
	return *value->text && store_string(value, value->text);
}

static bool store_in_lower_case(const struct value *value, const char **slot)
{
	char *copy = arena_strdup(value->arena, value->text);

	for (char *c = copy; c && *c; c++)
		*c = (char)tolower((unsigned char)*c);
	*slot = copy;
	return true;
}

/* RFC 4412 3.1: a namespace, a dot and a priority. */
static bool read_r_value(const struct value *value)
{
	const char *text = value->text;
	const char *dot = strchr(text, '.');

	if (!dot || dot == text || dot[1] == '\0')
		return false;
	for (const char *c = text; *c; c++)
		if (c != dot && !isalnum((unsigned char)*c) && !strchr("-!%*_+`'~", *c))
			return false;
	return store_in_lower_case(value, value->field);
}

static bool read_ha1(const struct value *value)
{
	struct user *user = value->field;
	size_t length = strspn(value->text, "0123456789abcdefABCDEF");
	const char **slot = length == MD5_DIGITS ? &user->ha1_md5 : &user->ha1_sha_256;

	if (value->text[length] || (length != MD5_DIGITS && length != SHA_256_DIGITS) || *slot)
		return false;
	return store_in_lower_case(value, slot);
}

static bool read_bearer(const struct value *value)
{
	for (const char *c = value->text; *c; c++)
		if (!isgraph((unsigned char)*c))
			return false;
	return read_text(value);
}

const struct value_type boolean_type = { .read = read_boolean, .accepted = "true or false" };
const struct value_type number_type = {
	.read = read_number,
	.accepted = "a whole number",
	.range = RANGE_NUMBER,
};
const struct value_type level_type = {
	.read = read_level,
	.accepted = "a level from -90dB to -1dB",
};
const struct value_type duration_type = {
	.read = read_duration,
	.accepted = "a duration",
	.range = RANGE_DURATION,
};
const struct value_type seconds_type = {
	.read = read_seconds,
	.accepted = "whole seconds",
	.range = RANGE_DURATION,
};
const struct value_type host_type = {
	.read = read_host,
	.accepted = "an IPv4 or IPv6 address that is not multicast, without a port",
};
const struct value_type hosts_type = {
	.read = read_one_of_hosts,
	.accepted = "an IPv4 address, an IPv6 address or one of each, not multicast",
	.list = LIST_IN_FIELD,
};
const struct value_type host_and_port_type = {
	.read = read_host_and_port,
	.accepted = "an IP address that is not multicast, with or without a port, such as "
		    "192.0.2.1 or [2001:db8::1]:5080",
};
const struct value_type network_type = {
	.read = read_network,
	.accepted = "an IP address, or a network such as 10.0.0.0/8 or fd00::/8",
};
const struct value_type port_type = { .read = read_port, .accepted = "a port from 1 to 65535" };
const struct value_type port_range_type = {
	.read = read_port_range,
	.accepted = "a range of at least 4 ports from 1 to 65535, such as 20000-29999",
};
const struct value_type domain_type = {
	.read = read_domain,
	.accepted = "a domain such as mcptt.example",
};
const struct value_type identity_type = {
	.read = read_identity,
	.accepted = "a sip:, sips: or tel: URI of at most 255 characters, such as "
		    "sip:name@mcptt.example",
};
const struct value_type identities_type = {
	.read = read_identity,
	.accepted = "URIs such as sip:name@mcptt.example, with spaces between them",
	.list = LIST_OF_STRINGS,
};
const struct value_type next_hop_type = {
	.read = read_next_hop,
	.accepted = "a sip: or sips: URI such as sip:192.0.2.1:5060;transport=tcp",
};
const struct value_type codec_type = {
	.read = read_codec,
	.accepted = "an SDP encoding name such as AMR-WB",
};
const struct value_type codecs_type = {
	.read = read_codec,
	.accepted = "SDP encoding names such as AMR-WB, with spaces between them",
	.list = LIST_OF_STRINGS,
};
const struct value_type multicast_type = {
	.read = read_multicast,
	.accepted = "a multicast address such as 239.1.1.1 or ff15::1",
};
const struct value_type path_type = {
	.read = read_path,
	.accepted = "a path, which may be relative to this file",
};
const struct value_type quotable_type = {
	.read = read_quotable,
	.accepted = "1 to 255 printable ASCII characters, without quotes or backslashes",
};
const struct value_type quotables_type = {
	.read = read_quotable,
	.accepted =
		"words of printable ASCII without quotes or backslashes, with spaces between them",
	.list = LIST_OF_STRINGS,
};
const struct value_type text_type = { .read = read_text, .accepted = "at least one character" };
const struct value_type r_value_type = {
	.read = read_r_value,
	.accepted = "a namespace and a priority with a dot between them, such as mcpttp.15",
};
const struct value_type secret_type = {
	.read = read_text,
	.accepted = "at least one character",
	.secret = true,
};
const struct value_type ha1_type = {
	.read = read_ha1,
	.accepted = "an MD5 hash (32 hex digits), a SHA-256 hash (64) or one of each",
	.list = LIST_IN_FIELD,
	.secret = true,
};
const struct value_type bearer_type = {
	.read = read_bearer,
	.accepted = "printable ASCII characters without spaces",
	.secret = true,
};
