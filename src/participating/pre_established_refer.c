/* Starting and leaving a call by REFER (TS 24.379 10.1.1.3.1.2, 11.1.1.3.1.2, 6.3.2.1.7). */
#include <string.h>

#include "mcptt/call/anchor.h"
#include "pre_established.h"
#include "regroup.h"
#include "relay.h"
#include "role.h"
#include "sdp.h"

/* TS 24.380 9.3.2.4.4: the client knows, so it gets no Disconnect. */
static struct refusal leave(struct pre_established *session, struct leg *leg,
                            const struct message *refer)
{
	const char *named = refer->referral.session.text;
	/* Before Connect it has only the session's own identity to call the call off by. */
	bool names_call = !named[0] || strcmp(named, session->call_session.text) == 0 ||
	                  strcmp(named, session->token.text) == 0;

	if (!session->call || session->refer || (session->incoming && !session->established) ||
	    !names_call)
		return REFUSAL(481, "that call does not use this pre-established session");
	leg_close(leg, message_new(200));
	pre_established_end_call(session, message_refusal(487, NULL, "REFER"));
	connector_reset(&session->connector);
	return PASSED;
}

/* The list's entry is the group in a group call. A REFER need not say which kind it is. */
static void address(struct message *invitation, const struct served_user *user)
{
	const struct directory *directory = user->role->node->directory;
	const char *entry = call_sole_recipient(invitation);
	bool rejoins = invitation->target_session.text[0];

	if (!invitation->info.session_type &&
	    (rejoins || directory_group(directory, entry) || invitation->info.associated_group_id ||
	     regroup_includes(user, entry))) {
		const struct group *group = directory_group(directory, entry);

		invitation->info.session_type = call_type_name(
			group && group->type == GROUP_CHAT ? CALL_CHAT : CALL_PREARRANGED);
	}
	if (entry && call_type_is_group(call_type_of(invitation)))
		invitation->info.request_uri = entry;
}

static struct message *invitation_for(const struct pre_established *session,
                                      const struct message *refer)
{
	const struct participating *role = session->user->role;
	struct message *invitation = pre_established_description(session, refer);

	if (!invitation)
		return NULL;
	invitation->method = METHOD_INVITE;
	invitation->destination.target = arena_strdup(&invitation->arena, participating_psi(role));
	invitation->target_session = refer->referral.session;
	invitation->has_feature_tags = true;
	address(invitation, session->user);

	/* P11 and P12: the REFER's offer, if it has one, says whether there is floor control. */
	bool floor_control = anchor_floor_control(session->theirs->sdp) &&
	                     (!refer->sdp || anchor_floor_control(refer->sdp));
	/*
	 * TS 24.379 6.4: what the session's offer asked for holds when a call is started, not when
	 * one is joined.
	 */
	bool starts = call_type_of(invitation) != CALL_CHAT && !invitation->target_session.text[0];
	invitation->sdp =
		participating_call_offer(&invitation->arena, session->theirs->sdp,
	                                 session->ours->sdp, refer->sdp, floor_control, starts);
	return invitation;
}

static void refer_closed(void *owner, const struct message *reason)
{
	(void)reason;
	((struct pre_established *)owner)->refer = NULL;
}

/* TS 24.379 11.1.6.3: being listened to never keeps a user from calling. */
static void end_listening(struct pre_established *session)
{
	if (!session->established || session->incoming ||
	    call_type_of(session->request) != CALL_AMBIENT_LISTENING ||
	    !call_is_local_init(session->request))
		return;
	pre_established_end_call(session, relay_listening_ends(true));
}

static struct refusal start_call(struct pre_established *session, struct leg *leg,
                                 const struct message *refer)
{
	static const struct leg_events refer_events = { .closed = refer_closed };

	session->unresponsive = false;
	stored_touch(&session->stored);
	stored_touch(&session->stored);
	end_listening(session);
	if (session->call || session->our_offer || timer_running(&session->claim))
		return REFUSAL(486, "the pre-established session is in use");

	struct message *invitation = invitation_for(session, refer);
	if (!invitation || invitation->arena.failed) {
		message_unref(invitation);
		return REFUSAL_NO_MEMORY;
	}
	session->call = leg_invite(session->user->role->node, FUNCTION_ORIGINATING,
	                           message_ref(invitation), &pre_established_call_events, session);
	if (!session->call) {
		message_unref(invitation);
		return REFUSAL_NO_MEMORY;
	}
	connector_reset(&session->connector); /* it has had our Disconnect, or it would not ask */
	session->request = invitation;
	session->incoming = false;
	session->refer = leg;
	leg_accept(leg, &refer_events, session);
	return PASSED;
}

struct refusal pre_established_take_refer(struct served_user *user, struct leg *leg,
                                          const struct message *refer)
{
	struct pre_established *session = pre_established_find(user->role, &refer->target_session);

	if (!session)
		return REFUSAL(481, "the REFER names no pre-established session");
	if (session->user != user)
		return REFUSAL(403, "the pre-established session is another user's");
	return refer->referral.leaves ? leave(session, leg, refer)
	                              : start_call(session, leg, refer);
}
