#include "invitation.h"

#include <strings.h>

#include "agent_private.h"
#include "mcptt/base/str.h"
#include "secure.h"

static const char *const kind_names[] = {
	[CALL_KIND_PRIVATE] = "private",
	[CALL_KIND_PREARRANGED] = "prearranged",
	[CALL_KIND_CHAT] = "chat",
	[CALL_KIND_AMBIENT_LISTENING] = "ambient-listening",
	[CALL_KIND_FIRST_TO_ANSWER] = "first-to-answer",
	[CALL_KIND_OFF_NETWORK] = "off-network",
};

const char *call_kind_name(enum call_kind kind)
{
	return kind_names[kind];
}

void invitation_indicate(struct mcptt_info *info, enum urgency from, enum urgency to)
{
	if (to == URGENCY_EMERGENCY) {
		info->emergency_ind = INDICATION_TRUE;
		info->alert_ind = INDICATION_FALSE;
	} else if (to == URGENCY_IMMINENT_PERIL) {
		info->imminentperil_ind = INDICATION_TRUE;
	} else if (from == URGENCY_EMERGENCY) {
		info->emergency_ind = INDICATION_FALSE;
	} else if (from == URGENCY_IMMINENT_PERIL) {
		info->imminentperil_ind = INDICATION_FALSE;
	}
}

/* TS 24.379 10.1.1.2.1.1, 10.1.2.2.1.1, 11.1.1.2.1.1 and 11.1.6.2.1.1 */
struct mcptt_info invitation_info(const struct call *call)
{
	struct mcptt_info info = { .session_type = call_kind_name(call->facts.kind),
		                   .request_uri = call->facts.group,
		                   .client_id = call->agent->settings.account.client_id };

	if (call->facts.kind == CALL_KIND_AMBIENT_LISTENING)
		info.ambient_listening_type =
			call->facts.listened_to ? "local-init" : "remote-init";
	invitation_indicate(&info, URGENCY_NORMAL, call->wanted);
	return info;
}

struct header_field invitation_answer_mode(const struct call *call)
{
	static const struct header_field fields[] = {
		[COMMENCEMENT_UNSTATED] = { NULL, NULL },
		[COMMENCEMENT_AUTOMATIC] = { "Answer-Mode", "Auto" },
		[COMMENCEMENT_MANUAL] = { "Answer-Mode", "Manual" },
		[COMMENCEMENT_FORCED] = { "Priv-Answer-Mode", "Auto" },
	};

	return fields[call->facts.kind == CALL_KIND_AMBIENT_LISTENING ? COMMENCEMENT_FORCED
	                                                              : call->commencement];
}

/* TS 24.379 6.2.8.1.2 and 6.2.8.1.12. A call that was never urgent needs none. */
void invitation_write_priority(const struct call *call, struct sip_draft *draft)
{
	const struct resource_priority_config *configured =
		&call->agent->switchboard->service->resource_priority;
	const char *const values[] = { [URGENCY_NORMAL] = configured->normal,
		                       [URGENCY_IMMINENT_PERIL] = configured->imminent_peril,
		                       [URGENCY_EMERGENCY] = configured->emergency };

	if (call->wanted || call->declaring)
		sip_draft_header(draft, "Resource-Priority: %s", values[call->wanted]);
}

enum urgency invitation_urgency(const struct mcptt_info *info, enum urgency present)
{
	if (info->emergency_ind == INDICATION_TRUE)
		return URGENCY_EMERGENCY;
	if (present == URGENCY_EMERGENCY && info->emergency_ind != INDICATION_FALSE)
		return present;
	if (info->imminentperil_ind == INDICATION_TRUE)
		return URGENCY_IMMINENT_PERIL;
	if (present == URGENCY_IMMINENT_PERIL && info->imminentperil_ind != INDICATION_FALSE)
		return present;
	return URGENCY_NORMAL;
}

static enum call_kind kind_of(const struct mcptt_info *info)
{
	for (enum call_kind kind = 0; kind < CALL_KIND_OFF_NETWORK; kind++) {
		if (str_equal_nocase(info->session_type, kind_names[kind]))
			return kind;
	}
	return info->calling_group_id ? CALL_KIND_PREARRANGED : CALL_KIND_PRIVATE;
}

struct call_facts invitation_facts(const struct content *content)
{
	const struct sdp_media *speech = content->sdp ? sdp_speech(content->sdp) : NULL;
	const struct sdp_media *control = content->sdp ? sdp_control(content->sdp) : NULL;
	struct call_facts facts = {
		.kind = kind_of(&content->info),
		.group = content->info.calling_group_id,
		.peer = content->info.calling_user_id,
		.urgency = invitation_urgency(&content->info, URGENCY_NORMAL),
		.floor_control = control && !control_fmtp_read(control).no_floor_ctrl,
	};

	facts.listened_to = facts.kind == CALL_KIND_AMBIENT_LISTENING && speech &&
	                    sdp_direction(content->sdp, speech) == SDP_RECVONLY;
	return facts;
}

enum urgency invitation_precedence(const struct agent *agent, const struct content *content)
{
	struct call_facts facts = invitation_facts(content);

	return secure_needs_key(agent, &facts) && !content_key_mgmt(content) ? URGENCY_NORMAL
	                                                                     : facts.urgency;
}

static bool asks_for(const struct sip_received *invitation, const char *header, const char *mode)
{
	const char *value = sip_received_extension(invitation, header);

	return value && strncasecmp(value, mode, strlen(mode)) == 0;
}

/* TS 24.379 11.1.1.2.1.2: only Priv-Answer-Mode overrides the user's own setting. */
bool invitation_rings(const struct sip_received *invitation, bool manual_setting)
{
	if (asks_for(invitation, "Priv-Answer-Mode", "Auto"))
		return false;
	return manual_setting || asks_for(invitation, "Priv-Answer-Mode", "Manual") ||
	       asks_for(invitation, "Answer-Mode", "Manual");
}

void invitation_take(struct call *call, const struct sip_received *invitation,
                     const struct content *content)
{
	struct wishes wishes = call_wishes(call);

	terminal_expect_call(call->session->terminal);

	const char *refusal = secure_take_offer(call, content);
	if (!refusal)
		refusal = session_take_offer(call->session, content->sdp, &wishes);
	if (refusal)
		call_refuse(call, 488, refusal);
	else
		call_commence(call, invitation);
}
