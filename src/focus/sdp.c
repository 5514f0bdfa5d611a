#include "mcptt/focus/sdp.h"

#include "mcptt/base/str.h"
#include "mcptt/call/anchor.h"
#include "mcptt/wire/codec.h"

struct selection {
	uint8_t from[CODEC_LIST_MAX];
	uint8_t to[CODEC_LIST_MAX];
	size_t count;
};

static void select_format(struct selection *selection, uint8_t from, uint8_t to)
{
	for (size_t i = 0; i < selection->count; i++) {
		if (selection->to[i] == to)
			return;
	}
	selection->from[selection->count] = from;
	selection->to[selection->count++] = to;
}

bool focus_common_codec(struct codec *out, const struct sdp_media *speech,
                        const struct sdp_media *other)
{
	struct codec_list own;
	struct codec_list others;

	if (sdp_is_srtp(speech) != sdp_is_srtp(other))
		return false;
	codec_list_read(&own, speech);
	codec_list_read(&others, other);
	/* The same format is better than one that must be repacked, which SRTP cannot be. */
	for (int repack = 0; repack <= !sdp_is_srtp(speech); repack++) {
		for (size_t i = 0; i < others.count; i++) {
			const struct codec *same =
				(repack ? codec_list_find_convertible
			                : codec_list_find)(&own, &others.codecs[i]);

			if (same && codec_is_voice(same)) {
				*out = *same;
				return true;
			}
		}
	}
	return false;
}

/* 6.3.3.1.1 */
struct sdp *focus_offer(struct arena *arena, const struct sdp *received, const struct codec *in_use,
                        const struct endpoint_local *ours, const struct control_fmtp *fmtp)
{
	struct sdp *offer = sdp_new(arena, received);
	/* C1: one speech section, the one received. C4: with all its attributes. */
	struct sdp_media *speech = offer ? sdp_add_media(offer, sdp_speech(received)) : NULL;

	if (!speech)
		return NULL;
	/* C2: a user who is added later is offered the stream that the session uses now. */
	if (in_use)
		codec_keep_voice(offer, speech, in_use);
	/* C3: speech comes to us. */
	anchor_section(offer, speech, &ours->speech);
	/* C5: so does the control channel, with the parameters of TS 24.380 14. */
	anchor_add_control(offer, sdp_control(received), &ours->control, fmtp);
	return arena->failed ? NULL : offer;
}

void focus_offer_group_speech(struct sdp *offer)
{
	if (offer && !(sdp_direction(offer, offer->media) & SDP_SENDONLY))
		sdp_set_direction(offer, offer->media, SDP_SENDRECV);
}

struct sdp *focus_offer_again(struct arena *arena, const struct sdp *ours,
                              const struct codec *voice)
{
	struct sdp *offer = sdp_copy(arena, ours);

	if (!offer)
		return NULL;
	if (voice)
		codec_keep_voice(offer, sdp_speech(offer), voice);
	if (sdp_control(offer)) {
		struct control_fmtp fmtp = control_fmtp_read(sdp_control(offer));

		fmtp.granted = fmtp.implicit_request = fmtp.has_ssrc = false;
		control_fmtp_write(offer, sdp_control(offer), &fmtp);
	}
	return arena->failed ? NULL : offer;
}

void focus_offer_priority(struct sdp *offer, uint8_t priority)
{
	if (!sdp_control(offer))
		return;

	struct control_fmtp fmtp = control_fmtp_read(sdp_control(offer));
	fmtp.priority = priority;
	control_fmtp_write(offer, sdp_control(offer), &fmtp);
}

static bool select_named(struct selection *selection, const struct codec_list *codecs,
                         const char *name)
{
	bool found = false;

	selection->count = 0;
	for (size_t i = 0; i < codecs->count; i++) {
		const struct codec *codec = &codecs->codecs[i];

		found |= str_equal(codec->name, name);
		if (str_equal(codec->name, name) || !codec_is_voice(codec))
			select_format(selection, codec->payload_type, codec->payload_type);
	}
	return found;
}

const struct sdp *focus_prefer_codecs(struct arena *arena, const struct sdp *offer,
                                      const struct string_list *names)
{
	struct selection selection;
	struct codec_list codecs;

	codec_list_read(&codecs, sdp_speech(offer));
	for (size_t i = 0; i < names->count; i++) {
		if (!select_named(&selection, &codecs, names->items[i]))
			continue;

		struct sdp *narrowed = sdp_copy(arena, offer);
		if (narrowed)
			codec_select(narrowed, sdp_speech(narrowed), selection.from, selection.to,
			             selection.count);
		return narrowed;
	}
	return offer;
}

/* 6.3.3.2.1. C6: our address and port on speech and, if it was offered, on the control channel. */
static struct sdp *finish_answer(struct sdp *answer, const struct sdp *offer,
                                 enum sdp_direction direction, const struct endpoint_local *ours,
                                 const struct control_fmtp *fmtp)
{
	struct sdp_media *speech = answer->media;

	anchor_answer_direction(answer, offer, direction);
	speech->protocol = sdp_speech(offer)->protocol;
	anchor_section(answer, speech, &ours->speech);
	anchor_answer_rtcp_mux(answer, speech, offer);
	anchor_add_control(answer, NULL, &ours->control, fmtp);
	return answer->arena->failed ? NULL : answer;
}

struct sdp *focus_answer(struct arena *arena, const struct sdp *offer, const struct codec *voice,
                         const struct endpoint_local *ours, const struct control_fmtp *fmtp)
{
	struct sdp *answer = anchor_accept_speech(arena, offer, voice);

	return answer ? finish_answer(answer, offer, SDP_SENDRECV, ours, fmtp) : NULL;
}

/*
 * The formats that were offered, under the offerer's numbers (RFC 3264 6.1). SRTP keeps the other
 * party's, as we cannot change them in its packets. False if no voice codec is among them.
 */
static bool select_offered(struct selection *selection, const struct sdp_media *speech,
                           const struct sdp_media *offered)
{
	struct codec_list codecs;
	struct codec_list offers;
	bool has_voice = false;

	codec_list_read(&codecs, speech);
	codec_list_read(&offers, offered);
	for (size_t i = 0; i < codecs.count; i++) {
		const struct codec *codec = &codecs.codecs[i];
		const struct codec *match = codec_list_find(&offers, codec);

		if (match)
			select_format(selection, codec->payload_type,
			              (sdp_is_srtp(speech) ? codec : match)->payload_type);
		has_voice |= match && codec_is_voice(match);
	}
	return has_voice;
}

struct sdp *focus_answer_as(struct arena *arena, const struct sdp *offer,
                            const struct sdp *other_party, const struct endpoint_local *ours,
                            const struct control_fmtp *fmtp)
{
	const struct sdp_media *theirs = sdp_speech(other_party);
	struct selection selection = { 0 };
	struct sdp *answer = NULL;
	struct codec voice;

	if (select_offered(&selection, theirs, sdp_speech(offer))) {
		answer = sdp_new(arena, other_party);
		if (!answer || !sdp_add_media(answer, theirs))
			return NULL;
		codec_select(answer, answer->media, selection.from, selection.to, selection.count);
	} else if (focus_common_codec(&voice, sdp_speech(offer), theirs)) {
		answer = anchor_accept_speech(arena, offer, &voice); /* the media plane repacks */
	}
	return answer ? finish_answer(answer, offer, sdp_direction(other_party, theirs), ours, fmtp)
	              : NULL;
}

bool focus_same_stream(const struct sdp *before, const struct sdp *now)
{
	static const struct endpoint_local anywhere;
	struct arena scratch = { 0 };
	const struct sdp *a = focus_offer(&scratch, before, NULL, &anywhere, NULL);
	const struct sdp *b = focus_offer(&scratch, now, NULL, &anywhere, NULL);
	bool same = a && b && sdp_lines_equal(a->lines, b->lines) &&
	            str_equal(a->media->protocol, b->media->protocol) &&
	            str_equal(a->media->formats, b->media->formats) &&
	            sdp_lines_equal(a->media->lines, b->media->lines);

	arena_free(&scratch);
	return same;
}
