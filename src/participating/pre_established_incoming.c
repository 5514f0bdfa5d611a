/* Calls to a client that has a pre-established session (TS 24.379 6.3.2.2.5.3, 6.3.2.2.6.3). */
#include "affiliation.h"
#include "binding.h"
#include "mcptt/call/anchor.h"
#include "pre_established.h"
#include "role.h"
#include "sdp.h"

static bool is_idle(const struct pre_established *session)
{
	return !session->call && !session->unresponsive && !timer_running(&session->claim) &&
	       leg_can_modify(session->leg);
}

static bool fits(const struct pre_established *session, const struct message *invitation)
{
	const struct sdp *theirs = session->theirs->sdp;

	if (sdp_direction(theirs, sdp_speech(theirs)) != SDP_SENDRECV) /* it is on hold */
		return false;
	/*
	 * Another server's controlling function reaches us on the session's own ports, and does not
	 * repack.
	 */
	if (!invitation->from_this_server &&
	    anchor_family(invitation, ENDPOINT_SPEECH) !=
	            address_family(&dock_local(session->dock)->speech))
		return false;
	return participating_call_fits(session->ours->sdp, invitation->sdp,
	                               invitation->from_this_server);
}

static const struct binding *binding_of(const struct pre_established *session)
{
	return binding_of_sender(session->user, session->invitation->info.client_id,
	                         session->invitation);
}

/*
 * If other clients of the user are affiliated to the group and this one is not, the call is theirs.
 */
static bool wants(const struct pre_established *session, const char *group_id)
{
	const struct binding *binding = binding_of(session);

	return !group_id || !binding ||
	       affiliation_at_client(session->user, binding->client_id, group_id) ||
	       !affiliation_at_client(session->user, NULL, group_id);
}

struct pre_established *pre_established_choose(struct served_user *user,
                                               const struct message *invitation)
{
	const char *group_id = call_type_is_group(call_type_of(invitation))
	                               ? call_affiliated_group(&invitation->info,
	                                                       invitation->info.calling_group_id)
	                               : NULL;
	struct pre_established *session;

	LIST_FOREACH (session, &user->pre_established, by_user) {
		if (is_idle(session) && fits(session, invitation) && wants(session, group_id))
			return session;
	}
	return NULL;
}

struct route pre_established_claim(struct pre_established *session, struct message *invitation)
{
	const struct binding *binding = binding_of(session);
	bool manual = binding && binding->answer_mode
	                      ? binding->answer_mode == ANSWER_SETTING_MANUAL
	                      : session->user->user->manual_answer;

	/*
	 * Legs deliver before any timer runs, so the claim outlasts the invitation's way and no
	 * more.
	 */
	timer_start(&session->claim, 0);
	invitation->target_session = session->token;
	return (struct route){
		.function = FUNCTION_PRE_ESTABLISHED,
		.answer_mode = manual ? ANSWER_MODE_MANUAL : ANSWER_MODE_ABSENT,
	};
}

/* `reply` is the client's own answer, if it was asked. */
static void answer_call(struct pre_established *session, const struct message *reply)
{
	if (!pre_established_connect(session, session->request))
		return;

	struct message *answer = pre_established_description(session, NULL);
	if (answer) {
		answer->answer_state = reply ? ANSWER_STATE_ABSENT : ANSWER_STATE_UNCONFIRMED;
		answer->info.functional_alias =
			arena_strdup(&answer->arena, session->theirs->info.functional_alias);
		answer->asserted_identity =
			arena_strdup(&answer->arena, session->user->user->public_id);
		answer->sdp = participating_call_answer(&answer->arena, session->theirs->sdp,
		                                        session->ours->sdp, session->request->sdp,
		                                        reply ? reply->sdp : NULL);
	}
	leg_answer(session->call, answer);
}

void pre_established_offer_call(struct pre_established *session)
{
	if (session->request->answer_mode != ANSWER_MODE_MANUAL)
		answer_call(session, NULL);
	else if (leg_can_modify(session->leg))
		pre_established_tell(session, OUR_OFFER_RINGS, session->request);
	else
		pre_established_end_call(
			session, refusal_message(REFUSAL(
					 480, "the pre-established session is being changed")));
}

void pre_established_rung(struct pre_established *session, const struct message *reply)
{
	if (reply->status < 300)
		answer_call(session, reply);
	else if (reply->status == 491)
		pre_established_end_call(
			session, refusal_message(REFUSAL(
					 480, "the pre-established session is being changed")));
	else
		pre_established_end_call(session, message_ref(reply));
}

void pre_established_take_call(void *role, struct leg *leg, const struct message *invitation)
{
	struct pre_established *session = pre_established_find(role, &invitation->target_session);

	if (!session || session->call) {
		leg_close(leg,
		          refusal_message(REFUSAL(480, "the pre-established session has ended")));
		return;
	}
	timer_stop(&session->claim);
	session->call = leg;
	session->request = message_ref(invitation);
	session->incoming = true;
	leg_accept(leg, &pre_established_call_events, session);
	/* A Connect sent now could be acknowledged by the answer to the last Disconnect. */
	if (session->connector.state != CONNECTOR_RELEASING)
		pre_established_offer_call(session);
}
