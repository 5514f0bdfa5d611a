/* The SDP rules of a pre-established session and its calls (TS 24.379 6.3.2.1.1.2, 6.3.2.1.2.2). */
#include <string.h>

#include "mcptt/base/str.h"
#include "mcptt/call/anchor.h"
#include "mcptt/wire/control_fmtp.h"
#include "sdp.h"

/* Our descriptions list it first. */
static struct codec voice_of(const struct sdp *ours)
{
	struct codec_list codecs;

	codec_list_read(&codecs, sdp_speech(ours));
	return codecs.codecs[0];
}

static bool find_voice(struct codec *out, const struct sdp *sdp, const struct sdp *ours)
{
	struct codec voice = voice_of(ours);
	struct codec_list codecs;

	codec_list_read(&codecs, sdp_speech(sdp));

	const struct codec *found = codec_list_find(&codecs, &voice);
	if (found)
		*out = *found;
	return found;
}

bool participating_keeps_codec(const struct sdp *theirs, const struct sdp *ours)
{
	struct codec found;

	return find_voice(&found, theirs, ours) &&
	       found.payload_type == voice_of(ours).payload_type;
}

bool participating_session_codec(struct codec *out, const struct sdp *offer, const struct sdp *ours,
                                 const struct string_list *allowed)
{
	struct codec_list codecs;

	if (ours && find_voice(out, offer, ours))
		return true;
	codec_list_read(&codecs, sdp_speech(offer));
	/*
	 * The configuration's order counts: calls that the session is to fit will mostly be in its
	 * first.
	 */
	for (size_t i = 0; i < allowed->count; i++) {
		for (size_t j = 0; j < codecs.count; j++) {
			*out = codecs.codecs[j];
			if (str_equal(out->name, allowed->items[i]) && codec_is_voice(out))
				return true;
		}
	}
	return false;
}

/*
 * P7: our address and port on each accepted stream and on the control channel. ICE is declined by
 * silence.
 */
struct sdp *participating_session_answer(struct arena *arena, const struct sdp *offer,
                                         const struct codec *voice,
                                         const struct endpoint_local *local, uint32_t floor_ssrc)
{
	struct control_fmtp terms = control_fmtp_read(sdp_control(offer));
	struct sdp *answer = anchor_accept_speech(arena, offer, voice);

	if (!answer)
		return NULL;
	anchor_answer_direction(answer, offer, SDP_SENDRECV);
	anchor_section(answer, answer->media, &local->speech);
	anchor_answer_rtcp_mux(answer, answer->media, offer);
	terms.granted = terms.implicit_request = terms.has_ssrc = false; /* there is no floor yet */
	terms.floor_ssrc = floor_ssrc;
	anchor_add_control(answer, NULL, &local->control, &terms);
	return arena->failed ? NULL : sdp_copy(arena, answer);
}

const char *participating_key_mgmt(const struct sdp *sdp)
{
	const struct sdp_media *speech = sdp ? sdp_speech(sdp) : NULL;
	const char *value = speech ? sdp_attribute(speech->lines, "key-mgmt") : NULL;

	return value || !sdp ? value : sdp_attribute(sdp->lines, "key-mgmt");
}

static void replace_attribute(struct sdp *sdp, struct sdp_line **lines, const struct sdp_line *from,
                              const char *name)
{
	sdp_remove_attribute(lines, name);
	for (; from; from = from->next) {
		if (sdp_is_attribute(from, name))
			sdp_add_line(sdp, lines, 'a', "%s", from->value);
	}
}

/* A key belongs to one call: those of `from`, at the level they came, and no other. */
static void set_keys(struct sdp *sdp, const struct sdp *from)
{
	const struct sdp_media *speech = from ? sdp_speech(from) : NULL;

	replace_attribute(sdp, &sdp->lines, from ? from->lines : NULL, "key-mgmt");
	replace_attribute(sdp, &sdp->media->lines, speech ? speech->lines : NULL, "key-mgmt");
}

struct sdp *participating_session_offer(struct arena *arena, const struct sdp *ours,
                                        const struct sdp *call)
{
	struct sdp *offer = sdp_copy(arena, ours);

	if (offer)
		set_keys(offer, call);
	return arena->failed ? NULL : offer;
}

/* P8: one speech section, with the session's codecs, parameters and attributes. */
static struct sdp *client_speech(struct arena *arena, const struct sdp *theirs,
                                 const struct sdp *ours)
{
	struct sdp *sdp = sdp_new(arena, theirs);
	struct codec voice = voice_of(ours);

	if (!sdp || !sdp_add_media(sdp, sdp_speech(theirs)))
		return NULL;
	codec_keep_voice(sdp, sdp->media, &voice);
	return sdp;
}

/*
 * P9: the session's control parameters. No answer reaches the client, so it cannot take mc_granted.
 */
static struct control_fmtp client_terms(const struct sdp *theirs)
{
	struct control_fmtp terms = control_fmtp_read(sdp_control(theirs));

	terms.granted = terms.has_ssrc = false;
	return terms;
}

struct sdp *participating_call_offer(struct arena *arena, const struct sdp *theirs,
                                     const struct sdp *ours, const struct sdp *request,
                                     bool floor_control, bool starts)
{
	const struct sdp_media *asked = request ? sdp_speech(request) : NULL;
	struct control_fmtp terms = client_terms(theirs);
	struct sdp *offer = client_speech(arena, theirs, ours);

	if (!offer)
		return NULL;
	set_keys(offer, request); /* P10 */
	if (asked) {
		offer->media->protocol = asked->protocol;
		if (sdp_direction(request, asked) != sdp_direction(offer, offer->media))
			sdp_set_direction(offer, offer->media, sdp_direction(request, asked));
		if (sdp_attribute(asked->lines, "ssrc"))
			replace_attribute(offer, &offer->media->lines, asked->lines, "ssrc");
	}
	if (request && sdp_control(request))
		terms.implicit_request = control_fmtp_read(sdp_control(request)).implicit_request;
	else
		terms.implicit_request &= starts;
	if (floor_control)
		anchor_add_control(offer, sdp_control(theirs), &sdp_control(theirs)->address,
		                   &terms);
	return arena->failed ? NULL : sdp_copy(arena, offer);
}

bool participating_call_fits(const struct sdp *ours, const struct sdp *offer, bool may_repack)
{
	const struct sdp_media *speech = sdp_speech(offer);
	struct codec voice = voice_of(ours);
	struct codec_list codecs;

	if (anchor_floor_control(offer) && !anchor_floor_control(ours))
		return false;
	if (sdp_is_srtp(speech)) /* not even the payload type can be changed */
		return participating_keeps_codec(offer, ours);
	codec_list_read(&codecs, speech);
	return !sdp_is_srtp(sdp_speech(ours)) &&
	       (may_repack ? codec_list_find_convertible(&codecs, &voice)
	                   : codec_list_find(&codecs, &voice));
}

struct sdp *participating_call_answer(struct arena *arena, const struct sdp *theirs,
                                      const struct sdp *ours, const struct sdp *offer,
                                      const struct sdp *keyed)
{
	struct control_fmtp terms = client_terms(theirs);
	struct sdp *answer = client_speech(arena, theirs, ours);

	if (!answer)
		return NULL;
	set_keys(answer, keyed);
	answer->media->protocol = sdp_speech(offer)->protocol;
	anchor_answer_direction(answer, offer, sdp_direction(answer, answer->media));
	if (anchor_floor_control(offer)) {
		struct control_fmtp offered = control_fmtp_read(sdp_control(offer));

		terms.implicit_request = false;
		terms.queueing &= offered.queueing;
		terms.priority = offered.priority; /* TS 24.380 14.3.3: a client echoes it */
		anchor_add_control(answer, NULL, &sdp_control(theirs)->address, &terms);
	}
	return arena->failed ? NULL : sdp_copy(arena, answer);
}

/* RFC 3264 6.1. Only the media plane can hide that the session's numbers were fixed beforehand. */
void participating_renumber(struct sdp *answer, const struct sdp *offer)
{
	struct codec_list answered;
	struct codec_list offered;
	uint8_t from[CODEC_LIST_MAX];
	uint8_t to[CODEC_LIST_MAX];
	size_t count = 0;

	codec_list_read(&answered, sdp_speech(answer));
	codec_list_read(&offered, sdp_speech(offer));
	for (size_t i = 0; i < answered.count; i++) {
		const struct codec *same = codec_list_find(&offered, &answered.codecs[i]);

		if (!same || memchr(to, same->payload_type, count))
			continue;
		from[count] = answered.codecs[i].payload_type;
		to[count++] = same->payload_type;
	}
	if (count)
		codec_select(answer, answer->media, from, to, count);
}
