#include "mcptt/terminal/description.h"

#include <errno.h>
#include <inttypes.h>
#include <sys/param.h>

#include "cname.h"
#include "mcptt/base/str.h"

enum {
	PACKET_TIME_TAKEN = 240 /* a=maxptime */
};

static const struct speech_format *find_format(const struct description *description,
                                               const struct codec *codec)
{
	for (size_t i = 0; i < description->format_count; i++) {
		if (codec_same(&description->formats[i].codec, codec))
			return &description->formats[i];
	}
	return NULL;
}

static void add_format(struct description *description, const struct speech_format *format)
{
	if (description->format_count < DESCRIPTION_FORMATS_MAX)
		description->formats[description->format_count++] = *format;
}

bool description_add_codec(struct description *description, const char *name)
{
	struct speech_format format;

	if (!speech_format_named(&format, name))
		return false;
	if (find_format(description, &format.codec))
		return true;
	add_format(description, &format);
	if (format.codec.packing) {
		format.codec.packing = AMR_PACKING_OCTET_ALIGNED;
		format.codec.payload_type++;
		add_format(description, &format);
	}
	return true;
}

bool description_has_control(const struct description *description)
{
	return address_family(&description->addresses[CHANNEL_CONTROL]) != AF_UNSPEC;
}

bool description_receives(const struct description *description)
{
	return (description->direction & SDP_RECVONLY) &&
	       !address_is_unspecified(&description->addresses[CHANNEL_SPEECH]);
}

const struct speech_format *description_shared_format(const struct description *ours,
                                                      const struct description *theirs)
{
	for (size_t i = 0; i < theirs->format_count; i++) {
		if (find_format(ours, &theirs->formats[i].codec))
			return &theirs->formats[i];
	}
	return NULL;
}

/* RFC 4733 2.1: of several telephone-event formats, the one with the speech's clock. */
static void read_formats(struct description *out, const struct sdp_media *speech)
{
	struct codec_list list;
	struct speech_format format;

	codec_list_read(&list, speech);
	for (size_t i = 0; i < list.count; i++) {
		if (speech_format_read(&format, speech, &list.codecs[i]))
			add_format(out, &format);
	}
	for (size_t i = 0; i < list.count; i++) {
		const struct codec *codec = &list.codecs[i];

		if (str_equal(codec->name, "TELEPHONE-EVENT") &&
		    (!out->dtmf.name[0] || codec->clock_rate == out->formats[0].codec.clock_rate))
			out->dtmf = *codec;
	}
}

int description_read(struct description *out, const struct sdp *sdp)
{
	const struct sdp_media *speech = sdp ? sdp_speech(sdp) : NULL;

	if (!speech || address_family(&speech->address) == AF_UNSPEC)
		return -EBADMSG;
	*out = (struct description){
		.addresses = { speech->address, sdp_rtcp_address(speech) },
		.direction = sdp_direction(sdp, speech),
		.srtp = sdp_is_srtp(speech),
	};
	out->has_ssrc = sdp_ssrc(speech, &out->ssrc);
	read_formats(out, speech);

	const struct sdp_media *control = sdp_control(sdp);
	if (control) {
		out->addresses[CHANNEL_CONTROL] = control->address;
		out->fmtp = control_fmtp_read(control);
	}
	return out->format_count > 0 ? 0 : -ENOTSUP;
}

/* TS 24.380 14.3: an answer has no parameter that the offer lacks. */
static struct control_fmtp answer_fmtp(const struct control_fmtp *ours,
                                       const struct control_fmtp *offered)
{
	return (struct control_fmtp){
		.queueing = ours->queueing && offered->queueing,
		.priority = MIN(ours->priority, offered->priority),
		.no_floor_ctrl = offered->no_floor_ctrl,
		.has_floor_ssrc = ours->has_floor_ssrc && offered->has_floor_ssrc,
		.floor_ssrc = ours->floor_ssrc,
	};
}

int description_answer(struct description *ours, const struct description *offer)
{
	const struct speech_format *format = description_shared_format(ours, offer);

	if (!format)
		return -ENOTSUP;
	ours->formats[0] = *format; /* with its mode-set, as RFC 4867 8.3.1 wants */
	ours->format_count = 1;
	if (ours->dtmf.name[0])
		ours->dtmf = offer->dtmf;
	ours->direction &= sdp_direction_reverse(offer->direction);
	ours->srtp = offer->srtp;
	ours->fmtp = answer_fmtp(&ours->fmtp, &offer->fmtp);
	if (!description_has_control(offer))
		ours->addresses[CHANNEL_CONTROL] = (struct address){ 0 };
	return 0;
}

static void list_type(struct sdp *sdp, struct sdp_media *speech, uint8_t type)
{
	const char *formats = arena_printf(sdp->arena, "%s%s%u", speech->formats,
	                                   speech->formats[0] ? " " : "", type);

	if (formats)
		speech->formats = formats;
}

static void write_formats(struct sdp *sdp, struct sdp_media *speech, const struct description *ours)
{
	const struct codec *dtmf = &ours->dtmf;

	for (size_t i = 0; i < ours->format_count; i++) {
		list_type(sdp, speech, ours->formats[i].codec.payload_type);
		speech_format_write(sdp, speech, &ours->formats[i]);
	}
	if (dtmf->name[0]) {
		list_type(sdp, speech, dtmf->payload_type);
		sdp_add_line(sdp, &speech->lines, 'a', "rtpmap:%u telephone-event/%" PRIu32,
		             dtmf->payload_type, dtmf->clock_rate);
		sdp_add_line(sdp, &speech->lines, 'a', "fmtp:%u 0-15", dtmf->payload_type);
	}
	sdp_add_line(sdp, &speech->lines, 'a', "ptime:%u", ours->formats[0].packet_time);
	sdp_add_line(sdp, &speech->lines, 'a', "maxptime:%d", PACKET_TIME_TAKEN);
}

static void write_speech(struct sdp *sdp, const struct description *ours, const char *protocol)
{
	const struct address *address = &ours->addresses[CHANNEL_SPEECH];
	unsigned rtcp = address_port(&ours->addresses[CHANNEL_RTCP]);
	struct sdp_media *speech = sdp_add_media(sdp, &(struct sdp_media){ .kind = "audio",
	                                                                   .protocol = protocol,
	                                                                   .formats = "",
	                                                                   .accepted = true,
	                                                                   .address = *address });

	if (!speech)
		return;
	sdp_add_line(sdp, &speech->lines, 'i', "speech");
	write_formats(sdp, speech, ours);
	if (rtcp != 0 && rtcp != address_port(address) + 1U)
		sdp_add_line(sdp, &speech->lines, 'a', "rtcp:%u", rtcp);
	if (ours->has_ssrc)
		sdp_add_line(sdp, &speech->lines, 'a', "ssrc:%" PRIu32 " cname:" CNAME_FORMAT,
		             ours->ssrc, ours->ssrc);
	if (ours->direction != SDP_SENDRECV)
		sdp_set_direction(sdp, speech, ours->direction);
}

static void write_control(struct sdp *sdp, const struct description *ours)
{
	struct sdp_media *control = sdp_add_media(
		sdp, &(struct sdp_media){ .kind = "application",
	                                  .protocol = "udp",
	                                  .formats = "MCPTT",
	                                  .accepted = true,
	                                  .address = ours->addresses[CHANNEL_CONTROL] });

	if (control)
		control_fmtp_write(sdp, control, &ours->fmtp);
}

static void write_answer(struct sdp *sdp, const struct description *ours, const struct sdp *offer)
{
	for (const struct sdp_media *offered = offer->media; offered; offered = offered->next) {
		if (offered == sdp_speech(offer))
			write_speech(sdp, ours, offered->protocol);
		else if (offered == sdp_control(offer) && description_has_control(ours))
			write_control(sdp, ours);
		else
			sdp_add_declined(sdp, offered);
	}
}

struct sdp *description_write(struct arena *arena, const struct description *ours,
                              const struct sdp *offer)
{
	struct sdp *sdp = sdp_new(arena, NULL);

	if (!sdp)
		return NULL;
	if (offer) {
		write_answer(sdp, ours, offer);
	} else {
		write_speech(sdp, ours, ours->srtp ? "RTP/SAVP" : "RTP/AVP");
		if (description_has_control(ours))
			write_control(sdp, ours);
	}
	return arena->failed ? NULL : sdp;
}
