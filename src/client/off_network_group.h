/* Where a group meets off the network, and the SDP of its calls (TS 24.379 10.2.1.1). */
#pragma once

#include "mcptt/terminal/description.h"
#include "mcptt/wire/monp.h"
#include "profile.h"

/* What the command line says. Zero: nothing. */
struct off_group_options {
	struct address multicast;
	uint32_t speech_port, floor_port;
	bool ipv6;
	const char *preconfigured;
	const char *interface;
};

struct off_group {
	struct uri_key id;
	struct address monp;
	struct description media;   /* of a call that we originate */
	char sdp[MONP_SDP_MAX + 1]; /* the same */
	uint32_t max_duration;
	unsigned interface;
};

/* It has complained if it fails. */
enum outcome off_group_find(struct off_group *out, struct profile *profile,
                            const struct off_group_options *options);
/*
 * Reads the SDP of an announced call. Returns NULL, or why we cannot take part. Anybody in range
 * can announce, so one that would send our speech anywhere but to the group is refused.
 */
const char *off_group_read_call(const struct off_group *group, const char *sdp,
                                struct description *out);
