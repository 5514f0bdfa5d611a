/* One piece of the client's state at the server (RFC 3903), kept up for as long as it runs. */
#pragma once

#include "ending.h"
#include "mcptt/sip/transaction.h"

/* TS 24.379 7.2.2 and 9.2.1.2: the interval that stands for "until it is withdrawn". */
#define EXPIRES_NEVER UINT32_MAX

struct agent;

struct publication_kind {
	const char *package;
	void (*write_state)(const struct agent *agent, struct sip_draft *draft);
	/* After each request. `failure` is NULL if the server took it. */
	void (*settled)(struct agent *agent, const struct ending *failure);
};

struct publication {
	struct agent *agent;
	const struct publication_kind *kind;
	struct sip_client_transaction *transaction;
	char *entity_tag;
	bool withdrawn;
	struct timer refresh;
};

void publication_init(struct publication *publication, struct agent *agent,
                      const struct publication_kind *kind);
/* Safe on a zeroed one. */
void publication_free(struct publication *publication);
/* Sends the whole state, unless a request is under way. */
void publication_send(struct publication *publication);
/* False if there is nothing to withdraw. */
bool publication_withdraw(struct publication *publication);
