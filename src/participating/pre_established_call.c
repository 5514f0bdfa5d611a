/* The call that uses a pre-established session, from whichever side it came. */
#include <errno.h>
#include <stdio.h>

#include "mcptt/base/str.h"
#include "mcptt/call/alias.h"
#include "mcptt/call/anchor.h"
#include "mcptt/call/ledger.h"
#include "mcptt/call/urgency.h"
#include "mcptt/wire/uri.h"
#include "pre_established.h"
#include "role.h"
#include "sdp.h"

struct identity {
	char text[URI_MAX + 1];
};

static struct mcpc_session name_session(struct identity *identity,
                                        const struct pre_established *session,
                                        const struct session_token *token)
{
	enum call_type type = call_type_of(session->request);
	struct mcpc_session named = { .type = MCPC_SESSION_PRIVATE, .identity = identity->text };

	snprintf(identity->text, sizeof(identity->text), "%s;gr=%s",
	         session->invitation->our_contact, token->text);
	if (call_type_is_group(type))
		named.type = type == CALL_CHAT ? MCPC_SESSION_CHAT : MCPC_SESSION_PREARRANGED;
	return named;
}

void pre_established_end_call(struct pre_established *session, const struct message *reason)
{
	if (session->refer)
		leg_close(session->refer,
		          message_refusal(481, "the pre-established session has ended", NULL));
	leg_close(session->call, reason);
	stored_touch(&session->stored);
	session->refer = session->call = NULL;
	if (session->established)
		dock_clear(session->dock);
	session->established = false;
	session->call_session = (struct session_token){ 0 };
	message_keep(&session->request, NULL);
	message_keep(&session->call_offer, NULL);
	if (session->our_offer == OUR_OFFER_RINGS)
		leg_withdraw(session->leg);
	if (session->our_offer)
		session->our_offer = OUR_OFFER_INFORMS;
	if (session->their_offer)
		pre_established_reply(session, session->their_offer, NULL);
	message_keep(&session->their_offer, NULL);
}

/*
 * TS 24.380 8.3.3.11. Of the release policies, another server names only a private call's time
 * limit.
 */
static enum mcpc_reason_cause cause_of(const struct pre_established *session,
                                       const struct message *reason)
{
	static const enum mcpc_reason_cause causes[] = {
		[ENDING_OTHER] = MCPC_CAUSE_NONE,
		[ENDING_INACTIVITY] = MCPC_CAUSE_INACTIVITY,
		[ENDING_ALONE] = MCPC_CAUSE_ALONE,
		[ENDING_TOO_FEW_AFFILIATED] = MCPC_CAUSE_TOO_FEW_AFFILIATED,
		[ENDING_TIME_LIMIT] = MCPC_CAUSE_GROUP_CALL_TIMER,
	};

	if (!session->established && (reason->status == 486 || reason->status == 600))
		return MCPC_CAUSE_BUSY;
	return str_equal(reason->info.release_reason, RELEASE_REASON_EXPIRY)
	               ? MCPC_CAUSE_PRIVATE_CALL_DURATION
	               : causes[reason->ending];
}

/* The client has heard of the call if it asked for it, or has had Connect. */
void pre_established_disconnect(struct pre_established *session, const struct message *reason)
{
	struct identity identity;
	struct mcpc_session named = name_session(
		&identity, session,
		session->call_session.text[0] ? &session->call_session : &session->token);
	bool client_knows = !session->incoming || session->established;
	enum mcpc_reason_cause cause = reason ? cause_of(session, reason) : MCPC_CAUSE_NONE;

	pre_established_end_call(session, reason);
	if (client_knows)
		connector_disconnect(&session->connector, &named, cause);
}

struct message *pre_established_description(const struct pre_established *session,
                                            const struct message *base)
{
	struct message *message = base ? message_derive(base) : message_new(200);

	if (!message)
		return NULL;
	message->learn_media_from = session->theirs->learn_media_from;
	message->dock = dock_ref(session->dock);
	message->holds_dock = true;
	message->privacy |= session->invitation->privacy;
	return message;
}

static uint8_t line_number(const struct sdp *sdp, const struct sdp_media *section)
{
	uint8_t number = 1;

	for (const struct sdp_media *each = sdp->media; each != section; each = each->next)
		number++;
	return number;
}

/* TS 24.380 9.3.2.3.3 and 9.3.2.4.10 */
static void describe_call(struct mcpc_connect *connect, const struct pre_established *session,
                          const struct message *from_focus)
{
	const struct sdp *layout = session->theirs->sdp;
	const struct mcptt_info *info = &session->request->info;
	bool group = call_type_is_group(call_type_of(session->request));

	connect->speech_line = line_number(layout, sdp_speech(layout));
	connect->control_line =
		session->floor_control ? line_number(layout, sdp_control(layout)) : 0;
	connect->answer_state = MCPC_ANSWER_ABSENT;
	if (session->incoming) {
		connect->group_id = group ? info->calling_group_id : NULL;
		connect->inviting_user = info->calling_user_id;
		connect->key_mgmt = participating_key_mgmt(from_focus->sdp);
		return;
	}
	connect->group_id = group ? info->request_uri : NULL;
	connect->warning = from_focus->warnings[0];
	if (from_focus->answer_state)
		connect->answer_state = from_focus->answer_state == ANSWER_STATE_CONFIRMED
		                                ? MCPC_ANSWER_CONFIRMED
		                                : MCPC_ANSWER_UNCONFIRMED;
	if (call_type_of(session->request) == CALL_FIRST_TO_ANSWER ||
	    call_is_to_alias(session->request))
		connect->invited_user = from_focus->info.called_party_id;
}

bool pre_established_connect(struct pre_established *session, const struct message *from_focus)
{
	struct identity identity;
	struct mcpc_connect connect = { .session = name_session(&identity, session,
		                                                &from_focus->session) };

	session->call_session = from_focus->session;
	session->floor_control = anchor_floor_control(from_focus->sdp);
	describe_call(&connect, session, from_focus);

	int err = connector_connect(&session->connector, &connect);
	if (err) {
		pre_established_disconnect(
			session,
			refusal_message(err == -ENOMEM
		                                ? REFUSAL_NO_MEMORY
		                                : REFUSAL(488, "the key of the call does not "
		                                               "fit in a Connect message")));
		return false;
	}
	ledger_note_session(session->user->role->node->ledger, session->request,
	                    &(struct ledger_session_media){ .invitation = session->invitation,
	                                                    .theirs = session->theirs->sdp,
	                                                    .ours = session->ours->sdp,
	                                                    .incoming = session->incoming });
	session->established = true;
	stored_touch(&session->stored);
	return true;
}

/* Any progress shows that the call has passed our checks (TS 24.379 10.1.1.3.1.2). */
static void progress(void *owner, const struct message *response)
{
	struct pre_established *session = owner;

	(void)response;
	if (!session->refer)
		return;
	leg_close(session->refer, message_new(200));
	session->refer = NULL;
	stored_touch(&session->stored);
}

static bool tells_urgency(const struct message *message)
{
	return message->info.emergency_ind || message->info.imminentperil_ind;
}

static void answered(void *owner, const struct message *answer)
{
	struct pre_established *session = owner;
	bool brings_key = call_type_of(session->request) == CALL_FIRST_TO_ANSWER &&
	                  participating_key_mgmt(answer->sdp);

	/* Connect has no room for a Resource-Priority, nor for the key of the one who answered. */
	if (pre_established_connect(session, answer) && (tells_urgency(answer) || brings_key) &&
	    leg_can_modify(session->leg))
		pre_established_tell(session, OUR_OFFER_INFORMS, answer);
}

static void reply_to_call(struct pre_established *session, const struct message *offer)
{
	struct message *answer = pre_established_description(session, NULL);

	if (answer)
		answer->sdp = participating_call_answer(&answer->arena, session->theirs->sdp,
		                                        session->ours->sdp, offer->sdp, NULL);
	leg_reply(session->call, answer);
}

/* The session's media stay as they are, so the client hears only of what it must show. */
static void modify(void *owner, const struct message *offer)
{
	struct pre_established *session = owner;

	if (!participating_call_fits(session->ours->sdp, offer->sdp, true)) {
		leg_reply(session->call,
		          refusal_message(REFUSAL(
				  488, "the SDP does not fit the pre-established session")));
	} else if (!tells_urgency(offer)) {
		reply_to_call(session, offer);
	} else if (!leg_can_modify(session->leg)) {
		leg_reply(session->call,
		          refusal_message(REFUSAL(491, "another offer is still open")));
	} else {
		message_keep(&session->call_offer, offer);
		pre_established_tell(session, OUR_OFFER_FOR_CALL, offer);
	}
}

void pre_established_call_told(struct pre_established *session, const struct message *reply)
{
	if (reply->status < 300)
		reply_to_call(session, session->call_offer);
	else
		leg_reply(session->call, message_ref(reply));
	message_keep(&session->call_offer, NULL);
}

static bool changes_direction(const struct sdp *before, const struct sdp *now)
{
	return sdp_direction(before, sdp_speech(before)) != sdp_direction(now, sdp_speech(now));
}

bool pre_established_pass_offer(struct pre_established *session, const struct message *offer)
{
	if (!session->established ||
	    (!tells_urgency(offer) && !changes_direction(session->theirs->sdp, offer->sdp)))
		return false;
	if (!leg_can_modify(session->call)) {
		leg_reply(session->leg,
		          refusal_message(REFUSAL(491, "another offer is still open")));
		return true;
	}

	struct message *onward = pre_established_description(session, offer);
	if (onward)
		onward->sdp = participating_call_offer(&onward->arena, session->theirs->sdp,
		                                       session->ours->sdp, offer->sdp,
		                                       session->floor_control, false);
	message_keep(&session->their_offer, offer);
	leg_modify(session->call, onward);
	return true;
}

static void modified(void *owner, const struct message *reply)
{
	struct pre_established *session = owner;

	pre_established_reply(session, session->their_offer, reply);
	message_keep(&session->their_offer, NULL);
}

static void notified(void *owner, const struct message *info)
{
	const struct pre_established *session = owner;

	leg_notify(session->leg, message_ref(info));
}

static void closed(void *owner, const struct message *reason)
{
	struct pre_established *session = owner;

	session->call = NULL;
	if (!session->refer) {
		pre_established_disconnect(session, message_ref(reason));
		return;
	}
	leg_close(session->refer, message_ref(reason));
	session->refer = NULL;
	pre_established_end_call(session, NULL);
}

const struct leg_events pre_established_call_events = {
	.progress = progress,
	.answered = answered,
	.notified = notified,
	.modify = modify,
	.modified = modified,
	.closed = closed,
};

/* Floor messages have waited for this. */
static void client_connected(void *owner)
{
	struct pre_established *session = owner;

	stored_touch(&session->stored);
	if (session->call)
		leg_confirm(session->call);
}

static void client_failed(void *owner, int status, const char *why)
{
	struct pre_established *session = owner;

	session->unresponsive = status == 408;
	pre_established_end_call(session, message_refusal(status, NULL, why));
}

static void client_released(void *owner)
{
	struct pre_established *session = owner;

	stored_touch(&session->stored);
	if (session->call)
		pre_established_offer_call(session);
}

const struct connector_events pre_established_connector_events = {
	.connected = client_connected,
	.failed = client_failed,
	.released = client_released,
};
