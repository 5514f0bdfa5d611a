/*
 * The session that carries call after call on the same ports (TS 24.379 8, TS 24.380 9.2.2).
 * pre_established.c keeps it up, refer.c asks for calls, and connect.c takes the server's word.
 */
#pragma once

#include "call.h"
#include "mcptt/sip/transaction.h"
#include "mcptt/wire/uri.h"

struct pre_established {
	struct agent *agent;
	struct session *session;
	char *uri;                            /* the Contact of the server's answer */
	struct sip_client_transaction *refer; /* the latest */
	struct timer renewal;
	char left[URI_MAX + 1]; /* the call that we left last: its Disconnect may still come */
};

/* The first time, it ends in agent_become_ready() or agent_fail(). */
void pre_established_start(struct agent *agent);
/* It must have no call. Safe on a zeroed one, and twice. */
void pre_established_stop(struct pre_established *pre_established);
/* Ends it likewise, and soon sets up another. */
void pre_established_renew(struct pre_established *pre_established);
bool pre_established_is_up(const struct pre_established *pre_established);
struct wishes pre_established_wishes(const struct agent *agent);

void pre_established_place(struct call *call);
/* Tells the server, and then does as call_end(). */
void pre_established_leave(struct call *call, const struct ending *ending);

/* A re-INVITE that brings a call. */
void pre_established_take_invitation(struct agent *agent, const struct sip_received *invitation,
                                     const struct content *content);
void pre_established_await_connect(struct call *call);
void pre_established_take_control(struct agent *agent, const struct floor_message *message);
