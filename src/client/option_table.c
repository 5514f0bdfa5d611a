/* The options that all commands take. docs/mcptt-ua.1 says more about each. */
#include <sys/stat.h>

#include "mcptt/speech/format.h"
#include "option.h"

#define FLAG(field) OPTION_FLAG, offsetof(struct options, field), 0, 0
#define OF(kind, field) OPTION_##kind, offsetof(struct options, field), 0, 0
#define PRIORITY(field) OPTION_NUMBER, offsetof(struct options, field), 1, 99

static const struct option_spec signing_on[] = {
	{ "config", "FILE", "take the server and the account from a server's file",
	  OF(TEXT, config) },
	{ "as", "ID", "the user's MCPTT ID", OF(TEXT, id) },
	{ "id", "ID", "the same", OF(TEXT, id) },
	{ "server", "ADDRESS[:PORT]", "the server, or the SIP core before it",
	  OF(ADDRESS, server) },
	{ "transport", "udp|tcp|tls", "how to reach it", OF(CHOICE, transport) },
	{ "authorities", "FILE", "whose certificates to trust", OF(TEXT, authorities) },
	{ "server-name", "NAME", "what its certificate must name", OF(TEXT, server_name) },
	{ "local", "ADDRESS[:PORT]", "our own address", OF(ADDRESS, local) },
	{ "psi", "URI", "the participating function", OF(TEXT, psi) },
	{ "pre-established-psi", "URI", "the same, for --pre-established",
	  OF(TEXT, pre_established_psi) },
	{ "public-id", "URI", "the SIP identity, if not the MCPTT ID", OF(TEXT, public_id) },
	{ "username", "NAME", "for digest, if not that identity's", OF(TEXT, username) },
	{ "password", "TEXT", "for digest; or set MCPTT_PASSWORD", OF(TEXT, password) },
	{ "token", "TEXT", "the access token; or set MCPTT_TOKEN", OF(TEXT, token) },
	{ "client-id", "URN", "the MCPTT client ID, if not one of our making",
	  OF(TEXT, client_id) },
	{ "no-register", NULL, "send no REGISTER", FLAG(no_register) },
	{ "affiliate", "GROUP", "affiliate to it; may be repeated", OF(LIST, affiliate) },
	{ 0 },
};

static const struct option_spec calls[] = {
	{ "pre-established", NULL, "call over a pre-established session", FLAG(pre_established) },
	{ "answer", "automatic|manual", "how calls to us are answered", OF(CHOICE, answer) },
	{ "emergency", NULL, "place an emergency call", FLAG(emergency) },
	{ "imminent-peril", NULL, "place an imminent-peril call", FLAG(imminent_peril) },
	{ "resource-priority", "VALUE", "of those two, such as mcpttp.15",
	  OF(TEXT, resource_priority) },
	{ "priority", "N", "the floor priority to ask with", PRIORITY(priority) },
	{ "emergency-priority", "N", "the same, in an emergency", PRIORITY(emergency_priority) },
	{ "no-queueing", NULL, "be denied a taken floor, not queued for it", FLAG(no_queueing) },
	{ "codec", "NAME", "offer AMR-WB, PCMU or PCMA first", OF(TEXT, codec) },
	{ "packing", "octet-aligned|bandwidth-efficient", "only that one, of AMR-WB",
	  OF(CHOICE, packing) },
	{ "keys", "FOLDER", "secure private calls, with keys from mcptt-kms", OF(TEXT, keys) },
	{ "allow-unsecured", NULL, "with --keys, take private calls that have no key",
	  FLAG(allow_unsecured) },
	{ 0 },
};

static const struct option_spec sound[] = {
	{ "say", "FILE", "talk once, and leave", OF(TEXT, say) },
	{ "stay", NULL, "do not leave after --say", FLAG(stay) },
	{ "record", "FILE", "write what the others say, as WAV", OF(TEXT, record) },
	{ "device", "NAME", "the ALSA microphone and speaker, or none", OF(TEXT, device) },
	{ 0 },
};

static const struct option_spec output[] = {
	{ "json", NULL, "write each event as a line of JSON", FLAG(json) },
	{ "trace", NULL, "log every SIP message to stderr", FLAG(trace) },
	{ "timeout", "DURATION", "leave after that long, such as 30s", OF(DURATION, timeout) },
	{ 0 },
};

const struct option_group common_options[] = {
	{ "Signing on", signing_on },
	{ "Calls", calls },
	{ "Sound", sound },
	{ "Scripts", output },
	{ 0 },
};

static bool is_same_file(const char *one, const char *other)
{
	struct stat a, b;

	return one && other && stat(one, &a) == 0 && stat(other, &b) == 0 && S_ISREG(a.st_mode) &&
	       a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

enum outcome options_check(const struct options *options)
{
	struct speech_format format;

	if (options->emergency && options->imminent_peril)
		return complain(OUTCOME_USAGE, "give --emergency or --imminent-peril, not both");
	if (options->codec && !speech_format_named(&format, options->codec))
		return complain(OUTCOME_USAGE, "--codec takes AMR-WB, PCMU or PCMA");
	if (options->allow_unsecured && !options->keys)
		return complain(OUTCOME_USAGE, "--allow-unsecured goes only with --keys");
	if (is_same_file(options->record, options->say) ||
	    is_same_file(options->record, options->config))
		return complain(OUTCOME_USAGE, "--record would overwrite %s, which is to be read",
		                options->record);
	return OUTCOME_SUCCESS;
}
