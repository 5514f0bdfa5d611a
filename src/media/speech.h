/* One RTP packet, on its way to its listeners. */
#pragma once

#include "datagram.h"
#include "mcptt/wire/codec.h"
#include "mcptt/wire/rtp.h"

struct party;

struct speech {
	const struct datagram *packet;
	struct rtp_header header;
	const struct codec *codec; /* NULL in a relay that maps no payload types */
	bool srtp;
	bool repack_tried;
	size_t repacked_length; /* of the packet in the worker's `repacked`; 0 if there is none */
};

/* Sends it with the listener's payload type and packing, if it has a format that fits. */
void speech_send(const struct party *listener, struct speech *speech);
