/* mcptt-ua load: many simulated users, and the times that they experience. */
#include "load_run.h"

struct settings {
	struct load_settings run;
	const char *write_config;
	struct load_population population;
};

static enum outcome check(const struct options *options, const struct settings *settings)
{
	const struct load_population *population = &settings->population;

	if (population->users || population->groups || population->pairs ||
	    address_family(&population->admin) != AF_UNSPEC)
		return complain(OUTCOME_USAGE,
		                "--users, --groups, --pairs and --admin go with --write-config: "
		                "a run takes its users from --config");
	if (!options->config)
		return complain(
			OUTCOME_USAGE,
			"load needs the server's file, as --config: --write-config makes one");
	if (options->id || options->public_id || options->username || options->client_id ||
	    options->say || options->record || options->keys)
		return complain(OUTCOME_USAGE,
		                "load plays every user and makes its own speech, so it takes no "
		                "identity, --say, --record or --keys");
	if (settings->run.part > settings->run.parts)
		return complain(OUTCOME_USAGE, "--part cannot be above --parts");
	return OUTCOME_SUCCESS;
}

static enum outcome run(const struct options *options, const void *own)
{
	const struct settings *settings = own;
	struct profile profile = { 0 };

	if (settings->write_config)
		return load_plan_write(settings->write_config, &settings->population, options);

	enum outcome outcome = check(options, settings);

	if (!outcome)
		outcome = profile_open(&profile, options);
	if (!outcome)
		outcome = load_run(&profile, &settings->run);
	profile_free(&profile);
	return outcome;
}

enum {
	MILLION = 1000000
};

#define FIELD(name) offsetof(struct settings, name)

static const struct option_spec option_specs[] = {
	{ "duration", "DURATION", "how long calls go on, after signing on (30s)", OPTION_DURATION,
	  FIELD(run.duration), 0, 0 },
	{ "calls", "N", "or until each group and pair has made so many", OPTION_NUMBER,
	  FIELD(run.script.calls), 1, UINT32_MAX },
	{ "bursts", "N", "talk bursts in a call; 0: one endless call (4)", OPTION_NUMBER,
	  FIELD(run.script.bursts), 0, UINT32_MAX },
	{ "talk", "DURATION", "the length of a burst (2s)", OPTION_DURATION, FIELD(run.script.talk),
	  0, 0 },
	{ "pause", "DURATION", "between bursts, and between calls (500ms)", OPTION_DURATION,
	  FIELD(run.script.pause), 0, 0 },
	{ "late", "N", "members who enter each group call late (1)", OPTION_NUMBER,
	  FIELD(run.script.late), 0, MILLION },
	{ "ramp", "DURATION", "over which the first calls are spread (2500ms)", OPTION_DURATION,
	  FIELD(run.ramp), 0, 0 },
	{ "patience", "DURATION", "after which a step of a call has failed (10s)", OPTION_DURATION,
	  FIELD(run.script.patience), 0, 0 },
	{ "max-loss", "PPM", "packets in a million that may be lost (0)", OPTION_NUMBER,
	  FIELD(run.max_loss), 0, MILLION },
	{ "parts", "N", "share the groups and pairs among N processes", OPTION_NUMBER,
	  FIELD(run.parts), 1, MILLION },
	{ "part", "K", "and be number K of them", OPTION_NUMBER, FIELD(run.part), 1, MILLION },
	{ "write-config", "FILE", "only write a new file for a server at --server, with:",
	  OPTION_TEXT, FIELD(write_config), 0, 0 },
	{ "users", "N", "so many users,", OPTION_NUMBER, FIELD(population.users), 2, MILLION },
	{ "pairs", "N", "of whom so many pairs make private calls,", OPTION_NUMBER,
	  FIELD(population.pairs), 0, MILLION },
	{ "groups", "N", "and the rest are shared among so many groups;", OPTION_NUMBER,
	  FIELD(population.groups), 0, MILLION },
	{ "admin", "ADDRESS", "and HTTP on this loopback address", OPTION_ADDRESS,
	  FIELD(population.admin), 0, 0 },
	{ 0 },
};

static const struct settings defaults = {
	.run = { .script = { .bursts = 4,
	                     .talk = 2000,
	                     .pause = 500,
	                     .late = 1,
	                     .patience = 10000 },
	         .duration = 30000,
	         .ramp = 2500,
	         .part = 1,
	         .parts = 1 },
};

const struct command load_command = {
	.name = "load",
	.help = "simulate all the users of a server's file, and time their calls",
	.options = option_specs,
	.defaults = &defaults,
	.size = sizeof(defaults),
	.run = run,
};
