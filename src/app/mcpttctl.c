/* The command line of the operator's tool. */
#include <errno.h>
#include <getopt.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>

#include "mcptt/ctl/ctl.h"

enum {
	KEEP_GOING = -1,
	FILTER = 'f',
};

static const char usage[] = "Usage: mcpttctl [OPTION]... COMMAND [ARGUMENT]\n"
			    "Watches and controls a running mcpttd through its <admin> port.\n"
			    "\n"
			    "Commands:\n";

static const char option_help[] =
	"\n"
	"Options:\n"
	"  -c, --config FILE      the server's configuration, for its address and token\n"
	"      --url URL          its address (the default is http://127.0.0.1:8080)\n"
	"      --token-file FILE  its token; or set MCPTTCTL_TOKEN\n"
	"      --json             the server's own answer, for scripts\n"
	"      --wait             with drain: until the last call has ended\n"
	"  -h, --help             show this text\n"
	"      --version          show the version\n"
	"\n"
	"Filters for lists:\n"
	"      --search TEXT, --user ID, --group ID, --type TYPE, --urgency URGENCY,\n"
	"      --outcome OUTCOME, --signed-on, --limit N, --offset N\n"
	"\n"
	"Exit status: 0 done, 1 refused, 2 wrong command line, 3 server not reached.\n";

static const struct option known_options[] = {
	{ "config", required_argument, NULL, 'c' },
	{ "url", required_argument, NULL, 'u' },
	{ "token-file", required_argument, NULL, 't' },
	{ "json", no_argument, NULL, 'j' },
	{ "wait", no_argument, NULL, 'w' },
	{ "limit", required_argument, NULL, 'l' },
	{ "offset", required_argument, NULL, 'o' },
	{ "signed-on", no_argument, NULL, 's' },
	{ "search", required_argument, NULL, FILTER },
	{ "user", required_argument, NULL, FILTER },
	{ "group", required_argument, NULL, FILTER },
	{ "type", required_argument, NULL, FILTER },
	{ "urgency", required_argument, NULL, FILTER },
	{ "outcome", required_argument, NULL, FILTER },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'v' },
	{ 0 },
};

static int misuse(const char *what)
{
	if (what)
		fprintf(stderr, "mcpttctl: %s\n", what);
	fputs("Try 'mcpttctl --help'.\n", stderr);
	return CTL_MISUSE;
}

static int show_help(void)
{
	fputs(usage, stdout);
	ctl_print_commands();
	fputs(option_help, stdout);
	return CTL_DONE;
}

static int show_version(void)
{
	puts("mcpttctl " MCPTT_VERSION);
	return CTL_DONE;
}

/* KEEP_GOING, or the exit status. */
static int take_option(struct ctl_options *options, int option, const char *name)
{
	const char **texts[] = { ['c'] = &options->config,
		                 ['u'] = &options->url,
		                 ['t'] = &options->token_file,
		                 ['l'] = &options->limit,
		                 ['o'] = &options->offset };

	if (option == 'h')
		return show_help();
	if (option == 'v')
		return show_version();
	if (option == 'j')
		options->json = true;
	else if (option == 'w')
		options->wait = true;
	else if (option == 's')
		ctl_add_filter(options, "signed_on", "true");
	else if (option == FILTER)
		ctl_add_filter(options, name, optarg);
	else if ((size_t)option < COUNT_OF(texts) && texts[option])
		*texts[option] = optarg;
	else
		return misuse(NULL);
	return KEEP_GOING;
}

static int read_arguments(struct ctl_options *options, int argc, char **argv)
{
	int option;
	int index = 0;

	while ((option = getopt_long(argc, argv, "c:h", known_options, &index)) != -1) {
		int status = take_option(options, option, known_options[index].name);

		if (status != KEEP_GOING)
			return status;
	}
	if (optind == argc)
		return misuse("a command is required");
	if (argc - optind > 2)
		return misuse("too many arguments");
	options->command = argv[optind];
	options->argument = argv[optind + 1];
	return KEEP_GOING;
}

int main(int argc, char **argv)
{
	struct ctl_options options = { 0 };
	int status = read_arguments(&options, argc, argv);

	setlocale(LC_CTYPE, "");
	signal(SIGPIPE, SIG_IGN);
	if (status == KEEP_GOING)
		status = (int)ctl_run(&options);
	text_free(&options.filters);
	/* A reader that has seen enough, such as head, is no failure. */
	if ((fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE) {
		perror("mcpttctl: cannot write");
		return CTL_REFUSED;
	}
	return status;
}
