#include "mcptt/speech/format.h"

#include <string.h>
#include <sys/param.h>

#include "encoding.h"
#include "mcptt/base/str.h"
#include "mcptt/wire/amr_wb.h"
#include "mcptt/wire/rtp.h"

static const struct encoding *const encodings[] = {
	&amr_wb_encoding,
	&pcmu_encoding,
	&pcma_encoding,
};

const struct encoding *encoding_of(const struct codec *codec)
{
	for (size_t i = 0; i < COUNT_OF(encodings); i++) {
		if (codec_convertible(&encodings[i]->usual, codec))
			return encodings[i];
	}
	return NULL;
}

bool speech_format_named(struct speech_format *out, const char *name)
{
	for (size_t i = 0; i < COUNT_OF(encodings); i++) {
		if (str_equal_nocase(encodings[i]->usual.name, name)) {
			*out = (struct speech_format){ .codec = encodings[i]->usual,
				                       .packet_time = SPEECH_FRAME_TIME };
			return true;
		}
	}
	return false;
}

static uint32_t time_attribute(const struct sdp_media *speech, const char *name, uint32_t otherwise)
{
	const char *value = sdp_attribute(speech->lines, name);
	uint32_t time;

	return value && str_to_u32(value, strcspn(value, ". "), UINT16_MAX, &time) && time > 0
	               ? time
	               : otherwise;
}

/* The nearest to a=ptime that the codec and a=maxptime allow. */
static uint16_t packet_time(const struct sdp_media *speech, unsigned step)
{
	uint32_t wanted = time_attribute(speech, "ptime", SPEECH_FRAME_TIME);
	uint32_t most = time_attribute(speech, "maxptime", SPEECH_PACKET_TIME_MAX);
	uint32_t time = MIN(wanted, MIN(most, SPEECH_PACKET_TIME_MAX));

	return (uint16_t)MAX(time / step * step, step);
}

bool speech_format_read(struct speech_format *out, const struct sdp_media *speech,
                        const struct codec *codec)
{
	const struct encoding *encoding = encoding_of(codec);

	if (!encoding)
		return false;
	*out = (struct speech_format){
		.codec = *codec,
		.modes = codec->packing ? codec_mode_set(speech, codec) : 0,
		.packet_time = packet_time(speech, encoding->time_step),
	};
	return true;
}

/* RFC 4867 8.1. We send no redundancy. */
static void write_amr_parameters(struct sdp *sdp, struct sdp_media *speech,
                                 const struct speech_format *format)
{
	char modes[sizeof("; mode-set=0,1,2,3,4,5,6,7,8")] = "; mode-set";
	size_t length = strlen(modes);
	char separator = '=';

	for (unsigned mode = 0; mode < AMR_WB_MODES; mode++) {
		if (format->modes & 1U << mode) {
			modes[length++] = separator;
			modes[length++] = (char)('0' + mode);
			separator = ',';
		}
	}
	sdp_add_line(sdp, &speech->lines, 'a', "fmtp:%u %smax-red=0%s", format->codec.payload_type,
	             format->codec.packing == AMR_PACKING_OCTET_ALIGNED ? "octet-align=1; " : "",
	             format->modes ? modes : "");
}

void speech_format_write(struct sdp *sdp, struct sdp_media *speech,
                         const struct speech_format *format)
{
	const struct codec *codec = &format->codec;

	sdp_add_line(sdp, &speech->lines, 'a', "rtpmap:%u %s/%u", codec->payload_type, codec->name,
	             codec->clock_rate);
	if (codec->packing)
		write_amr_parameters(sdp, speech, format);
}

bool speech_format_is_valid(const struct speech_format *format)
{
	const struct encoding *encoding = encoding_of(&format->codec);

	return encoding && format->codec.payload_type < RTP_PAYLOAD_TYPES &&
	       format->modes < 1U << AMR_WB_MODES && format->packet_time > 0 &&
	       format->packet_time <= SPEECH_PACKET_TIME_MAX &&
	       format->packet_time % encoding->time_step == 0;
}

size_t speech_payload_samples(const struct codec *codec, const uint8_t *payload, size_t length)
{
	const struct encoding *encoding = encoding_of(codec);

	return encoding && length <= SPEECH_PAYLOAD_MAX ? encoding->samples(codec, payload, length)
	                                                : 0;
}
