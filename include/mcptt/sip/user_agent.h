/*
 * The stack as a client's: it talks to one server, believes what comes from that host, and refuses
 * the rest. Any number of users may share it.
 */
#pragma once

#include "mcptt/sip/stack.h"

struct sip_user_agent_settings {
	/*
	 * No address: the one on the route to the server. Port 0: any. With UDP or TCP a fixed port
	 * is listened on for both.
	 */
	struct address local;
	struct address server;
	enum transport transport;
	const char *domain;      /* for our Warning headers */
	const char *authorities; /* with TLS: a PEM file, or NULL for the system's */
	const char *server_name; /* with TLS: what its certificate must name; NULL: its address */
	uint32_t t1;             /* milliseconds; 0: the default */
	uint32_t probe_interval; /* milliseconds, for sip_dialog_watch(); 0: never */
};

/* The settings are copied. It logs why it failed. */
int sip_stack_start_user_agent(struct sip_stack **out, struct loop *loop,
                               const struct sip_user_agent_settings *settings);
/* With the port that it got. */
const struct address *sip_stack_address(const struct sip_stack *stack);
/* The `next_hop` of every destination. It lasts as long as the stack. */
const char *sip_stack_next_hop(const struct sip_stack *stack);
/* In place of sip_stack_describe(): a client takes fewer methods and extensions. */
void sip_user_agent_describe(struct sip_draft *draft);

/*
 * One user of the stack. Each request whose destination or dialog has it answers digest challenges
 * (RFC 3261 22.2 and 22.3), and reuses the last nonce. The owner sees a 401 or 407 only if the
 * credentials did not help.
 */
struct sip_login;

struct sip_login_settings {
	const char *contact_user; /* the user part of its Contact, and so of requests to it */
	const char *username;
	const char *password; /* these three may be NULL */
	const char *ha1_md5;
	const char *ha1_sha_256;
};

/* The settings are copied. -EINVAL if one could not stand in a header. */
int sip_login_new(struct sip_login **out, const struct sip_login_settings *settings);
/* What still uses it keeps it alive. Accepts NULL. */
void sip_login_unref(struct sip_login *login);
