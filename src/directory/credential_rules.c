/* Rules about what proves an identity: certificates, keys of tokens, and users' secrets. */
#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "rules.h"
#include "value.h"

enum {
	KEY_FILE_MAX = 64 * 1024
};

static const char *system_bundle(void)
{
	static const char *const bundles[] = {
		"/etc/ssl/certs/ca-certificates.crt",
		"/etc/pki/tls/certs/ca-bundle.crt",
		"/etc/ssl/cert.pem",
	};

	for (size_t i = 0; i < COUNT_OF(bundles); i++)
		if (access(bundles[i], R_OK) == 0)
			return bundles[i];
	return NULL;
}

void report_bad_path(const struct item *item, const char *attribute_name, const char *path)
{
	problem(item->problems, xml_line(item->node, attribute_name),
	        "<%s> %s: cannot read \"%s\": %s; give a path, which may be relative to this file",
	        item->node->name, attribute_name, path, strerror(errno));
}

static void check_readable(const struct item *item, const char *attribute_name, const char *path)
{
	if (!path)
		return;
	FILE *file = fopen(path, "re");
	if (!file || (fgetc(file) == EOF && ferror(file)))
		report_bad_path(item, attribute_name, path);
	if (file)
		fclose(file);
}

void tls_rule(const struct item *item)
{
	struct tls_config *tls = &item->snapshot->directory.sip.tls;

	check_readable(item, "certificate", tls->certificate);
	check_readable(item, "key", tls->key);
	check_readable(item, "authorities", tls->authorities);
	if (!tls->key)
		tls->key = tls->certificate;
	if (xml_attribute(item->node, "authorities"))
		return;
	tls->authorities = system_bundle();
	if (!tls->authorities)
		problem(item->problems, item->node->line,
		        "<tls> needs the attribute authorities, since this system has no bundle of "
		        "certificates; give a PEM file, or install ca-certificates");
}

void tokens_rule(const struct item *item)
{
	if (!token_verifier)
		problem(item->problems, item->node->line,
		        "<tokens> needs libjwt, and this program was built without it; install "
		        "libjwt-dev and build again with -Djwt=enabled");
}

/* An editor ends a text with a line break, which is no part of the key. */
static size_t without_line_end(const char *bytes, size_t length)
{
	size_t text = 0;

	while (text < length && isprint((unsigned char)bytes[text]))
		text++;
	for (size_t i = text; i < length; i++)
		if (bytes[i] != '\r' && bytes[i] != '\n')
			return length;
	return text;
}

static bool read_key_file(const struct item *item, struct token_key *key)
{
	char bytes[KEY_FILE_MAX + 1];
	FILE *file = fopen(key->file, "re");
	size_t length = file ? fread(bytes, 1, sizeof(bytes), file) : 0;

	if (!file || ferror(file)) {
		report_bad_path(item, "file", key->file);
	} else if (length > KEY_FILE_MAX) {
		problem(item->problems, xml_line(item->node, "file"),
		        "<key> file: \"%s\" is above 64 KiB; give a file with just the key",
		        key->file);
	} else {
		key->length = without_line_end(bytes, length);
		key->bytes = arena_copy(&item->snapshot->arena, bytes, key->length);
	}
	if (file)
		fclose(file);
	return key->bytes != NULL;
}

void key_rule(const struct item *item)
{
	const struct xml_attribute *algorithm = xml_attribute(item->node, "algorithm");
	struct token_key *key = item->record;

	if (token_verifier && key->file && read_key_file(item, key) && algorithm &&
	    keyword_find(token_algorithm_names, algorithm->value) >= 0)
		token_verifier->prepare_key(item, key);
}

void check_credentials(const struct item *item, const struct user *user)
{
	unsigned offered = item->snapshot->directory.sip.digest_algorithms;
	unsigned hashed =
		(user->ha1_md5 ? DIGEST_MD5 : 0) | (user->ha1_sha_256 ? DIGEST_SHA_256 : 0);

	if (hashed && user->password)
		problem(item->problems, xml_line(item->node, "ha1"),
		        "<%s> has both password and ha1; keep one", item->node->name);
	else if (hashed && offered && !(hashed & offered))
		problem(item->problems, xml_line(item->node, "ha1"),
		        "<%s> ha1 is for an algorithm that <sip> digest leaves out; give the hash "
		        "for one that it lists",
		        item->node->name);
}
