/*
 * A floor control server on a fake clock, with participants named by letters. What the server does
 * goes into a transcript such as "A granted, B taken A, C deny 1, C position 2, inactive". A
 * message with bit G ends in "(G)", and one with Track Info in "#" and its last reference.
 * Towards a superior the references are random, and are numbered from 1 as they first appear.
 */
#pragma once

#include "mcptt/floor/memo.h"
#include "mcptt/wire/floor_message.h"
#include "sent.h"
#include "unit.h"

enum who {
	A,
	B,
	C,
	D,
	E,
	S = 'S' - 'A',          /* for a superior */
	PARTICIPANTS_MAX = 5000 /* those after Z are all named "?" */
};

enum {
	T1_MS = 4000,
	T2_MS = 30000,
	T3_MS = 3000,
	T4_MS = 30000,
	REPEAT_MS = 1000, /* T7, T8 and T20 */
	PRE_EMPTIVE = 10,
};

/* A test may change `settings` until the first join. Floor Idle is not repeated unless it does. */
extern struct floor_settings settings;
extern struct floor_server *server;
extern struct floor_participant *participants[PARTICIPANTS_MAX];
extern uint64_t now;

int call_setup(void **state);
/* Fails the test if it has left a part of the transcript unchecked. */
int call_teardown(void **state);
#define call_test(name) cmocka_unit_test_setup_teardown(name, call_setup, call_teardown)

/* Makes `server`. The first join does, if need be. */
void open_call(void);
/* Both give the member its id, "sip:A@x", unless it has one. */
void join(int who, struct floor_member member);
void update(int who, struct floor_member member);
/* A, B and so on join with this, and the transcript is cleared. */
void start_call(int count, struct floor_member member);
/* The same, and A takes the floor at the default priority. */
void start_talking(int count, struct floor_member member);

#define PLAIN ((struct floor_member){ 0 })
#define RANKED ((struct floor_member){ .max_priority = 20 })
#define QUEUEING ((struct floor_member){ .queueing = true, .max_priority = 20 })
#define CONSTITUENT                                                                                \
	((struct floor_member){ .constituent = true, .queueing = true, .max_priority = 20 })
#define SUPERIOR ((struct floor_member){ .superior = true })
#define URGENT(level) ((struct floor_member){ .max_priority = 20, .urgency = URGENCY_##level })

/* Messages have the header SSRC 0x11223344; RTP has 0xaaaa0000 plus the participant's number. */
bool receive(int who, const char *hex);
void deliver(int who, struct sent message);
#define send(who, ...) deliver(who, (struct sent){ .type = __VA_ARGS__ })
void request(int who);
void request_at(int who, uint8_t priority);
void release(int who);
void ask_position(int who);
bool speak(int who);
/* A packet each second, the first at once and the last a second before the end. */
void speak_for(int who, uint64_t ms);
void leave(int who);
/* Runs each timer at its deadline. */
void pass(uint64_t ms);

/* Checks and clears the transcript. */
#define expect(text) assert_string_equal(take_transcript(), text)
/* Nothing happens until the last of these milliseconds, and then this does. */
#define expect_after(ms, text)                                                                     \
	do {                                                                                       \
		pass((ms)-1);                                                                      \
		expect("");                                                                        \
		pass(1);                                                                           \
		expect(text);                                                                      \
	} while (0)
const char *take_transcript(void);

/* Of the last message to a participant. */
const char *last_hex(int who);
struct floor_message last_message(int who);
bool last_has(int who, enum mcpt_field id);
uint32_t last_number(int who, enum mcpt_field id);
/* The entries of a list are joined by "|". */
const char *last_text(int who, enum mcpt_field id);
/* The temporary identifier that the transcript shows by this number. */
uint32_t drawn(size_t number);
