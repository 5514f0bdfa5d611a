/* bench-crowd plays numbered users, sip:uN@bench.example, with their SIP, speech and floor control.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "../tool.h"

#define DOMAIN "bench.example"

/* Times are in nanoseconds. */
#define MILLISECOND INT64_C(1000000)
#define SECOND (1000 * MILLISECOND)
#define NEVER INT64_MAX

/* main.c */

extern struct hosts {
	const char *own;    /* of the crowd's sockets */
	const char *inside; /* what a user behind NAT believes it has */
	const char *server;
	const char *media; /* which all SDP from the server must name */
} hosts;

int64_t now(void);

/* orders.c: an order is a line, `VERB NAME=NUMBER...`. Its report is a line of JSON. */

struct samples {
	int64_t *times;
	size_t count, room;
};

/* Returns its verb, or NULL at the end of the input. */
const char *order_read(void);
/* Of the last order; 0 if it has none of that name. */
int64_t order_argument(const char *name);

void samples_add(struct samples *samples, int64_t time);

void report_number(const char *name, int64_t number);
/* Empties the samples. */
void report_samples(const char *name, struct samples *samples);
void report_end(void);

/* users.c */

struct stream {
	int fd;
	unsigned port;
	struct sockaddr_in server;
};

struct user {
	uint64_t last_calls[3]; /* by which answers.c knows a repeated request */
	struct stream speech, control;
	uint32_t ssrc;     /* of the talker that it is to hear */
	uint16_t sequence; /* of the last packet that it heard */
	bool has_ports;    /* if not, it names ports that all such users share, and nobody reads */
	bool echoed;       /* its server is bench-bare */
};

void users_start(void);
struct user *user_numbered(int64_t number);
/* Where its SDP asks for media. */
const struct user *user_ports(const struct user *user, bool calling);
/* Sends the empty datagrams that tell a server where the user is. */
void user_show_ports(const struct user *user);

void order_open(void);
void order_attach(void);

/* sip.c */

enum {
	SIP_PORT = 5060
};

struct text {
	size_t length;
	char bytes[8192];
};

struct span {
	int length;
	const char *start;
};

/* For "%.*s". */
#define SPAN(span) (span).length, (span).start

void text_add(struct text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

int sip_start(void);
void sip_send(const char *bytes, size_t length);
/* The next message that has come, or NULL. */
const char *sip_receive(void);
/* The value of the first such header after the line that `from` is in; `start` is NULL if none. */
struct span sip_header(const char *from, const char *name);
/* Adds all such headers of `message` to `text`. */
void sip_copy_headers(struct text *text, const char *message, const char *name);

void sdp_write(struct text *text, const char *host, const struct user *ports,
               const char *floor_parameters);
/* Tells the user its server's ports. False unless the server has put its own address in. */
bool sdp_read(const char *message, struct user *user);

/* answers.c: the users as called parties */

extern struct answers {
	int64_t invitations, acks, byes, not_rewritten;
	int64_t last_invitation; /* when it came */
} answers;

void answer_request(const char *request);

/* calls.c: the users as callers */

void calls_take_response(const char *response);
/* Does what is due, and returns when to be called again. So does teams_run(). */
int64_t calls_run(void);

void order_call(void);
void order_hang_up(void);
bool calls_report_if_done(void);

/* teams.c: speech and floor control */

int64_t teams_run(void);

void order_team(void);
void order_seize(void);
bool teams_report_if_seized(void);
void order_talk(void);
void order_floor_times(void);
bool teams_report_if_timed(void);
void order_hush(void);
bool teams_report_if_heard(void);
void order_release(void);
