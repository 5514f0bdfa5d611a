/* SIP transports and transactions on the signalling thread's loop. One stack to a process. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "mcptt/base/loop.h"
#include "mcptt/directory/directory.h"
#include "mcptt/sip/received.h"
#include "mcptt/store/store.h"

struct sip_stack;

enum {
	SIP_FIRST_REFUSAL = 400,
	SIP_LAST_REFUSAL = 699,
};

/*
 * A well-formed INVITE, REGISTER, PUBLISH, SUBSCRIBE, MESSAGE, REFER or OPTIONS outside any dialog.
 * All but OPTIONS are from a trusted source or an authenticated user. The handler replies, or takes
 * the request over, before it returns.
 */
typedef void sip_request_handler(void *owner, struct sip_received *request);

/* Logs which listener failed, and why. */
int sip_stack_start(struct sip_stack **out, struct loop *loop, const struct directory *directory);
/*
 * Before any dialog is restored. What it touches must be on disk before the loop runs. Accepts a
 * NULL store.
 */
void sip_stack_restore(struct sip_stack *stack, struct store *store);
/* Takes all but the listeners from a new directory, and reads the TLS files again. */
void sip_stack_follow(struct sip_stack *stack, const struct directory *directory);
/* Forgets the dialogs that are still winding down. No dialog may have an owner. */
void sip_stack_stop(struct sip_stack *stack);
void sip_stack_serve(struct sip_stack *stack, sip_request_handler *handler, void *owner);
/* Logs every message sent and received, without keys and credentials. */
void sip_stack_trace(struct sip_stack *stack, bool on);
/* How many requests got that status from sip_received_refuse(), or were shed with it. */
uint64_t sip_stack_refusals(const struct sip_stack *stack, int status);
/* Those that their owners have ended count until their last transaction has. */
size_t sip_stack_dialog_count(const struct sip_stack *stack);
/* Queues the task each time that count falls to 0. NULL: no longer. */
void sip_stack_when_idle(struct sip_stack *stack, struct task *task);
/* The user's calls and subscriptions on one flow go on over another: see sip_received_flow(). */
void sip_stack_move_flow(struct sip_stack *stack, const struct user *user, const char *from,
                         const char *to);
/* Allow, Accept and Supported, for the answer to OPTIONS (RFC 3261 11.2). */
void sip_stack_describe(struct sip_draft *draft);
