#include "mcptt/focus/floor_terms.h"

#include <stdio.h>

#include "mcptt/base/random.h"

enum {
	HIGHEST_PRIORITY_IN_SDP = 99 /* the grammar of 12.1.2 has two digits */
};

static uint8_t lower(uint8_t a, uint8_t b)
{
	return a < b ? a : b;
}

struct control_fmtp floor_terms_offer(const struct floor_policy *policy)
{
	return (struct control_fmtp){
		.queueing = policy->queueing,
		.priority =
			policy->receive_only ? 0 : lower(policy->priority, HIGHEST_PRIORITY_IN_SDP),
	};
}

struct control_fmtp floor_terms_answer(const struct floor_policy *policy, const struct sdp *offer,
                                       enum floor_implicit implicit)
{
	struct control_fmtp offered = control_fmtp_read(sdp_control(offer));
	struct control_fmtp answer = floor_terms_offer(policy);

	answer.queueing &= offered.queueing;
	answer.priority = lower(answer.priority, offered.priority);
	answer.has_floor_ssrc = offered.has_floor_ssrc;
	answer.floor_ssrc = random_u32();
	if (!offered.implicit_request || implicit == FLOOR_IMPLICIT_NONE || policy->receive_only)
		return answer;
	if (policy->constituent || policy->superior) /* SDP could not say which user asks */
		return answer;

	answer.implicit_request = true;
	/* Only at the start of a call do we know, on this thread, that the floor is free. */
	answer.granted = offered.granted && implicit == FLOOR_IMPLICIT_ORIGINATOR;
	answer.has_ssrc = true;
	if (!sdp_ssrc(sdp_speech(offer), &answer.ssrc))
		answer.ssrc = random_u32();
	return answer;
}

struct floor_member floor_terms_agreed(const char *id, const struct floor_policy *policy,
                                       const struct sdp *theirs, const struct sdp *ours)
{
	struct floor_member member = {
		.receive_only = policy->receive_only,
		.multi_talker = policy->multi_talker,
		.may_cancel_queued = policy->may_cancel_queued,
		.privacy = policy->privacy && policy->urgency == URGENCY_NORMAL,
		.urgency = policy->urgency,
		.constituent = policy->constituent,
		.superior = policy->superior,
	};

	snprintf(member.id, sizeof(member.id), "%s", id);
	member.has_audio_ssrc = sdp_ssrc(sdp_speech(theirs), &member.audio_ssrc);
	if (!sdp_control(theirs) || !sdp_control(ours))
		return member;

	struct control_fmtp their_terms = control_fmtp_read(sdp_control(theirs));
	struct control_fmtp our_terms = control_fmtp_read(sdp_control(ours));
	member.queueing = their_terms.queueing && our_terms.queueing;
	member.max_priority =
		lower(lower(their_terms.priority, our_terms.priority), policy->priority);
	member.has_floor_ssrc = their_terms.has_floor_ssrc;
	member.floor_ssrc = their_terms.floor_ssrc;
	member.our_floor_ssrc = our_terms.floor_ssrc;
	if (our_terms.has_ssrc) {
		member.has_audio_ssrc = true;
		member.audio_ssrc = our_terms.ssrc;
	}
	return member;
}
