/* The keys of secured private calls. Their arithmetic takes long, and has a thread of its own. */
#pragma once

#include "mcptt/base/loop.h"
#include "mcptt/keys/cipher.h"

#define WARNING_136 "136 authentication of the MIKEY-SAKKE I_MESSAGE failed"

struct keying;
struct key_job;

struct key_request {
	const char *folder;
	const char *radio;
	const char *peer;
	const char *key_mgmt; /* to be opened; NULL: a key is to be made */
};

struct key_result {
	int err;
	const char *why;
	struct pck pck;
	const char *key_mgmt;
	struct cipher *cipher; /* the receiver's */
};

typedef void key_receiver(void *owner, const struct key_result *result);

int keying_start(struct keying **out, struct loop *loop);
/* Every job must have ended or been cancelled. Accepts NULL. */
void keying_stop(struct keying *keying);
/* Later jobs read the key files again. */
void keying_forget(struct keying *keying);

/* Copies the request. NULL if memory runs out. The job ends when the receiver is called. */
struct key_job *keying_ask(struct keying *keying, const struct key_request *request,
                           key_receiver *receive, void *owner);
/* Accepts NULL. */
void key_job_cancel(struct key_job *job);
