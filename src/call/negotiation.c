#include "negotiation.h"

#include "mcptt/base/random.h"
#include "mcptt/base/str.h"
#include "mcptt/wire/control_fmtp.h"

static void forget_early(struct negotiation *negotiation)
{
	for (size_t i = 0; i < SIP_MAX_FORKS; i++) {
		message_unref(negotiation->early[i].message);
		negotiation->early[i] = (struct early_answer){ 0 };
	}
}

void negotiation_free(struct negotiation *negotiation)
{
	forget_early(negotiation);
	message_unref(negotiation->ours);
	message_unref(negotiation->theirs);
	text_free(&negotiation->last_written);
}

void negotiation_agree(struct negotiation *negotiation, const struct message *ours,
                       const struct message *theirs)
{
	message_keep(&negotiation->ours, ours);
	message_keep(&negotiation->theirs, theirs);
	forget_early(negotiation);
}

/* SIP_MAX_FORKS if it has none. */
static size_t slot_of(const struct negotiation *negotiation, const char *tag)
{
	size_t slot = 0;

	while (slot < SIP_MAX_FORKS && !str_equal(negotiation->early[slot].tag, tag))
		slot++;
	return slot;
}

void negotiation_keep_early(struct negotiation *negotiation, const char *tag,
                            struct message *answer)
{
	size_t slot = slot_of(negotiation, tag);

	if (slot == SIP_MAX_FORKS)
		slot = negotiation->early_count++ % SIP_MAX_FORKS;
	negotiation->early[slot].tag = arena_strdup(&answer->arena, tag);
	message_keep(&negotiation->early[slot].message, answer);
}

const struct message *negotiation_early(const struct negotiation *negotiation, const char *tag)
{
	size_t slot = slot_of(negotiation, tag);

	return slot < SIP_MAX_FORKS ? negotiation->early[slot].message : NULL;
}

static bool same_section(const struct sdp_media *a, const struct sdp_media *b)
{
	return str_equal(a->kind, b->kind) && str_equal(a->protocol, b->protocol) &&
	       str_equal(a->formats, b->formats) && a->accepted == b->accepted &&
	       address_equal(&a->address, &b->address) && sdp_lines_equal(a->lines, b->lines);
}

/* Behind NAT the addresses in the SDP stay the same when those that count have changed. */
static bool has_moved(const struct message *before, const struct message *now)
{
	if (!address_equal(&before->learn_media_from, &now->learn_media_from))
		return true;
	return address_family(&now->learn_media_from) != AF_UNSPEC &&
	       !address_equal(&before->origin.source, &now->origin.source);
}

bool negotiation_same(const struct sdp *a, const struct sdp *b)
{
	const struct sdp_media *of_a = a->media;
	const struct sdp_media *of_b = b->media;

	while (of_a && of_b && same_section(of_a, of_b)) {
		of_a = of_a->next;
		of_b = of_b->next;
	}
	return !of_a && !of_b && sdp_lines_equal(a->lines, b->lines);
}

bool negotiation_repeats(const struct negotiation *negotiation, const struct message *theirs)
{
	const struct message *before = negotiation->theirs;

	return before->sdp && !has_moved(before, theirs) &&
	       negotiation_same(before->sdp, theirs->sdp);
}

static enum sdp_direction speech_direction(const struct sdp *sdp)
{
	return sdp_speech(sdp) ? sdp_direction(sdp, sdp_speech(sdp)) : SDP_INACTIVE;
}

/*
 * RFC 3264 6.1 and 8. Ours may have been an offer, and then be too wide for an answer. If it is
 * narrower than need be, a new version of the peer's asks again for what it did not get.
 */
bool negotiation_stands(const struct negotiation *negotiation, const struct message *offer)
{
	const struct sdp *ours = negotiation->ours->sdp;
	enum sdp_direction given = speech_direction(ours);
	enum sdp_direction asked = sdp_direction_reverse(speech_direction(offer->sdp));

	if (!negotiation_repeats(negotiation, offer) || (given & ~asked) ||
	    (sdp_control(ours) && !sdp_control(offer->sdp)))
		return false;
	return given == asked || str_equal(negotiation->theirs->sdp->origin, offer->sdp->origin);
}

struct message *negotiation_turn_round(const struct message *our_offer, const struct sdp *theirs)
{
	struct message *answer = message_new(200);
	struct sdp *sdp = answer ? sdp_copy(&answer->arena, our_offer->sdp) : NULL;
	enum sdp_direction offered = speech_direction(our_offer->sdp);
	enum sdp_direction agreed = offered & sdp_direction_reverse(speech_direction(theirs));

	if (sdp && agreed != offered)
		sdp_set_direction(sdp, sdp_speech(sdp), agreed);
	if (sdp && sdp_control(sdp) && !sdp_control(theirs))
		sdp_control(sdp)->accepted = false;
	if (!sdp || answer->arena.failed) {
		message_unref(answer);
		return NULL;
	}
	answer->sdp = sdp;
	return answer;
}

bool negotiation_reopen(struct negotiation *negotiation)
{
	enum sdp_direction given = speech_direction(negotiation->ours->sdp);
	enum sdp_direction asked =
		sdp_direction_reverse(speech_direction(negotiation->theirs->sdp));

	if (given == SDP_SENDRECV || given != asked || !negotiation->ours->status)
		return true;

	struct message *offer = message_derive(negotiation->ours);
	struct sdp *sdp = offer ? sdp_copy(&offer->arena, offer->sdp) : NULL;
	if (sdp)
		sdp_set_direction(sdp, sdp_speech(sdp), SDP_SENDRECV);

	bool made = sdp && !offer->arena.failed;
	if (made) {
		offer->sdp = sdp;
		message_keep(&negotiation->ours, offer);
	}
	message_unref(offer);
	return made;
}

void negotiation_restate(const struct negotiation *negotiation, struct message *theirs)
{
	struct sdp *sdp = sdp_copy(&theirs->arena, negotiation->theirs->sdp);
	struct sdp_media *control = sdp ? sdp_control(sdp) : NULL;

	/* The peer asked for the floor then, and does not now. */
	if (control) {
		struct control_fmtp fmtp = control_fmtp_read(control);

		fmtp.granted = fmtp.implicit_request = false;
		control_fmtp_write(sdp, control, &fmtp);
	}
	theirs->sdp = sdp;
	theirs->learn_media_from = negotiation->theirs->learn_media_from;
}

/*
 * The m-line that a section of ours stands in: the accepted one, else one that the peer declined.
 */
static const struct sdp_media *place_of(const struct sdp_media *ours, const struct sdp *layout,
                                        const struct sdp_media *accepted)
{
	for (const struct sdp_media *line = layout->media; ours && !accepted && line;
	     line = line->next) {
		if (!line->accepted && str_equal_nocase(line->kind, ours->kind) &&
		    str_equal_nocase(line->protocol, ours->protocol))
			return line;
	}
	return accepted;
}

/* RFC 3264 6 and 8: as many m-lines as before, in the same order, and new ones at the end. */
static const struct sdp *lay_out(struct arena *arena, const struct sdp *sdp,
                                 const struct sdp *layout)
{
	const struct sdp_media *speech = sdp_speech(sdp);
	const struct sdp_media *control = sdp_control(sdp);
	const struct sdp_media *speech_place = place_of(speech, layout, sdp_speech(layout));
	const struct sdp_media *control_place = place_of(control, layout, sdp_control(layout));
	struct sdp *result = sdp_new(arena, sdp);

	if (!result)
		return NULL;
	for (const struct sdp_media *line = layout->media; line; line = line->next) {
		if (line == speech_place)
			sdp_add_media(result, speech);
		else if (line == control_place && control)
			sdp_add_media(result, control);
		else
			sdp_add_declined(result, line);
	}
	if (control && !control_place)
		sdp_add_media(result, control);
	return arena->failed ? NULL : result;
}

/* The control section always has our address; the speech section may have a client's. */
static void start_origin(struct sdp_origin *origin, const struct sdp *sdp)
{
	const struct sdp_media *control = sdp_control(sdp);

	origin->session_id = random_u32() >> 1;
	origin->version = 1;
	origin->address = (control ? control : sdp_speech(sdp))->address;
}

/* RFC 3264 8: the version rises when, and only when, the description changes. */
static bool print(struct negotiation *negotiation, const struct sdp *sdp)
{
	struct text *last = &negotiation->last_written;
	struct text text = { 0 };

	sdp_print(&text, sdp, &negotiation->origin);
	if (last->length && !str_equal(text.data, last->data)) {
		negotiation->origin.version++;
		text_free(&text);
		sdp_print(&text, sdp, &negotiation->origin);
	}
	text_free(last);
	*last = text;
	text_shrink(last);
	return !text.failed;
}

const struct text *negotiation_write(struct negotiation *negotiation, const struct sdp *sdp,
                                     const struct sdp *layout)
{
	struct arena scratch = { 0 };

	if (!negotiation->origin.version)
		start_origin(&negotiation->origin, sdp);
	if (layout)
		sdp = lay_out(&scratch, sdp, layout);
	bool written = sdp && print(negotiation, sdp);
	arena_free(&scratch);
	return written ? &negotiation->last_written : NULL;
}
