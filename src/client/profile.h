/*
 * What a client knows before it starts: the service, and its user's account there. Each comes from
 * the command line, and else from the server's file. Functions that give an outcome have
 * complained.
 */
#pragma once

#include "mcptt/base/arena.h"
#include "mcptt/client/command.h"
#include "mcptt/floor/settings.h"
#include "mcptt/sip/user_agent.h"

/* A zeroed one may be freed. */
struct profile {
	struct arena arena;
	const struct options *options;
	const struct directory *directory; /* NULL without --config */
	const char *domain;                /* NULL if neither the file nor the ID gives one */
};

struct service {
	struct sip_user_agent_settings sip;
	const char *psi;
	const char *pre_established_psi; /* NULL if the server has none */
	struct resource_priority_config resource_priority;
	uint32_t registration_seconds;
};

/* Its strings last as long as the profile. */
struct account {
	const char *id;
	const char *public_id;
	const char *client_id;
	const char *token; /* may be NULL */
	struct sip_login_settings login;
	bool registers;
	struct address contact; /* where the server's file expects the client; else "none" */
	enum transport contact_transport;
	bool manual_answer;
	struct string_list groups; /* those to affiliate to */
};

/* Loads the server's file, if one was named. */
enum outcome profile_open(struct profile *profile, const struct options *options);
void profile_free(struct profile *profile);

/* "fire" stands for sip:fire@DOMAIN. NULL, after a complaint, for what is no ID either way. */
const char *profile_id(struct profile *profile, const char *name);
/* NULL unless the server's file has it. */
const struct group *profile_group(const struct profile *profile, const char *id);
/* The account of that MCPTT ID or name, with the groups of --affiliate. */
enum outcome profile_account(struct profile *profile, const char *name, struct account *out);
/* Adds a group to those of the account, unless it is there. */
void profile_affiliate(struct profile *profile, struct account *account, const char *group_id);
/* Likewise, each group that the server's file gives the user. */
void profile_affiliate_all(struct profile *profile, struct account *account);
/* `account` may be NULL. If it has a fixed contact, that is where the client listens. */
enum outcome profile_service(struct profile *profile, const struct account *account,
                             struct service *out);
/* Of the calls that the user places. */
enum urgency profile_urgency(const struct profile *profile);
/* The floor priority to ask with, in a group or (NULL) a private call; 0: none. */
uint8_t profile_priority(const struct profile *profile, const char *user_id, const char *group_id);
