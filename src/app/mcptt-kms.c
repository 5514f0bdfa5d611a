/* The command line of the laboratory KMS. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "mcptt/keys/keyring.h"
#include "mcptt/keys/kms.h"

enum {
	KEEP_GOING = -1,
	EXIT_USAGE = 2,
	DEFAULT_DAYS = 365,
};

static const char usage[] =
	"Usage: mcptt-kms init FOLDER [--uri NAME] [--domain DOMAIN]...\n"
	"       mcptt-kms issue FOLDER [--days N] MCPTT-ID...\n"
	"       mcptt-kms check FOLDER MCPTT-ID...\n"
	"Makes the keys for secured private calls (3GPP TS 33.180) in a laboratory.\n"
	"\n"
	"  init             make a KMS in FOLDER: its master secrets and its certificate\n"
	"  issue            write each user's keys into FOLDER, or renew them\n"
	"  check            load each user's keys as a client would, and say how long they last\n"
	"\n"
	"      --uri NAME       the name of the KMS; kms.DOMAIN or kms.mcptt.example by default\n"
	"      --domain DOMAIN  a domain of its users, for partners who are given the certificate\n"
	"      --days N         how long the keys last at least; 365 by default\n"
	"  -h, --help           show this text\n"
	"      --version        show the version\n"
	"\n"
	"Only their owner can read the files. A user needs ID.user and *.kms, never "
	"master.secret.\n";

struct arguments {
	const char *uri;
	const char *domains[KMS_DOMAINS_MAX + 1];
	size_t domain_count;
	uint32_t days;
	const char *folder;
	char **users; /* ends with NULL */
};

/* What `issue` and `check` do for one user. */
typedef int user_command(const struct arguments *arguments, const char *user, time_t *expiry,
                         struct text *why);

static int misuse(const char *what)
{
	if (what)
		fprintf(stderr, "mcptt-kms: %s\n", what);
	fputs("Try 'mcptt-kms --help'.\n", stderr);
	return EXIT_USAGE;
}

static int report(struct text *why)
{
	fprintf(stderr, "mcptt-kms: %s\n", text_string(why));
	text_free(why);
	return EXIT_FAILURE;
}

static int init(const struct arguments *arguments)
{
	const char *domain = arguments->domain_count ? arguments->domains[0] : "mcptt.example";
	struct text uri = { 0 };
	struct text why = { 0 };

	if (*arguments->users || arguments->days)
		return misuse("init takes no MCPTT ID and no --days; they are for issue");
	if (arguments->uri)
		text_add(&uri, arguments->uri);
	else
		text_printf(&uri, "kms.%s", domain);

	int err = kms_create(arguments->folder, text_string(&uri), arguments->domains, &why);
	if (!err)
		printf("%s: made the KMS %s\n", arguments->folder, text_string(&uri));
	text_free(&uri);
	return err ? report(&why) : EXIT_SUCCESS;
}

static int issue(const struct arguments *arguments, const char *user, time_t *expiry,
                 struct text *why)
{
	unsigned days = arguments->days ? arguments->days : DEFAULT_DAYS;

	return kms_issue(arguments->folder, user, time(NULL), days, expiry, why);
}

static int check(const struct arguments *arguments, const char *user, time_t *expiry,
                 struct text *why)
{
	struct keyring *keyring;
	int err = keyring_load(&keyring, arguments->folder, user, time(NULL), why);

	if (err)
		return err;
	*expiry = keyring_expiry(keyring);
	keyring_free(keyring);
	return 0;
}

static void print_expiry(const char *user, time_t expiry)
{
	char date[64] = "the far future";
	struct tm fields;

	if (gmtime_r(&expiry, &fields))
		strftime(date, sizeof(date), "%F %R UTC", &fields);
	printf("%s: keys valid until %s\n", user, date);
}

static int for_each_user(const struct arguments *arguments, user_command *command)
{
	int status = EXIT_SUCCESS;

	if (arguments->uri || arguments->domain_count)
		return misuse("--uri and --domain are for init");
	if (!*arguments->users)
		return misuse("name at least one MCPTT ID after the folder");
	for (char **user = arguments->users; *user; user++) {
		struct text why = { 0 };
		time_t expiry;

		if (command(arguments, *user, &expiry, &why) == 0)
			print_expiry(*user, expiry);
		else
			status = report(&why);
	}
	return status;
}

/* KEEP_GOING, or the exit status. */
static int take_option(struct arguments *arguments, int option)
{
	switch (option) {
	case 'u':
		arguments->uri = optarg;
		return KEEP_GOING;
	case 'o':
		if (arguments->domain_count == KMS_DOMAINS_MAX)
			return misuse("a KMS has at most 16 domains");
		arguments->domains[arguments->domain_count++] = optarg;
		return KEEP_GOING;
	case 'd':
		if (!str_to_u32(optarg, strlen(optarg), KMS_DAYS_MAX, &arguments->days) ||
		    !arguments->days)
			return misuse("--days takes a number from 1 to 3660");
		return KEEP_GOING;
	case 'h':
		fputs(usage, stdout);
		return EXIT_SUCCESS;
	case 'v':
		puts("mcptt-kms " MCPTT_VERSION);
		return EXIT_SUCCESS;
	default:
		return misuse(NULL);
	}
}

static int run(const char *command, const struct arguments *arguments)
{
	if (str_equal(command, "init"))
		return init(arguments);
	if (str_equal(command, "issue"))
		return for_each_user(arguments, issue);
	if (!str_equal(command, "check"))
		return misuse("the commands are init, issue and check");
	return arguments->days ? misuse("--days is for issue") : for_each_user(arguments, check);
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "uri", required_argument, NULL, 'u' },
		{ "domain", required_argument, NULL, 'o' },
		{ "days", required_argument, NULL, 'd' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },
		{ 0 },
	};
	struct arguments arguments = { 0 };
	int option;

	while ((option = getopt_long(argc, argv, "h", options, NULL)) != -1) {
		int status = take_option(&arguments, option);

		if (status != KEEP_GOING)
			return status;
	}
	if (argc - optind < 2)
		return misuse("name a command and a folder");
	arguments.folder = argv[optind + 1];
	arguments.users = argv + optind + 2;
	return run(argv[optind], &arguments);
}
