#include "sdp.h"

#include "mcptt/call/anchor.h"

static bool has(const struct address *address)
{
	return address_family(address) != AF_UNSPEC;
}

static struct sdp *rewrite(struct arena *arena, const struct sdp *received,
                           const struct sdp_media *control, const struct endpoint_local *ours)
{
	/* P5: a=key-mgmt goes on at the level it came, like every line that no rule names. */
	struct sdp *sdp = sdp_new(arena, received);

	if (!sdp)
		return NULL;
	/* P1: the speech section received, and the control section if there was one. */
	struct sdp_media *our_speech = sdp_add_media(sdp, sdp_speech(received));
	struct sdp_media *our_control =
		control && (!ours || has(&ours->control)) ? sdp_add_media(sdp, control) : NULL;

	/* P4: sharing ports with the controlling function, we replace nothing. */
	if (ours) {
		/* P2: speech comes to us if we must be in its path. */
		if (has(&ours->speech))
			anchor_section(sdp, our_speech, &ours->speech);
		/* P3: the control channel always does. */
		anchor_section(sdp, our_control, &ours->control);
	}
	return arena->failed ? NULL : sdp;
}

static const struct sdp_media *agreed_control(const struct sdp *received, const struct sdp *offer)
{
	return anchor_floor_control(offer) ? anchor_floor_control(received) : NULL;
}

bool participating_passes_as_is(const struct sdp *received, const struct sdp *offer)
{
	const struct sdp_media *speech = sdp_speech(received);
	const struct sdp_media *control = agreed_control(received, offer);

	return received->media == speech && speech->next == control && (!control || !control->next);
}

/* 6.3.2.1.1.1 */
struct sdp *participating_offer(struct arena *arena, const struct sdp *received,
                                const struct endpoint_local *ours)
{
	/* P11: a call without floor control goes on without a control section. */
	return rewrite(arena, received, anchor_floor_control(received), ours);
}

/* 6.3.2.1.2.1. P6: the same, applied to the answer. */
struct sdp *participating_answer(struct arena *arena, const struct sdp *received,
                                 const struct sdp *offer, const struct endpoint_local *ours)
{
	struct sdp *answer = rewrite(arena, received, agreed_control(received, offer), ours);

	if (answer && ours && has(&ours->speech))
		anchor_answer_rtcp_mux(answer, sdp_speech(answer), offer);
	return arena->failed ? NULL : answer;
}
