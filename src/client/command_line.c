/* From the arguments to a command and its settings; and --help. */
#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "option.h"

enum {
	OPTIONS_MAX = 96,
	HELP_COLUMN = 31,
};

/* Which options are the command's own is known only once the command is, and it may come last. */
struct given {
	const char *name;
	const char *value;
};

struct command_line {
	struct arena arena;
	const struct command *const *commands;
	struct option known[OPTIONS_MAX + 1];
	size_t known_count;
	struct given *given;
	size_t given_count;
};

static void explain(int indent, const char *prefix, const char *name, const char *value,
                    const char *help)
{
	int width = printf("%*s%s%s %s", indent, "", prefix, name, value ? value : "");

	if (width >= HELP_COLUMN) {
		putchar('\n');
		width = 0;
	}
	printf("%*s%s\n", HELP_COLUMN - width, "", help);
}

static void explain_options(int indent, const struct option_spec *table)
{
	for (; table && table->name; table++)
		explain(indent, "--", table->name, table->value, table->help);
}

static void show_help(const struct command *const *commands)
{
	puts("Usage: mcptt-ua --config FILE --as ID [OPTION]... COMMAND\n"
	     "   or: mcptt-ua --server ADDRESS --id ID --password TEXT [OPTION]... COMMAND\n"
	     "An MCPTT client (3GPP TS 24.379, 24.380). NAME stands for the ID sip:NAME@DOMAIN.\n"
	     "\nCommands:");
	for (; *commands; commands++) {
		explain(2, "", (*commands)->name, (*commands)->argument, (*commands)->help);
		explain_options(4, (*commands)->options);
	}
	for (const struct option_group *group = common_options; group->title; group++) {
		printf("\n%s:\n", group->title);
		explain_options(2, group->options);
	}
	explain(2, "-h, --", "help", NULL, "show this text");
	explain(2, "--", "version", NULL, "show the version");
	puts("\nIn a terminal the space bar starts and stops talking. Otherwise each line of input "
	     "is\n"
	     "one of: press, release, say FILE, position, answer, hang-up, emergency,\n"
	     "imminent-peril, cancel, wait EVENT, sleep DURATION, quit.\n"
	     "\nExit status: 0 success, 1 local failure, 2 usage, 3 no server, 4 not signed on,\n"
	     "5 call refused, 6 floor denied or revoked, 7 ended before all was done.");
}

static void learn(struct command_line *line, const struct option_spec *table)
{
	for (; table && table->name && line->known_count < OPTIONS_MAX; table++)
		line->known[line->known_count++] =
			(struct option){ .name = table->name,
			                 .has_arg =
			                         table->value ? required_argument : no_argument };
}

static void learn_all(struct command_line *line)
{
	line->known[line->known_count++] = (struct option){ .name = "help", .val = 'h' };
	line->known[line->known_count++] = (struct option){ .name = "version", .val = 'v' };
	for (const struct option_group *group = common_options; group->title; group++)
		learn(line, group->options);
	for (const struct command *const *command = line->commands; *command; command++)
		learn(line, (*command)->options);
}

static enum outcome take_given(struct command_line *line, const struct given *given,
                               const struct command *command, struct options *options, void *own)
{
	const struct option_spec *option = option_find(command->options, given->name);

	if (option)
		return option_take(option, given->value, own, &line->arena);
	for (const struct option_group *group = common_options; group->title; group++) {
		option = option_find(group->options, given->name);
		if (option)
			return option_take(option, given->value, options, &line->arena);
	}
	return complain(OUTCOME_USAGE, "--%s does not go with %s", given->name, command->name);
}

static enum outcome run(struct command_line *line, const struct command *command,
                        const char *target)
{
	struct options options = { .target = target };
	void *own = arena_alloc(&line->arena, command->size + 1);
	enum outcome outcome = own ? OUTCOME_SUCCESS : complain(OUTCOME_FAILURE, "out of memory");

	if (own && command->defaults)
		memcpy(own, command->defaults, command->size);
	for (size_t i = 0; i < line->given_count && !outcome; i++)
		outcome = take_given(line, &line->given[i], command, &options, own);
	if (!outcome)
		outcome = options_check(&options);
	return outcome ? outcome : command->run(&options, own);
}

static enum outcome run_named(struct command_line *line, int count, char **words)
{
	const struct command *const *command = line->commands;

	if (count == 0)
		return complain(OUTCOME_USAGE, "a command is missing");
	while (*command && !str_equal((*command)->name, words[0]))
		command++;
	if (!*command)
		return complain(OUTCOME_USAGE, "there is no command \"%s\"", words[0]);
	if (!(*command)->argument && count > 1)
		return complain(OUTCOME_USAGE, "%s takes no argument", words[0]);
	if ((*command)->argument && count != 2)
		return complain(OUTCOME_USAGE, "%s takes one %s", words[0], (*command)->argument);
	return run(line, *command, words[1]);
}

static enum outcome read_and_run(struct command_line *line, int argc, char **argv)
{
	int index;
	int found;

	while ((found = getopt_long(argc, argv, "h", line->known, &index)) == 0)
		line->given[line->given_count++] =
			(struct given){ line->known[index].name, optarg };
	if (found == -1)
		return run_named(line, argc - optind, argv + optind);
	if (found == 'h')
		show_help(line->commands);
	else if (found == 'v')
		puts("mcptt-ua " MCPTT_VERSION);
	return found == '?' ? OUTCOME_USAGE : OUTCOME_SUCCESS;
}

enum outcome command_line_run(const struct command *const *commands, int argc, char **argv)
{
	struct command_line line = { .commands = commands };

	line.given = arena_alloc(&line.arena, (size_t)argc * sizeof(*line.given));
	if (!line.given)
		return complain(OUTCOME_FAILURE, "out of memory");
	learn_all(&line);

	enum outcome outcome = read_and_run(&line, argc, argv);
	if (outcome == OUTCOME_USAGE)
		fputs("Try 'mcptt-ua --help'.\n", stderr);
	arena_free(&line.arena);
	return outcome;
}
