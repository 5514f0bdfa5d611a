#include "mcptt/speech/repacker.h"

#include <string.h>
#include <sys/param.h>

bool repacker_takes(const struct repacker *repacker, const struct codec *codec,
                    const uint8_t *payload, size_t length)
{
	unsigned modes = repacker->format.modes;
	struct amr_wb_frames frames;

	if (!codec_convertible(codec, &repacker->format.codec))
		return false;
	if (!codec->packing)
		return true;
	if (amr_wb_read(&frames, payload, length, codec->packing) != 0)
		return false;
	for (size_t i = 0; modes && i < frames.count; i++) {
		unsigned type = amr_wb_frame_type(frames.frames[i][0]);

		if (type < AMR_WB_MODES && !(modes & 1U << type))
			return false;
	}
	return true;
}

void repacker_flush(struct repacker *repacker)
{
	struct amr_wb_frames *frames = &repacker->frames;

	if (frames->count > 0)
		repacker->length = (size_t)amr_wb_write(repacker->octets, sizeof(repacker->octets),
		                                        frames, repacker->format.codec.packing);
	if (repacker->length > 0)
		repacker->sink(repacker->owner, repacker->octets, repacker->length);
	frames->count = repacker->length = 0;
}

/* After comfort noise the next frame may be long in coming. */
static void write_frames(struct repacker *repacker, const struct amr_wb_frames *in)
{
	struct amr_wb_frames *out = &repacker->frames;

	out->mode_request = in->mode_request;
	for (size_t i = 0; i < in->count; i++) {
		memcpy(out->frames[out->count++], in->frames[i], AMR_WB_FRAME_SIZE);
		if (out->count * SPEECH_FRAME_TIME == repacker->format.packet_time ||
		    amr_wb_frame_type(in->frames[i][0]) == AMR_WB_COMFORT_NOISE)
			repacker_flush(repacker);
	}
}

/* G.711 has an octet for each tick of its clock. */
static void write_octets(struct repacker *repacker, const uint8_t *octets, size_t length)
{
	size_t full =
		(size_t)repacker->format.packet_time * repacker->format.codec.clock_rate / 1000;

	while (length > 0) {
		size_t taken = MIN(length, full - repacker->length);

		memcpy(repacker->octets + repacker->length, octets, taken);
		repacker->length += taken;
		octets += taken;
		length -= taken;
		if (repacker->length == full)
			repacker_flush(repacker);
	}
}

void repacker_write(struct repacker *repacker, const struct codec *codec, const uint8_t *payload,
                    size_t length)
{
	struct amr_wb_frames frames;

	if (!codec->packing)
		write_octets(repacker, payload, length);
	else if (amr_wb_read(&frames, payload, length, codec->packing) == 0)
		write_frames(repacker, &frames);
}
