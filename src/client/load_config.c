/* A server's file for a load run. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "load_plan.h"
#include "mcptt/base/random.h"

#define DOMAIN "load.example"

enum {
	SIP_PORT = 5060,
	ADMIN_PORT = 8080,
	PASSWORD_LENGTH = 16,
};

static unsigned port_or(const struct address *address, unsigned otherwise)
{
	return address_port(address) ? address_port(address) : otherwise;
}

/* The media ports end below those that Linux hands out to clients. */
static void write_server(FILE *out, struct address server, const struct address *admin)
{
	if (address_family(&server) == AF_UNSPEC)
		address_parse(&server, "127.0.0.1", 0);
	fprintf(out,
	        "  <sip>\n    <listen address=\"%s\" port=\"%u\" transports=\"udp tcp\"/>\n  "
	        "</sip>\n",
	        address_host(&server).text, port_or(&server, SIP_PORT));
	fprintf(out, "  <media address=\"%s\" ports=\"10000-32767\"/>\n",
	        address_host(&server).text);
	if (address_family(admin) != AF_UNSPEC)
		fprintf(out, "  <admin address=\"%s\" port=\"%u\"/>\n", address_host(admin).text,
		        port_or(admin, ADMIN_PORT));
	fputs("  <participating psi=\"sip:participating@" DOMAIN "\"\n"
	      "                 pre-established-psi=\"sip:pre-established@" DOMAIN "\"/>\n"
	      "  <controlling psi=\"sip:controlling@" DOMAIN "\"/>\n\n",
	      out);
}

static void write_people(FILE *out, const struct load_population *population)
{
	uint64_t members = population->users - 2 * population->pairs;
	char password[PASSWORD_LENGTH + 1];
	unsigned next = 1;

	for (unsigned user = 1; user <= population->users; user++) {
		random_token(password, sizeof(password));
		fprintf(out, "  <user id=\"sip:user%u@" DOMAIN "\" password=\"%s\"/>\n", user,
		        password);
	}
	for (unsigned group = 1; group <= population->groups; group++) {
		fprintf(out, "\n  <group id=\"sip:group%u@" DOMAIN "\" type=\"prearranged\">\n",
		        group);
		for (; next <= members * group / population->groups; next++)
			fprintf(out, "    <member id=\"sip:user%u@" DOMAIN "\"/>\n", next);
		fputs("  </group>\n", out);
	}
}

static enum outcome check(const struct load_population *population)
{
	uint64_t least = 2 * ((uint64_t)population->groups + population->pairs);

	if (population->users < least || population->users < 2)
		return complain(OUTCOME_USAGE,
		                "--users must give two users to each of --groups and of --pairs");
	if (address_family(&population->admin) != AF_UNSPEC &&
	    !address_is_loopback(&population->admin))
		return complain(OUTCOME_USAGE, "--admin takes a loopback address");
	return OUTCOME_SUCCESS;
}

/* It holds passwords, and must not replace a file that somebody has written with care. */
enum outcome load_plan_write(const char *path, const struct load_population *population,
                             const struct options *options)
{
	enum outcome outcome = check(population);

	if (outcome)
		return outcome;

	int fd = strcmp(path, "-") == 0 ? dup(STDOUT_FILENO)
	                                : open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	FILE *out = fd < 0 ? NULL : fdopen(fd, "w");

	if (!out) {
		outcome = complain(OUTCOME_FAILURE, "cannot create %s: %s", path, strerror(errno));
		if (fd >= 0)
			close(fd);
		return outcome;
	}
	fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
	      "<!-- Written by mcptt-ua load. Users who are in no group make private calls. -->\n"
	      "<mcptt-server version=\"1\" domain=\"" DOMAIN "\">\n",
	      out);
	write_server(out, options->server, &population->admin);
	write_people(out, population);
	fputs("</mcptt-server>\n", out);

	bool failed = ferror(out);

	if (fclose(out) != 0 || failed)
		return complain(OUTCOME_FAILURE, "cannot write %s: %s", path, strerror(errno));
	return OUTCOME_SUCCESS;
}
