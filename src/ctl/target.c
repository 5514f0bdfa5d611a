#include "target.h"

#include <errno.h>
#include <event2/http.h>
#include <libxml/xmlreader.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mcptt/base/str.h"
#include "output.h"

#define DEFAULT_URL "http://127.0.0.1:8080"
#define LOOPBACK "127.0.0.1"

enum {
	HTTP_PORT = 80,
	LONGEST_TOKEN = 4096,
};

static bool read_url(struct address *out, const char *url)
{
	struct evhttp_uri *uri = evhttp_uri_parse(url);
	const char *host = uri ? evhttp_uri_get_host(uri) : NULL;
	const char *path = host ? evhttp_uri_get_path(uri) : NULL;
	int port = host && evhttp_uri_get_port(uri) > 0 ? evhttp_uri_get_port(uri) : HTTP_PORT;
	bool good = host && str_equal_nocase(evhttp_uri_get_scheme(uri), "http") &&
	            (!*path || str_equal(path, "/")) && !evhttp_uri_get_userinfo(uri) &&
	            address_parse(out, str_equal_nocase(host, "localhost") ? LOOPBACK : host,
	                          (uint16_t)port);

	if (uri)
		evhttp_uri_free(uri);
	if (!good)
		complain("--url takes http://ADDRESS:PORT, with an IP address or localhost");
	return good;
}

static char *attribute(xmlTextReader *reader, const char *name)
{
	xmlChar *value = xmlTextReaderGetAttribute(reader, (const xmlChar *)name);
	char *copy = value ? strdup(str_trim((char *)value)) : NULL;

	xmlFree(value);
	return copy;
}

static bool read_admin(struct target *target, xmlTextReader *reader)
{
	char *host = attribute(reader, "address");
	char *port_text = attribute(reader, "port");
	uint32_t port;
	bool good = port_text && str_to_u32(port_text, strlen(port_text), UINT16_MAX, &port) &&
	            address_parse(&target->address, host ? host : LOOPBACK, (uint16_t)port);

	if (good && address_is_unspecified(&target->address))
		address_parse(&target->address,
		              address_family(&target->address) == AF_INET6 ? "::1" : LOOPBACK,
		              (uint16_t)port);
	target->token = attribute(reader, "token");
	free(host);
	free(port_text);
	return good;
}

static bool is_at_admin(xmlTextReader *reader)
{
	return xmlTextReaderDepth(reader) == 1 &&
	       xmlTextReaderNodeType(reader) == XML_READER_TYPE_ELEMENT &&
	       str_equal((const char *)xmlTextReaderConstLocalName(reader), "admin");
}

/*
 * Reads <admin> and nothing else. A file with mistakes must still lead to its server, which will
 * list them on `reload`.
 */
static bool read_config(struct target *target, const char *path)
{
	if (access(path, R_OK) != 0) {
		complain("cannot read %s: %s", path, strerror(errno));
		return false;
	}

	xmlTextReader *reader = xmlReaderForFile(path, NULL,
	                                         XML_PARSE_NONET | XML_PARSE_RECOVER |
	                                                 XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
	int step = reader ? xmlTextReaderRead(reader) : -1;
	while (step == 1 && !is_at_admin(reader))
		step = xmlTextReaderRead(reader);

	bool good = step == 1 && read_admin(target, reader);
	xmlFreeTextReader(reader);
	if (step < 0)
		complain("%s is not well-formed XML: mcpttd --check says where", path);
	else if (!good)
		complain("%s has no <admin> with a usable address and port", path);
	return good;
}

static bool read_token_file(char **token, const char *path)
{
	FILE *file = fopen(path, "re");
	char line[LONGEST_TOKEN];

	if (!file) {
		complain("cannot read %s: %s", path, strerror(errno));
		return false;
	}

	bool good = fgets(line, sizeof(line), file) && str_replace(token, str_trim(line));
	fclose(file);
	if (!good)
		complain("%s holds no token", path);
	return good;
}

bool target_find(struct target *target, const struct ctl_options *options)
{
	const char *from_environment = getenv("MCPTTCTL_TOKEN");

	if (options->config && !read_config(target, options->config))
		return false;
	if ((options->url || !options->config) &&
	    !read_url(&target->address, options->url ? options->url : DEFAULT_URL))
		return false;
	if (options->token_file)
		return read_token_file(&target->token, options->token_file);
	return !from_environment || !*from_environment ||
	       str_replace(&target->token, from_environment);
}
