/* A socket on loopback that plays the server of a user agent's stack, message by message. */
#pragma once

#include "mcptt/sip/user_agent.h"

struct scripted_server {
	struct loop *loop;
	struct sip_stack *stack;
	int listener; /* -1 with UDP */
	int fd;
	char request[4096]; /* the last that was expected */
};

void scripted_start(struct scripted_server *server, enum transport transport);
void scripted_stop(struct scripted_server *server);
/* Runs the loop until `*flag` is not 0. */
void scripted_run_until(struct scripted_server *server, const int *flag);
/* Runs the loop until a request comes that repeats no earlier one. It must have that method. */
void scripted_expect(struct scripted_server *server, const char *method);
/* A header of that request, or "". It lasts until the next call. */
const char *scripted_header(const struct scripted_server *server, const char *name);
/* Each of `headers` ends in CRLF. */
void scripted_reply(struct scripted_server *server, int status, const char *headers);
void scripted_drop_connection(struct scripted_server *server);
