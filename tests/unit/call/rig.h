/*
 * A gateway on loopback. The test is the controlling function on one side, and a peer on the other.
 */
#pragma once

#include "../directory/fixture.h"
#include "mcptt/call/leg.h"

#define RIG_TEST(test) cmocka_unit_test_setup_teardown(test, rig_start_trusting, rig_stop)
#define UNTRUSTING_RIG_TEST(test) cmocka_unit_test_setup_teardown(test, rig_start, rig_stop)
#define SDP                                                                                        \
	"v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 9 "      \
	"RTP/AVP 0\r\n"

int rig_start(void **state);
int rig_start_trusting(void **state);
int rig_stop(void **state);

/* The function. */
struct leg *function_leg(void);
/* Waits for what its leg brings next. That lasts until the next call. */
const struct message *function_receive(void);
void function_invite(void);
void function_close(const struct message *reason);
/* A message with SDP. */
struct message *described(struct message *message);

/* The peer. `headers` end in a line break, and have the Content-Type. */
void peer_request(const char *method, const char *headers, const char *body);
/* To the request that it received last. */
void peer_respond(int status, const char *headers, const char *body);
/* Waits for a message that begins so, and is no repeat. It lasts until the next call. */
const char *peer_receive(const char *beginning);
