/* The command line of the server. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "mcptt/base/log.h"
#include "mcptt/directory/directory.h"
#include "server.h"

enum {
	KEEP_GOING = -1,
	EXIT_USAGE = 2,
};

static const char usage[] =
	"Usage: mcpttd --config FILE [OPTION]...\n"
	"Runs an MCPTT server (3GPP TS 24.379, 24.380) in the foreground, logging to stderr.\n"
	"\n"
	"  -c, --config FILE      the XML configuration\n"
	"      --check            report every problem in FILE, and exit\n"
	"      --drain            take no new calls until mcpttctl resume\n"
	"      --log-level LEVEL  error, warning, info (the default) or debug\n"
	"      --trace            log every SIP message, without keys and credentials\n"
	"  -h, --help             show this text\n"
	"      --version          show the version\n"
	"\n"
	"SIGTERM and SIGINT end all calls and exit. SIGHUP reloads the configuration.\n"
	"SIGUSR1 turns the SIP trace on and off. SIGUSR2 restarts, keeping the calls in the "
	"store.\n";

struct arguments {
	struct server_options server;
	bool check;
};

static int misuse(const char *what)
{
	if (what)
		fprintf(stderr, "mcpttd: %s\n", what);
	fputs("Try 'mcpttd --help'.\n", stderr);
	return EXIT_USAGE;
}

/* KEEP_GOING, or the exit status. */
static int take_option(struct arguments *arguments, int option)
{
	switch (option) {
	case 'c':
		arguments->server.config = optarg;
		return KEEP_GOING;
	case 'k':
		arguments->check = true;
		return KEEP_GOING;
	case 'd':
		arguments->server.drain = true;
		return KEEP_GOING;
	case 'l':
		return log_set_level(optarg)
		               ? KEEP_GOING
		               : misuse("--log-level takes error, warning, info or debug");
	case 't':
		arguments->server.trace = true;
		return KEEP_GOING;
	case 'h':
		fputs(usage, stdout);
		return EXIT_SUCCESS;
	case 'v':
		puts("mcpttd " MCPTT_VERSION);
		return EXIT_SUCCESS;
	default:
		return misuse(NULL);
	}
}

static int read_arguments(struct arguments *arguments, int argc, char **argv)
{
	static const struct option options[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "check", no_argument, NULL, 'k' },
		{ "drain", no_argument, NULL, 'd' },
		{ "log-level", required_argument, NULL, 'l' },
		{ "trace", no_argument, NULL, 't' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },
		{ 0 },
	};
	int option;

	while ((option = getopt_long(argc, argv, "c:h", options, NULL)) != -1) {
		int status = take_option(arguments, option);

		if (status != KEEP_GOING)
			return status;
	}
	if (optind < argc)
		return misuse("unexpected argument; name the configuration with --config");
	return arguments->server.config ? KEEP_GOING : misuse("--config FILE is required");
}

static bool check(const char *config)
{
	const struct directory *directory = directory_load(config, stderr);

	if (!directory)
		return false;
	printf("%s: ok (users: %zu, groups: %zu, peers: %zu)\n", config, directory->user_count,
	       directory->group_count, directory->peer_count);
	directory_unref(directory);
	return true;
}

int main(int argc, char **argv)
{
	struct arguments arguments = { .server.name = argv[0] };
	int status = read_arguments(&arguments, argc, argv);

	if (status != KEEP_GOING)
		return status;

	bool succeeded =
		arguments.check ? check(arguments.server.config) : server_run(&arguments.server);
	return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
