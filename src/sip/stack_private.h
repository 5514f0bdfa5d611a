/* What the files of this module share. */
#pragma once

#include <sys/queue.h>

#include "authenticator.h"
#include "mcptt/sip/stack.h"
#include "overload.h"
#include "pump.h"
#include "sofia.h"
#include "survival.h"

#define ALLOWED_METHODS                                                                            \
	"INVITE, ACK, CANCEL, BYE, UPDATE, PRACK, OPTIONS, REGISTER, PUBLISH, SUBSCRIBE, NOTIFY, " \
	"MESSAGE, INFO, REFER"
#define SUPPORTED_EXTENSIONS                                                                       \
	"timer, 100rel, path, tdialog, norefersub, multiple-refer, resource-priority, answermode"

/* nta keeps pointers to these. */
struct listener_names {
	struct address_text ident;
	char advertised_port[sizeof("65535")];
};

/* All that a user agent talks to. */
struct only_server {
	struct address address;
	const char *next_hop; /* NULL in a server */
	const char *name;     /* in its certificate, or NULL */
};

struct sip_stack {
	su_home_t home[1];
	struct loop *loop;
	const struct directory *directory; /* NULL in a user agent */
	struct sip_config config;          /* the listeners are our own copy */
	const char *domain;
	struct only_server server;
	struct pump pump;
	msg_mclass_t *parser;
	nta_agent_t *agent;
	struct listener_names *listener_names;
	SLIST_HEAD(, tls_listener) tls_listeners;
	size_t remote_cseq_offset;
	struct authenticator authenticator;
	sip_request_handler *handler;
	void *owner;
	LIST_HEAD(, sip_dialog) dialogs;
	size_t dialog_count;
	struct task *when_idle;
	struct far_user *far_users;
	struct survival survival;
	uint64_t refusals[SIP_LAST_REFUSAL - SIP_FIRST_REFUSAL + 1];
	struct overload overload;
};

struct sip_received {
	struct sip_stack *stack;
	msg_t *msg; /* NULL for a response that nta made up */
	const sip_t *sip;
	struct address source;
	tport_t *tport;          /* the socket or connection that it came by */
	const struct user *user; /* proved by digest */
	bool excess;
	/* In a dialog, or after received_make_stateful(). Whoever keeps it sets this to NULL. */
	nta_incoming_t *transaction;
};

/* Set `config` and `domain`, then open it. sip_stack_stop() frees it. */
struct sip_stack *stack_new(struct loop *loop);
int stack_open(struct sip_stack *stack);
/* Gives nta the timers and sizes of `config`. */
void stack_tune_agent(struct sip_stack *stack);
bool stack_is_user_agent(const struct sip_stack *stack);
/* 64*T1, in milliseconds: how long a transaction may take. */
uint64_t stack_patience(const struct sip_stack *stack);
/* Allow and Supported, of a server or a user agent. */
void stack_describe(const struct sip_stack *stack, struct sip_draft *draft);
bool stack_trusts(const struct sip_stack *stack, const struct address *source);

void stack_count_refusal(struct sip_stack *stack, int status);

/* Takes over the caller's reference to `msg`. */
struct sip_received received_wrap(struct sip_stack *stack, msg_t *msg, const sip_t *sip);
/* The request that nta gives to a leg's callback. */
struct sip_received received_in_dialog(struct sip_stack *stack, nta_incoming_t *transaction,
                                       const sip_t *sip);
/* The response that nta gives to a transaction's callback, unless nta_sip_is_internal(). */
struct sip_received received_response(struct sip_stack *stack, nta_outgoing_t *transaction,
                                      const sip_t *sip);
void received_release(struct sip_received *message);
/* Whether a URI of the message is a sip one, or a sips one that came over TLS. */
bool received_can_use(const struct sip_received *message, const url_t *url);
/* Why the message's Contact could not be the target of a dialog, or NULL. */
const char *received_contact_fault(const struct sip_received *message);
/* Its Contact, or NULL if that has a fault. */
const sip_contact_t *received_target(const struct sip_received *message);
/*
 * Gives a request outside a dialog a transaction with a To tag, unless it has one already, as every
 * authenticated request does. Returns that tag, or NULL for lack of memory.
 */
const char *received_make_stateful(struct sip_received *request);

/* RFC 3261 8.2.1-8.2.2, for requests in and outside dialogs. False after refusing the request. */
bool screen_request(struct sip_received *request);
/* The first of those checks: whether the headers that we rely on could be read. */
bool screen_syntax(struct sip_received *request);
