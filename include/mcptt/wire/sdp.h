/*
 * Session descriptions (RFC 8866). Every line is kept as it came, except v=, o= and c=: each leg
 * has its own origin, and a section's connection address is a value.
 *
 * A description lives in an arena, and a copy shares its strings with the original, which must
 * outlive it. When memory runs out the editing functions change nothing and the arena remembers.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/address.h"
#include "mcptt/base/arena.h"
#include "mcptt/base/text.h"

enum {
	SDP_MAX_MEDIA = 16
};

struct sdp_line {
	struct sdp_line *next;
	char type;         /* 'a', 'b', 'i', ... */
	const char *value; /* what follows the '=' */
};

struct sdp_media {
	struct sdp_media *next;
	const char *kind;     /* "audio" */
	const char *protocol; /* "RTP/AVP" */
	const char *formats;  /* "97 101", with single spaces */
	bool accepted;        /* the port is not 0 */
	/* The c= line that applies, with the port; "none" if it is a host name or not IP. */
	struct address address;
	bool own_address; /* a terminal in this process is there; never so in what was parsed */
	struct sdp_line *lines;
};

struct sdp {
	struct arena *arena;
	const char *origin; /* the o= line as it was parsed; NULL in a copy, and never printed */
	struct sdp_line *lines; /* of the session level */
	struct sdp_media *media;
};

struct sdp_origin {
	uint32_t session_id;
	uint32_t version;
	struct address address;
};

/* What the writer of a description does. */
enum sdp_direction {
	SDP_INACTIVE = 0,
	SDP_SENDONLY = 1,
	SDP_RECVONLY = 2,
	SDP_SENDRECV = SDP_SENDONLY | SDP_RECVONLY,
};

/* sofia-sip exports an sdp_parse and an sdp_print too, which the linker must not take for ours. */
#define SDP_OWN_SYMBOL(name) __asm__("mcptt_" #name)

/* 0, -ENOMEM, or -EBADMSG with a constant text in `why` that names the cause or the limit. */
int sdp_parse(struct sdp **out, struct arena *arena, const char *bytes, size_t length,
              const char **why) SDP_OWN_SYMBOL(sdp_parse);
/*
 * Prints the lines in the order of RFC 8866 5, those of one type in the order they have. The first
 * accepted section's address is the session's c=; a section whose address differs has its own.
 */
void sdp_print(struct text *out, const struct sdp *sdp, const struct sdp_origin *origin)
	SDP_OWN_SYMBOL(sdp_print);

/* A description with the session-level lines of `from` (none if NULL) and no section. */
struct sdp *sdp_new(struct arena *arena, const struct sdp *from);
/* A copy that shares nothing with the original; NULL if memory runs out. */
struct sdp *sdp_copy(struct arena *arena, const struct sdp *from);
/* These append a section and return it, or NULL when memory runs out. */
struct sdp_media *sdp_add_media(struct sdp *sdp, const struct sdp_media *from);
/* The m= line of `offered` with port 0 (RFC 3264 6). */
struct sdp_media *sdp_add_declined(struct sdp *sdp, const struct sdp_media *offered);

/* Whether the line is `a=name` or `a=name:value`, ignoring case. */
bool sdp_is_attribute(const struct sdp_line *line, const char *name);
/* The value of the first such attribute, "" if it has none, NULL if there is none. */
const char *sdp_attribute(const struct sdp_line *lines, const char *name);
void sdp_add_line(struct sdp *sdp, struct sdp_line **lines, char type, const char *format, ...)
	PRINTF_LIKE(4, 5);
void sdp_remove_attribute(struct sdp_line **lines, const char *name);
/* Whether both lists hold the same lines in the same order. */
bool sdp_lines_equal(const struct sdp_line *a, const struct sdp_line *b);

/* The first accepted `m=audio` section on RTP/AVP, AVPF, SAVP or SAVPF, or NULL. */
struct sdp_media *sdp_speech(const struct sdp *sdp);
/* The first accepted `m=application <port> udp MCPTT` section, in any case, or NULL. */
struct sdp_media *sdp_control(const struct sdp *sdp);
bool sdp_is_srtp(const struct sdp_media *speech);

/* The section's own attribute, else the session's, else sendrecv. */
enum sdp_direction sdp_direction(const struct sdp *sdp, const struct sdp_media *media);
/* Replaces the section's attribute, and removes the session's. */
void sdp_set_direction(struct sdp *sdp, struct sdp_media *media, enum sdp_direction direction);
/* The same stream as its other end sees it. */
enum sdp_direction sdp_direction_reverse(enum sdp_direction direction);
/*
 * Where RTCP goes when not multiplexed: a=rtcp (RFC 3605), else the next port unless a later
 * section has it; "none" if neither works.
 */
struct address sdp_rtcp_address(const struct sdp_media *speech);
/* The first a=ssrc (RFC 5576). */
bool sdp_ssrc(const struct sdp_media *speech, uint32_t *ssrc);
