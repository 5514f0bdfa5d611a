/* The payload formats of a speech section: its m= line with a=rtpmap and a=fmtp. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/wire/sdp.h"

enum {
	CODEC_LIST_MAX = 32,
	CODEC_NAME_MAX = 23,
};

/* How AMR and AMR-WB frames lie in a packet (RFC 4867 4). */
enum amr_packing {
	AMR_PACKING_NONE, /* another codec */
	AMR_PACKING_BANDWIDTH_EFFICIENT,
	AMR_PACKING_OCTET_ALIGNED,
	AMR_PACKING_ROBUST, /* octet-aligned with crc, robust-sorting or interleaving */
};

/* Each changes the layout of an AMR_PACKING_ROBUST payload. */
enum amr_option {
	AMR_OPTION_CRC = 1,
	AMR_OPTION_ROBUST_SORTING = 2,
	AMR_OPTION_INTERLEAVING = 4,
};

/* Plain values, so that a codec can be copied to another thread. */
struct codec {
	uint8_t payload_type;
	/* Upper case; RFC 3551's for a static type with no a=rtpmap. */
	char name[CODEC_NAME_MAX + 1];
	uint32_t clock_rate; /* the codec's usual one if a=rtpmap gives none */
	uint8_t channels;
	enum amr_packing packing;
	uint8_t robust_options; /* of enum amr_option */
};

struct codec_list {
	size_t count;
	struct codec codecs[CODEC_LIST_MAX];
};

/* In the order of the m= line, without repeats and without formats that have no name. */
void codec_list_read(struct codec_list *out, const struct sdp_media *speech);
/* RFC 4867 8.1: the mode-set of an AMR or AMR-WB format, a bit for each mode; 0 if it has none. */
uint16_t codec_mode_set(const struct sdp_media *speech, const struct codec *codec);
/* False for telephone-event, comfort noise and the like. */
bool codec_is_voice(const struct codec *codec);
/* Whether a payload of one is a payload of the other, whatever their payload types. */
bool codec_same(const struct codec *a, const struct codec *b);
/* Whether they are the same, or mono AMR-WB in the two packings that amr_wb_repack() converts. */
bool codec_convertible(const struct codec *a, const struct codec *b);
/* The same codec in the list, one with the same payload type first; NULL if there is none. */
const struct codec *codec_list_find(const struct codec_list *list, const struct codec *codec);

/* The same, or else one that is convertible. */
const struct codec *codec_list_find_convertible(const struct codec_list *list,
                                                const struct codec *codec);

/* Whether it offers clear AMR-WB that could be had in a packing which it does not offer. */
bool codec_has_other_packing(const struct sdp_media *speech);
/* Turns each such format into the other packing. */
void codec_swap_packing(struct sdp *sdp, struct sdp_media *speech);

/*
 * Leaves that voice codec, first, and the formats that go with any: telephone-event, comfort noise.
 */
void codec_keep_voice(struct sdp *sdp, struct sdp_media *speech, const struct codec *voice);
/*
 * Makes the section list `count` of its formats, in this order: payload type `from[i]` under the
 * number `to[i]`. The a=rtpmap, a=fmtp and a=rtcp-fb lines follow, or go with their format.
 */
void codec_select(struct sdp *sdp, struct sdp_media *speech, const uint8_t *from, const uint8_t *to,
                  size_t count);
