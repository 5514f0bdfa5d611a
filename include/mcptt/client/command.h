/* The command line of mcptt-ua: its commands, their options, and how a run can end. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/address.h"
#include "mcptt/base/macros.h"
#include "mcptt/directory/directory.h"

/* The exit status. */
enum outcome {
	OUTCOME_SUCCESS,
	OUTCOME_FAILURE, /* on this machine: a file, a port, memory */
	OUTCOME_USAGE,
	OUTCOME_NO_SERVER,
	OUTCOME_NOT_SIGNED_ON,
	OUTCOME_CALL_REFUSED,
	OUTCOME_NO_FLOOR,
	OUTCOME_UNFINISHED, /* the call or the run ended before what was asked for was done */
};

/* The type of the field that an option sets. */
enum option_kind {
	OPTION_FLAG,     /* bool */
	OPTION_TEXT,     /* const char * */
	OPTION_LIST,     /* struct string_list: the option may be repeated */
	OPTION_NUMBER,   /* uint32_t, from `least` to `most` */
	OPTION_DURATION, /* uint32_t: milliseconds, written as 500ms, 30s or 5m */
	OPTION_ADDRESS,  /* struct address: numeric, with or without a port */
	OPTION_CHOICE,   /* uint32_t: which of the words in `value`, "a|b|c", counted from 1 */
};

/* A table of them ends with a zeroed one. */
struct option_spec {
	const char *name;
	const char *value; /* as --help shows it; NULL for a flag */
	const char *help;
	enum option_kind kind;
	size_t offset;
	uint32_t least, most;
};

/* The values of choices. 0 always means that the option was not given. */
enum {
	CHOSE_UDP = 1,
	CHOSE_TCP,
	CHOSE_TLS,
};

enum packing {
	PACKING_BOTH,
	PACKING_OCTET_ALIGNED,
	PACKING_BANDWIDTH_EFFICIENT,
};

enum commencement {
	COMMENCEMENT_UNSTATED,
	COMMENCEMENT_AUTOMATIC,
	COMMENCEMENT_MANUAL,
	COMMENCEMENT_FORCED,
};

/* What every command takes. An option that was not given is zero. */
struct options {
	const char *target; /* the command's argument */

	const char *config;
	const char *id; /* --as or --id */
	struct address server;
	struct address local;
	const char *authorities;
	const char *server_name;
	const char *psi;
	const char *pre_established_psi;
	const char *public_id;
	const char *username;
	const char *password;
	const char *token;
	const char *client_id;
	struct string_list affiliate;

	const char *resource_priority;
	const char *codec;
	const char *keys;

	const char *say;
	const char *record;
	const char *device;

	uint32_t transport;
	uint32_t answer;  /* enum commencement */
	uint32_t packing; /* enum packing */
	uint32_t priority;
	uint32_t emergency_priority;
	uint32_t timeout;

	bool no_register;
	bool pre_established;
	bool emergency;
	bool imminent_peril;
	bool no_queueing;
	bool allow_unsecured;
	bool stay;
	bool json;
	bool trace;
};

struct command {
	const char *name;
	const char *argument; /* as --help shows it; NULL if it takes none */
	const char *help;
	/* Its own options, if it has any: they set fields of a copy of `defaults`. */
	const struct option_spec *options;
	const void *defaults;
	size_t size;
	enum outcome (*run)(const struct options *options, const void *own);
};

extern const struct command group_command, private_command, ambient_command, listen_command;
extern const struct command off_network_command, load_command;

/* Reads the command line, and runs the command that it names. `commands` ends with NULL. */
enum outcome command_line_run(const struct command *const *commands, int argc, char **argv);
/* Says on stderr why the run ends, and returns `outcome`. A peer's text is safe in it. */
enum outcome complain(enum outcome outcome, const char *format, ...) PRINTF_LIKE(2, 3);
