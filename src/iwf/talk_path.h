/* The media of one radio's call, on a transcoder's thread: two terminals, back to back. */
#pragma once

#include "mcptt/directory/directory.h"
#include "mcptt/terminal/terminal.h"
#include "vox.h"

enum side {
	SIDE_RADIO,
	SIDE_NETWORK,
	SIDE_COUNT,
};

struct agreement {
	struct description ours, theirs;
	bool held; /* a radio has put the call on hold: what it sends now is not its user's voice */
};

/* What only the packets tell, and a restart must not lose. */
struct path_state {
	bool keyed;           /* by DTMF */
	struct address radio; /* as learned, if it is behind NAT */
};

struct path_settings {
	struct terminal_ports ports[SIDE_COUNT];
	struct cipher *cipher; /* for the network's side; may be NULL */
	struct push_to_talk push_to_talk;
	uint8_t dscp;
	bool resumed;
	struct path_state state;

	void (*changed)(void *owner, const struct path_state *state);
	void *owner;
};

struct talk_path;

/* Takes the ports and the cipher out of `settings`, as far as it gets. */
int talk_path_new(struct talk_path **out, struct loop *loop, struct path_settings *settings,
                  const struct agreement agreements[SIDE_COUNT]);
int talk_path_connect(struct talk_path *path, const struct agreement agreements[SIDE_COUNT]);
/* That side has left. Calls `drained`, maybe at once, when the other has had all that it said. */
void talk_path_drain(struct talk_path *path, enum side gone, loop_callback *drained);
/* Of what voice activation has heard from the radio. */
struct vox_levels talk_path_levels(const struct talk_path *path);
/* Accepts NULL. */
void talk_path_free(struct talk_path *path);
