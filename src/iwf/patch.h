/* A radio patched into a call: the signalling thread's handle on a talk path and its ports. */
#pragma once

#include "mcptt/media/loan.h"
#include "talk_path.h"
#include "transcoder.h"

struct patch;

/* On the signalling thread, and never after patch_close(). */
struct patch_events {
	void (*changed)(void *owner, const struct path_state *state);
	void (*drained)(void *owner, struct vox_levels levels);
	void (*failed)(void *owner, int err);
};

/* NULL if memory runs out. */
struct patch *patch_new(struct transcoder *transcoder, struct media *media,
                        const struct patch_events *events, void *owner);
/* Gives a side its ports, where packets wait until it starts. Fails as loan_open() does. */
int patch_open_ports(struct patch *patch, enum side side, int family);
/* The same after a restart: those that patch_addresses() gave. */
int patch_reopen_ports(struct patch *patch, enum side side,
                       const struct address addresses[CHANNEL_COUNT]);
/* By channel, as SDP should give them. */
const struct address *patch_addresses(const struct patch *patch, enum side side);
/* Before the first patch_connect(). Takes the cipher; the ports and the callback are its own. */
void patch_prepare(struct patch *patch, const struct path_settings *settings);
/* The first starts it. Only -ENOMEM. */
int patch_connect(struct patch *patch, const struct agreement agreements[SIDE_COUNT]);
/* Once, after it has started: see talk_path_drain(). */
void patch_drain(struct patch *patch, enum side gone);
/* Accepts NULL. */
void patch_close(struct patch *patch);
