/* What a radio says, and the button that the IWF presses for it. */
#pragma once

#include "conduit.h"
#include "mcptt/directory/directory.h"
#include "vox.h"

struct uplink {
	struct conduit conduit;
	struct terminal *radio;
	struct push_to_talk settings;
	bool duplex; /* a call without floor control: the button stays down */
	bool held;   /* the button stays up, unless it is duplex */
	enum {
		BUTTON_UP,
		BUTTON_DOWN,
		BUTTON_BARRED, /* refused, and still talking: it is not asked again until it pauses
		                */
	} button;
	bool passing; /* the latest packet went as it was */

	struct vox vox;
	struct timer hang;
	STAILQ_HEAD(, piece) lead_in; /* what came just before now: a word begins softly */
	size_t lead_in_samples;
};

void uplink_init(struct uplink *uplink, struct loop *loop, struct terminal *radio,
                 const struct push_to_talk *settings);
/* Safe on a zeroed one. */
void uplink_stop(struct uplink *uplink);
void uplink_set_duplex(struct uplink *uplink, bool duplex);
void uplink_set_held(struct uplink *uplink, bool held);
void uplink_press(struct uplink *uplink);
void uplink_let_go(struct uplink *uplink);
/* The floor was denied, or has been taken away. */
void uplink_refuse(struct uplink *uplink);

void uplink_take_packet(struct uplink *uplink, const struct speech_packet *packet);
void uplink_take_sound(struct uplink *uplink, const int16_t *samples, size_t count);
void uplink_take_key(struct uplink *uplink, uint8_t key);
