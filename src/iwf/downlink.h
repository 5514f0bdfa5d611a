/* What a radio hears: the call, and tones. */
#pragma once

#include "conduit.h"

enum tone {
	TONE_DENIED,
	TONE_REVOKED,
};

struct downlink {
	struct conduit conduit;
	struct terminal *network;
	bool several_talk; /* so they must be mixed */
	bool floor_taken;
	bool owes_tail;
	struct timer pause;
};

void downlink_init(struct downlink *downlink, struct loop *loop, struct terminal *network);
void downlink_stop(struct downlink *downlink);
void downlink_take_packet(struct downlink *downlink, const struct speech_packet *packet);
void downlink_take_sound(struct downlink *downlink, const int16_t *samples, size_t count);
/* Follows who talks. */
void downlink_take_notice(struct downlink *downlink, const struct floor_notice *notice);
/* No more will come. */
void downlink_end(struct downlink *downlink);
/* Speech waits for it, so none is lost. */
void downlink_play(struct downlink *downlink, enum tone tone);
