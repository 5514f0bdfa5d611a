#include "profile.h"

#include <stdlib.h>
#include <string.h>

#include "client_id.h"
#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"
#include "option.h"

enum {
	SIP_PORT = 5060,
	SIPS_PORT = 5061,
	REGISTRATION_SECONDS = 600,
	PROBE_INTERVAL = 60000, /* ms */
};

static enum outcome check_memory(const struct profile *profile)
{
	return profile->arena.failed ? complain(OUTCOME_FAILURE, "out of memory") : OUTCOME_SUCCESS;
}

static const char *complete(struct profile *profile, const char *name)
{
	if (strchr(name, ':'))
		return name;
	if (strchr(name, '@'))
		return arena_printf(&profile->arena, "sip:%s", name);
	return profile->domain ? arena_printf(&profile->arena, "sip:%s@%s", name, profile->domain)
	                       : NULL;
}

enum outcome profile_open(struct profile *profile, const struct options *options)
{
	struct uri id;

	*profile = (struct profile){ .options = options };
	if (options->config) {
		profile->directory = directory_load(options->config, stderr);
		if (!profile->directory)
			return complain(OUTCOME_FAILURE, "cannot use %s", options->config);
		profile->domain = profile->directory->domain;
	} else if (options->id && uri_parse(&id, complete(profile, options->id)) && id.host[0]) {
		profile->domain = arena_strdup(&profile->arena, id.host);
	}
	return check_memory(profile);
}

void profile_free(struct profile *profile)
{
	directory_unref(profile->directory);
	arena_free(&profile->arena);
}

const char *profile_id(struct profile *profile, const char *name)
{
	const char *id = complete(profile, name);
	struct uri uri;

	if (uri_parse(&uri, id) && uri.user[0])
		return id;
	complain(OUTCOME_USAGE, "\"%s\" is no ID: write one as sip:NAME@DOMAIN", name);
	return NULL;
}

const struct group *profile_group(const struct profile *profile, const char *id)
{
	return profile->directory ? directory_group(profile->directory, id) : NULL;
}

static const char *either(const char *first, const char *second)
{
	return first ? first : second;
}

/* A user who can register does, on any port. Only one who cannot needs its fixed contact. */
static void take_contact(struct profile *profile, const struct user *user, struct account *account)
{
	const struct sip_login_settings *login = &account->login;
	bool has_secret = login->password || login->ha1_md5 || login->ha1_sha_256;
	struct uri contact;

	if ((has_secret && account->registers) || address_family(&profile->options->local) ||
	    !uri_parse(&contact, user->contact) ||
	    !address_parse(&account->contact, contact.host, contact.port ? contact.port : SIP_PORT))
		return;
	account->registers = false;
	account->contact_transport =
		str_equal(contact.transport, "tcp") ? TRANSPORT_TCP : TRANSPORT_UDP;
}

static enum outcome take_identities(struct profile *profile, const struct user *user,
                                    struct account *account)
{
	const struct options *options = profile->options;
	struct uri public_id;

	account->public_id = either(options->public_id, either(user->public_id, account->id));
	if (!uri_parse(&public_id, account->public_id) || !public_id.user[0])
		return complain(OUTCOME_USAGE, "--public-id takes a URI such as sip:NAME@DOMAIN");
	account->client_id = either(options->client_id, client_id_of(&profile->arena, account->id));
	account->token = either(options->token, either(getenv("MCPTT_TOKEN"), user->token));
	account->login.contact_user = arena_strdup(&profile->arena, public_id.user);
	account->login.username = either(options->username, account->login.contact_user);
	account->login.password = either(options->password, getenv("MCPTT_PASSWORD"));
	if (!account->login.password) {
		account->login.password = user->password;
		account->login.ha1_md5 = user->ha1_md5;
		account->login.ha1_sha_256 = user->ha1_sha_256;
	}
	return OUTCOME_SUCCESS;
}

enum outcome profile_account(struct profile *profile, const char *name, struct account *out)
{
	static const struct user unknown;
	const struct options *options = profile->options;

	if (!name)
		return complain(OUTCOME_USAGE, "say who you are, with --as ID");
	*out = (struct account){ .id = profile_id(profile, name),
		                 .registers = !options->no_register };
	if (!out->id)
		return OUTCOME_USAGE;

	const struct user *user =
		profile->directory ? directory_user(profile->directory, out->id) : &unknown;
	if (!user)
		return complain(OUTCOME_USAGE, "%s has no user %s", options->config, out->id);

	enum outcome outcome = take_identities(profile, user, out);
	if (outcome)
		return outcome;
	take_contact(profile, user, out);
	out->manual_answer =
		options->answer ? options->answer == COMMENCEMENT_MANUAL : user->manual_answer;
	for (size_t i = 0; i < options->affiliate.count; i++) {
		const char *group = profile_id(profile, options->affiliate.items[i]);

		if (!group)
			return OUTCOME_USAGE;
		profile_affiliate(profile, out, group);
	}
	return check_memory(profile);
}

void profile_affiliate(struct profile *profile, struct account *account, const char *group_id)
{
	if (!uri_list_has(&account->groups, group_id))
		string_list_append(&account->groups, group_id, &profile->arena);
}

void profile_affiliate_all(struct profile *profile, struct account *account)
{
	const struct directory *directory = profile->directory;
	const struct user *user = directory ? directory_user(directory, account->id) : NULL;

	if (!user)
		return;
	for (size_t i = 0; i < user->implicit_affiliations.count; i++)
		profile_affiliate(profile, account, user->implicit_affiliations.items[i]);
	for (size_t i = 0; i < directory->group_count; i++) {
		const struct group *group = directory_group_at(directory, i);

		if (group_find_member(group, user->id))
			profile_affiliate(profile, account, group->id);
	}
}

static enum transport transport_asked_for(const struct options *options,
                                          const struct account *account)
{
	static const enum transport chosen[] = { [CHOSE_UDP] = TRANSPORT_UDP,
		                                 [CHOSE_TCP] = TRANSPORT_TCP,
		                                 [CHOSE_TLS] = TRANSPORT_TLS };

	if (options->transport)
		return chosen[options->transport];
	return account ? account->contact_transport : 0;
}

/* The first that has the transport and the family, as far as those are settled. */
static bool choose_listener(const struct sip_config *config, struct sip_user_agent_settings *sip)
{
	int family = address_family(&sip->local);

	for (size_t i = 0; i < config->listener_count; i++) {
		const struct listen_config *listener = &config->listeners[i];
		unsigned usable = listener->transports & (sip->transport ? sip->transport : ~0U);

		if (usable && (!family || family == address_family(&listener->advertise))) {
			sip->server = listener->advertise;
			sip->transport = usable & -usable; /* UDP before TCP before TLS */
			return true;
		}
	}
	return false;
}

static enum outcome find_server(const struct profile *profile, struct sip_user_agent_settings *sip)
{
	const struct options *options = profile->options;

	if (address_family(&options->server)) {
		sip->transport = sip->transport ? sip->transport : TRANSPORT_UDP;
		sip->server = options->server;
		if (!address_port(&sip->server))
			sip->server = address_with_port(&sip->server,
			                                sip->transport == TRANSPORT_TLS ? SIPS_PORT
			                                                                : SIP_PORT);
		return OUTCOME_SUCCESS;
	}
	if (!profile->directory)
		return complain(OUTCOME_USAGE,
		                "name a server, with --server ADDRESS or --config FILE");
	if (!choose_listener(&profile->directory->sip, sip))
		return complain(OUTCOME_USAGE,
		                "%s has no <listen> for that transport and address family",
		                options->config);
	return OUTCOME_SUCCESS;
}

static const char *first_of(const struct string_list *list)
{
	return list->count ? list->items[0] : NULL;
}

static void take_defaults(struct profile *profile, struct service *service)
{
	const struct directory *directory = profile->directory;

	if (directory) {
		service->psi = first_of(&directory->participating.psis);
		service->pre_established_psi =
			first_of(&directory->participating.pre_established_psis);
		service->resource_priority = directory->resource_priority;
		service->sip.authorities =
			either(directory->sip.tls.authorities, directory->sip.tls.certificate);
		service->sip.t1 = directory->sip.t1;
		service->sip.probe_interval = directory->sip.probe_interval;
		return;
	}
	service->sip.probe_interval = PROBE_INTERVAL;
	service->resource_priority =
		(struct resource_priority_config){ "mcpttp.0", "mcpttp.8", "mcpttp.15" };
	if (profile->domain) {
		service->psi =
			arena_printf(&profile->arena, "sip:participating@%s", profile->domain);
		service->pre_established_psi =
			arena_printf(&profile->arena, "sip:pre-established@%s", profile->domain);
	}
}

enum outcome profile_service(struct profile *profile, const struct account *account,
                             struct service *out)
{
	const struct options *options = profile->options;
	bool fixed = account && address_family(&account->contact);
	struct uri psi;

	*out = (struct service){ .sip = { .local = fixed ? account->contact : options->local,
		                          .transport = transport_asked_for(options, account),
		                          .server_name = options->server_name },
		                 .registration_seconds = REGISTRATION_SECONDS };
	take_defaults(profile, out);
	out->sip.authorities = either(options->authorities, out->sip.authorities);
	out->psi = either(options->psi, out->psi);
	out->pre_established_psi = either(options->pre_established_psi, out->pre_established_psi);
	if (options->resource_priority)
		out->resource_priority.emergency = out->resource_priority.imminent_peril =
			options->resource_priority;

	if (options->pre_established && !uri_parse(&psi, out->pre_established_psi))
		return complain(OUTCOME_USAGE, "--pre-established needs --pre-established-psi URI");
	if (!uri_parse(&psi, out->psi))
		return complain(OUTCOME_USAGE, "name the participating function, with --psi URI");
	out->sip.domain = either(profile->domain, arena_strdup(&profile->arena, psi.host));

	enum outcome outcome = find_server(profile, &out->sip);
	return outcome ? outcome : check_memory(profile);
}

enum urgency profile_urgency(const struct profile *profile)
{
	if (profile->options->emergency)
		return URGENCY_EMERGENCY;
	return profile->options->imminent_peril ? URGENCY_IMMINENT_PERIL : URGENCY_NORMAL;
}

/* TS 24.380 6.2.1: a priority that pre-empts is asked for only at the user's wish. */
uint8_t profile_priority(const struct profile *profile, const char *user_id, const char *group_id)
{
	const struct group *group = profile_group(profile, group_id);
	const struct member *member = group ? group_find_member(group, user_id) : NULL;

	if (profile->options->priority || !member)
		return (uint8_t)profile->options->priority;

	uint32_t pre_empting = profile->directory->floor.pre_empt_from;
	if (member->priority < pre_empting)
		return member->priority;
	return pre_empting ? (uint8_t)(pre_empting - 1) : 0;
}
