/* What the parts of a terminal share. */
#pragma once

#include <sys/queue.h>

#include "mcptt/terminal/terminal.h"

enum {
	DATAGRAM_MAX = 4096
};

struct socket {
	struct terminal *terminal;
	enum channel channel;
	struct event readable;
	struct address far_end; /* their description's, until one is learned */
	bool learning;
};

struct sender {
	enum {
		BURST_NONE,
		BURST_OPEN,
		BURST_FINISHING,
	} burst;
	struct evbuffer *sound; /* coded when its time comes: before, the codec may not be known */
	STAILQ_HEAD(, payload) payloads;
	size_t payload_samples;
	struct encoder *encoder;
	struct timer timer;
	uint64_t due;   /* when the next packet may go, in samples since the clock began */
	bool starved;   /* there was none to send then */
	bool new_spurt; /* the next has the marker, and a timestamp that follows the clock */
	uint16_t sequence;
	uint32_t timestamp;
};

struct receiver {
	struct jitter *jitter; /* NULL if nobody wants what comes out */
	struct timer timer;
	bool has_key;
	uint32_t key_timestamp; /* all packets of one key press have the same */
};

struct terminal {
	struct terminal_settings settings;
	const struct terminal_events *events;
	void *owner;
	struct terminal_counts counts;

	struct terminal_ports ports;
	struct socket sockets[CHANNEL_COUNT];
	struct timer keep_alive;

	bool connected;
	struct description ours, theirs;
	struct speech_format format;
	struct cipher *cipher;

	enum {
		CALL_NONE,
		CALL_EXPECTED,
		CALL_STARTED,
	} call;
	bool floor_controlled;
	struct floor_client *floor;
	struct timer floor_timer;

	struct sender sender;
	struct receiver receiver;
	STAILQ_HEAD(, report) reports;
	struct task reporting;
};

/* terminal.c */
void terminal_send(struct terminal *terminal, enum channel channel, const uint8_t *bytes,
                   size_t length);
/* The length of a datagram from the far end; 0 for one that is dropped; -1 if there is none. */
ssize_t terminal_read(struct terminal *terminal, enum channel channel, uint8_t out[DATAGRAM_MAX],
                      struct address *source);
/* Whether a call has started, and has the keys that it needs. */
bool terminal_carries_speech(const struct terminal *terminal);

/* control.c */
int control_init(struct terminal *terminal, struct loop *loop);
void control_read(struct terminal *terminal);
/* After anything that the floor participant was told. */
void control_follow(struct terminal *terminal);

/* sender.c */
int sender_init(struct terminal *terminal, struct loop *loop);
void sender_free(struct sender *sender);
/* There may be something to do. */
void sender_wake(struct terminal *terminal);
/* Ends the burst, and drops what is left of it. */
void sender_drop(struct sender *sender);
void sender_change_format(struct sender *sender);

/* receiver.c */
int receiver_init(struct terminal *terminal, struct loop *loop);
/* False if no datagram was waiting. */
bool receiver_read(struct terminal *terminal);
void receiver_flush(struct terminal *terminal);

/* reports.c: events that wait for the loop, so that the owner may do anything in them. */
void reports_init(struct terminal *terminal, struct loop *loop);
void report_floor(struct terminal *terminal, const struct floor_notice *notice);
void report_said(struct terminal *terminal);
void report_call_control(struct terminal *terminal, const struct floor_message *message);
/* Those about a call; with `all`, call control too. */
void reports_drop(struct terminal *terminal, bool all);
