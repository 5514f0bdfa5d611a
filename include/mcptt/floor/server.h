/*
 * The floor control server of one call (TS 24.380 6.3), or its non-controlling function (6.5):
 * events in, actions out. It has no socket, clock or log, and only the *_new() functions allocate.
 *
 * Those may run on any thread; all else, for one server, runs on one thread at a time. `now` is
 * in milliseconds on any clock that never goes back.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/floor/settings.h"

#define FLOOR_NEVER UINT64_MAX

enum {
	/* No message that the server sends is longer: lists that would not fit are left out. */
	FLOOR_SEND_MAX = 640,
	/* How many users of one constituent can have the floor or wait for it at a time. */
	FLOOR_PEER_USERS_MAX = 64,
};

struct floor_server;
struct floor_participant;

/* Called from within the functions that take `now`. They must not call back into the server. */
struct floor_actions {
	/* One datagram for a participant's control address. `bytes` lasts only for this call. */
	void (*send)(void *participant_owner, const uint8_t *bytes, size_t length);
	/* T4 expired, or a broadcast is over. T4 starts again, in case the call is kept. */
	void (*inactive)(void *server_owner);
};

/* Copies `settings` and `actions`. No timer runs until somebody joins. */
int floor_server_new(struct floor_server **out, const struct floor_settings *settings,
                     const struct floor_actions *actions, void *owner);
/* Sends nothing. Participants that had not left are no longer joined, and still to be freed. */
void floor_server_free(struct floor_server *server);

/*
 * When floor_expire() is next due, or FLOOR_NEVER. Looks only at the talkers. Ask after each event,
 * and move the call's one timer only if the answer is EARLIER than what it is set for: a steady
 * stream of RTP only makes it later, and an early floor_expire() does no harm.
 */
uint64_t floor_deadline(const struct floor_server *server);
/* Runs every timer that is due. Afterwards the deadline is later than `now`. */
void floor_expire(struct floor_server *server, uint64_t now);

/*
 * The condition of the call has changed. It shows in the Floor Indicator, and is the most that a
 * constituent's user can declare.
 */
void floor_set_urgency(struct floor_server *server, enum urgency urgency, uint64_t now);

/* A broadcast becomes an ordinary call. Its listeners' rights are for floor_update() to change. */
void floor_end_broadcast(struct floor_server *server, uint64_t now);

/* Every constituent of a temporary group has answered (6.3.4.8.4). At other times, does nothing. */
void floor_start(struct floor_server *server, uint64_t now);

/* Whether a participant other than a superior has the floor. */
bool floor_has_talker(const struct floor_server *server);
/* Right after a superior has joined: who had the floor then (6.5.2.3). */
struct floor_reported_talker floor_merged_talker(const struct floor_server *server);

/* Belongs to no server until it joins. `owner` is what floor_actions.send() gets. */
int floor_participant_new(struct floor_participant **out, void *owner);
/* The same, for one that is to join as a `constituent` or a `superior`. */
int floor_peer_new(struct floor_participant **out, void *owner);
/* It must not be joined: floor_leave() or floor_server_free() comes first. Accepts NULL. */
void floor_participant_free(struct floor_participant *participant);

/*
 * For a participant that is not joined. Copies `member`; cannot fail. It may join again later. A
 * `superior` must be the only one; its joining is the merge, and its leaving the split.
 */
void floor_join(struct floor_server *server, struct floor_participant *participant,
                const struct floor_member *member, uint64_t now);

/* The rest may be called for a participant that is not joined: they do nothing, or say false. */

/*
 * A later offer and answer changed what was negotiated, or call control the member's urgency. With
 * FLOOR_IMPLICIT_REQUEST it also asks for the floor (6.3.4.4.12), so set that for one update only.
 */
void floor_update(struct floor_participant *participant, const struct floor_member *member,
                  uint64_t now);
/* A constituent's talker (6.3.4.8.3). It counts as that user's request; a loser is revoked. */
void floor_report_talker(struct floor_participant *participant,
                         const struct floor_reported_talker *talker, uint64_t now);
/* Sends it nothing. If it held the floor, the others are told. */
void floor_leave(struct floor_participant *participant, uint64_t now);
/* A datagram from its control address. False if there was no well-formed floor message in it. */
bool floor_receive(struct floor_participant *participant, const uint8_t *bytes, size_t length,
                   uint64_t now);
/* An RTP packet with a payload (a keep-alive is not speech). True if it is to be forwarded. */
bool floor_rtp(struct floor_participant *participant, uint32_t ssrc, uint64_t now);
/* Whether it has the floor, alone or as one of several, or is in the grace time of a revoke. */
bool floor_is_holder(const struct floor_participant *participant);
