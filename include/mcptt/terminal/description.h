/*
 * What one end's SDP says about its media, as a plain value that may be copied to another thread
 * (TS 24.379 6.2.1, 6.2.2, 10.2.1.1.2). a=key-mgmt is the caller's to add, with sdp_add_line().
 */
#pragma once

#include "mcptt/speech/format.h"
#include "mcptt/wire/control_fmtp.h"

enum {
	DESCRIPTION_FORMATS_MAX = 6
};

enum channel {
	CHANNEL_SPEECH,
	CHANNEL_RTCP,
	CHANNEL_CONTROL,
	CHANNEL_COUNT,
};

struct description {
	struct address addresses[CHANNEL_COUNT]; /* a control address of "none": no such section */
	/* Not from SDP. For an end behind NAT: its first speech from this host tells where it is.
	 */
	struct address latch_host;
	size_t format_count;
	struct speech_format formats[DESCRIPTION_FORMATS_MAX]; /* the preferred one first */
	struct codec dtmf; /* telephone-event (RFC 4733), if it has a name */
	enum sdp_direction direction;
	bool srtp;
	bool has_ssrc;
	uint32_t ssrc;
	struct control_fmtp fmtp;
};

/*
 * Adds a codec by its encoding name; "AMR-WB" in both packings. Adding one twice does nothing.
 * False if we lack it.
 */
bool description_add_codec(struct description *description, const char *name);
bool description_has_control(const struct description *description);
/* Whether its writer wants speech: by its direction, and by an address other than 0.0.0.0. */
bool description_receives(const struct description *description);
/* The first of their formats whose codec we have too; NULL if there is none. */
const struct speech_format *description_shared_format(const struct description *ours,
                                                      const struct description *theirs);

/*
 * Keeps the formats that we can speak, in their order. -EBADMSG without a speech section at an IP
 * address, -ENOTSUP without such a format.
 */
int description_read(struct description *out, const struct sdp *sdp);
/*
 * Narrows `ours` to an answer (RFC 3264 6.1): the first of the offer's codecs that it has, under
 * the offer's payload type; the offer's profile; the directions that both want; a control section,
 * telephone-event and queueing only if offered; at most the offered priority. -ENOTSUP if no codec
 * is shared.
 */
int description_answer(struct description *ours, const struct description *offer);
/*
 * An offer if `offer` is NULL; else an answer with the m-lines of that one, the others declined.
 * NULL if memory runs out.
 */
struct sdp *description_write(struct arena *arena, const struct description *ours,
                              const struct sdp *offer);
