/* The two packings of a mono AMR-WB payload: bandwidth-efficient and octet-aligned (RFC 4867 4). */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "mcptt/wire/codec.h"

enum {
	AMR_WB_MODES = 9,
	AMR_WB_COMFORT_NOISE = 9, /* the frame types after the modes (TS 26.201 table 1a) */
	AMR_WB_SPEECH_LOST = 14,
	AMR_WB_NO_DATA = 15,
	AMR_WB_NO_REQUEST = 15,
	AMR_WB_FRAMES_MAX = 12, /* 240 ms */
	AMR_WB_FRAME_SIZE = 61,
};

/* Each frame is as in a file (RFC 4867 5.3), which is what codecs take and give. */
struct amr_wb_frames {
	uint8_t mode_request;
	size_t count;
	uint8_t frames[AMR_WB_FRAMES_MAX][AMR_WB_FRAME_SIZE];
};

/* From and to the first octet of such a frame. */
unsigned amr_wb_frame_type(uint8_t header);
uint8_t amr_wb_frame_header(unsigned type);

/* -EBADMSG for a payload that a receiver should discard, -E2BIG for too many frames. */
int amr_wb_read(struct amr_wb_frames *out, const uint8_t *payload, size_t length,
                enum amr_packing packing);
/* Returns the length, or -ENOBUFS. There must be a frame, and none of a reserved type. */
int amr_wb_write(uint8_t *out, size_t size, const struct amr_wb_frames *frames,
                 enum amr_packing packing);

/*
 * Writes a payload that is packed as `from` in the other packing, and returns its new length, which
 * is at most twice the old. -EBADMSG for a payload that a receiver should discard, -ENOBUFS if
 * `size` is too small, -EINVAL if `from` is neither of the two packings.
 */
int amr_wb_repack(uint8_t *out, size_t size, const uint8_t *payload, size_t length,
                  enum amr_packing from);
