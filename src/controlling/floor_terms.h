/* Negotiation of the floor control parameters with one participant (TS 24.380 14). */
#pragma once

#include "mcptt/floor/settings.h"
#include "mcptt/wire/control_fmtp.h"

/* The most that we would agree to, and what else the floor control server must know. */
struct floor_policy {
	bool queueing;
	uint8_t priority;
	bool receive_only;
	bool multi_talker;
	bool may_cancel_queued;
	bool privacy;
	enum urgency urgency;
};

/* 14.2 */
struct control_fmtp floor_terms_offer(const struct floor_policy *policy);
/* 14.3. `implicit` is how an implicit request would be taken, were there one. */
struct control_fmtp floor_terms_answer(const struct floor_policy *policy, const struct sdp *offer,
                                       enum floor_implicit implicit);
/* What the floor control server must know, once offer and answer are in. */
struct floor_member floor_terms_agreed(const char *id, const struct floor_policy *policy,
                                       const struct sdp *theirs, const struct sdp *ours);
