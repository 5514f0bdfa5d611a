/* A packet on its way through a worker, and the count of them. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/address.h"

enum {
	DATAGRAM_MAX = 2048, /* a longer one is dropped */
	MESSAGE_MAX = 640,   /* the longest control message that can be kept for later */
};

enum stream {
	STREAM_RTP,
	STREAM_RTCP,
	STREAM_CONTROL,
	STREAM_COUNT,
};

struct datagram {
	struct address source;
	const uint8_t *bytes;
	size_t length;
};

/* What to send: `head`, and then `body`. Either may be empty. */
struct parcel {
	const uint8_t *head;
	size_t head_length;
	const uint8_t *body;
	size_t body_length;
};

static inline size_t parcel_length(const struct parcel *parcel)
{
	return parcel->head_length + parcel->body_length;
}

void parcel_copy(const struct parcel *parcel, uint8_t *out);

/* MCPT or MCPC, alone or in a compound packet; not just any RTCP APP, as a keep-alive may be. */
bool datagram_has_floor_message(const struct datagram *datagram);
/* Whether it begins with Floor Request or Floor Granted: a user is waiting to talk. */
bool datagram_is_urgent(const struct datagram *datagram);
/* Whether it begins with a message that follows a talk burst, which it must not overtake. */
bool datagram_ends_speech(const struct datagram *datagram);

/* Written by one worker, and read by the signalling thread. */
struct tally {
	_Atomic uint64_t received;
	_Atomic uint64_t sent;
	_Atomic uint64_t dropped;
};
