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

struct datagram {
	struct address source;
	const uint8_t *bytes;
	size_t length;
};

/* MCPT or MCPC, alone or in a compound packet; not just any RTCP APP, as a keep-alive may be. */
bool datagram_has_floor_message(const struct datagram *datagram);

/* Written by one worker, and read by the signalling thread. */
struct tally {
	_Atomic uint64_t received;
	_Atomic uint64_t sent;
	_Atomic uint64_t dropped;
};
