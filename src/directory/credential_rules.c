/* Rules about what proves an identity: certificates and users' secrets. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "rules.h"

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

void check_credentials(const struct item *item, const struct user *user)
{
	unsigned offered = item->snapshot->directory.sip.digest_algorithms;
	unsigned hashed =
		(user->ha1_md5 ? DIGEST_MD5 : 0) | (user->ha1_sha_256 ? DIGEST_SHA_256 : 0);

	if (hashed && user->password)
		problem(item->problems, xml_line(item->node, "ha1"),
		        "<user> has both password and ha1; keep one");
	else if (hashed && offered && !(hashed & offered))
		problem(item->problems, xml_line(item->node, "ha1"),
		        "<user> ha1 is for an algorithm that <sip> digest leaves out; give the "
		        "hash "
		        "for one that it lists");
}
