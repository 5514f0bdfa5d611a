/*
 * One party's end of a call's media, on its owner's loop: speech out at the pace of real time,
 * speech in through a jitter buffer, SRTP, keep-alives, and the floor participant. Codecs are made
 * when first needed, so a terminal that deals in payloads alone is cheap.
 *
 *   on demand        new; expect_call; (offer and answer); connect; start_call; ...; free
 *   pre-established  new; (offer and answer); connect; then for each call: expect_call;
 *                    start_call; ...; end_call
 *   off-network      new, on joined ports; connect with the group's description as both ends;
 *                    start_call
 */
#pragma once

#include "mcptt/base/loop.h"
#include "mcptt/floor/client.h"
#include "mcptt/keys/cipher.h"
#include "mcptt/speech/jitter.h"
#include "mcptt/terminal/ports.h"
#include "mcptt/wire/floor_message.h"

/*
 * Any may be NULL. They come from the loop, never from inside a terminal_*() function, but for the
 * last speech during terminal_end_call(). `floor`, `said` and `call_control` may call anything,
 * even terminal_free(). The others may not end the call or free this terminal.
 */
struct terminal_events {
	void (*floor)(void *owner, const struct floor_notice *notice);
	/* After terminal_finish(): all has been sent, and the floor is released. */
	void (*said)(void *owner);
	/* An MCPC message (TS 24.380 8.3). Answer with terminal_send_control(). */
	void (*call_control)(void *owner, const struct floor_message *message);

	/* What the others say. Without it nothing is decoded. */
	sound_sink *sound;
	/* The same as packets, in order and once each. Each comes before its sound. */
	void (*ordered)(void *owner, const struct speech_packet *packet);
	/* Each speech packet the moment it arrives, and the moment it has left. */
	void (*received)(void *owner, const struct speech_packet *packet);
	void (*sent)(void *owner, const struct speech_packet *packet);
	/* A key was pressed (RFC 4733): 0 to 9, 10 for *, 11 for #, 12 to 15 for A to D. */
	void (*dtmf)(void *owner, uint8_t key);
};

struct terminal_settings {
	struct floor_client_settings floor; /* an SSRC of 0: a random one */
	/* Milliseconds between packets that keep a NAT open, the first on connecting; 0: none. */
	uint32_t keep_alive;
	/*
	 * Speech goes under our own SSRC, whichever a grant names. For one who takes up a key that
	 * has been in use: SRTP must never see an SSRC and a packet index twice.
	 */
	bool keeps_ssrc;
	uint8_t dscp;
};

struct terminal_counts {
	uint64_t sent, received; /* speech packets */
	uint64_t lost;           /* counted only with `sound` or `ordered` */
	uint64_t rejected;       /* from a stranger, malformed, or failing SRTP */
};

struct terminal;

/* Takes the ports, even if it fails. `events` must outlive it. */
int terminal_new(struct terminal **out, struct loop *loop, struct terminal_ports *ports,
                 const struct terminal_settings *settings, const struct terminal_events *events,
                 void *owner);
/* Sends nothing, and calls nothing. Accepts NULL. */
void terminal_free(struct terminal *terminal);
/* Sets the addresses and the SSRC (but not `has_ssrc`), and the direction to sendrecv. */
void terminal_describe(const struct terminal *terminal, struct description *ours);
struct terminal_counts terminal_counts(const struct terminal *terminal);

/*
 * After each offer and answer, whichever of the two was ours. Until the first, packets wait in the
 * sockets. We send the first of their formats that we have too; -ENOTSUP if there is none.
 */
int terminal_connect(struct terminal *terminal, const struct description *ours,
                     const struct description *theirs);
/* The format that is sent; NULL before terminal_connect(). */
const struct speech_format *terminal_format(const struct terminal *terminal);
/* Where speech goes: as described or as learned; "none" while that is not known. */
const struct address *terminal_far_end(const struct terminal *terminal);
/* As if it had been learned; so an earlier terminal's can be put back. */
void terminal_set_far_end(struct terminal *terminal, const struct address *learned);
/* Whether `sound` is wanted, as it is at first. In `ordered`, it counts for that packet too. */
void terminal_set_decoding(struct terminal *terminal, bool decoding);
/* Takes the cipher, and uses it until the call ends. With RTP/SAVP nothing passes without one. */
void terminal_secure(struct terminal *terminal, struct cipher *cipher);
void terminal_send_control(struct terminal *terminal, const uint8_t *bytes, size_t length);

/* The floor terms that an offer and its answer make. The urgency and `broadcast` are left to set.
 */
struct floor_client_terms terminal_floor_terms(const struct description *ours,
                                               const struct description *theirs, bool we_offered);
/* A call is being set up: floor messages and speech that overtake its start are kept for it. */
void terminal_expect_call(struct terminal *terminal);
/* `terms` is NULL for a call without floor control. During a call it takes the new terms. */
void terminal_start_call(struct terminal *terminal, const struct floor_client_terms *terms);
/* Gives out the speech that the jitter buffer holds, and drops what was still to be said. */
void terminal_end_call(struct terminal *terminal);

/*
 * Begins a talk burst, even before the call has started: asks for the floor, unless an implicit
 * request has. What is said waits for the grant. Without floor control there is no notice, and it
 * goes at once. DENIED, FAILED and REVOKED end the burst, and drop what is left of it.
 */
void terminal_press(struct terminal *terminal);
/* Queues sound, of any length. -EPERM outside a burst, -ENOMEM. */
int terminal_say(struct terminal *terminal, const int16_t *samples, size_t count);
/* Queues one packet's payload, ready coded in terminal_format(). Also -EBADMSG, -ENOTCONN. */
int terminal_say_coded(struct terminal *terminal, const uint8_t *payload, size_t length);
/* Ends the burst once all has been sent. A press before then carries the same burst on. */
void terminal_finish(struct terminal *terminal);
/* Ends it now, or withdraws the request. */
void terminal_release(struct terminal *terminal);
/* The milliseconds of speech that wait to be sent. */
unsigned terminal_backlog(const struct terminal *terminal);
void terminal_ask_position(struct terminal *terminal);
