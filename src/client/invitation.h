/* What a request says about a call besides its SDP: the same in an INVITE and in a REFER. */
#pragma once

#include "call.h"

struct header_field {
	const char *name; /* NULL: there is none */
	const char *value;
};

/* The mcptt-info of a call that we place. */
struct mcptt_info invitation_info(const struct call *call);
/* Answer-Mode or Priv-Answer-Mode (RFC 5373). */
struct header_field invitation_answer_mode(const struct call *call);
void invitation_write_priority(const struct call *call, struct sip_draft *draft);
/* The indicators that take a call from one urgency to another (TS 24.379 6.2.8). */
void invitation_indicate(struct mcptt_info *info, enum urgency from, enum urgency to);

/* Of an invitation that has come. The strings are the content's. */
struct call_facts invitation_facts(const struct content *content);
/* The urgency with which it may displace another call: none, if it lacks a key that it needs. */
enum urgency invitation_precedence(const struct agent *agent, const struct content *content);
/* Whether it is to wait for the user. */
bool invitation_rings(const struct sip_received *invitation, bool manual_setting);
/* The urgency that the indicators give to a call which had `present`. */
enum urgency invitation_urgency(const struct mcptt_info *info, enum urgency present);
/*
 * Takes the key and the offer of the invitation that waits on the call's session, and commences the
 * call; or refuses it.
 */
void invitation_take(struct call *call, const struct sip_received *invitation,
                     const struct content *content);
