/* The session itself: set-up, changes and release (TS 24.379 8.2-8.4). */
#include "pre_established.h"

#include <stdlib.h>

#include "mcptt/base/log.h"
#include "mcptt/base/random.h"
#include "mcptt/call/anchor.h"
#include "mcptt/wire/control_fmtp.h"
#include "records.h"
#include "sdp.h"

enum {
	SESSIONS_PER_CLIENT = 4
};

static const struct node *node_of(const struct pre_established *session)
{
	return session->user->role->node;
}

struct pre_established *pre_established_find(const struct participating *role,
                                             const struct session_token *token)
{
	struct pre_established *session;

	HASH_FIND(by_token, role->pre_established, token, sizeof(*token), session);
	return session;
}

void pre_established_end(struct pre_established *session, const struct message *reason)
{
	struct participating *role = session->user->role;

	if (session->ours && session->invitation)
		log_info("user=%s released pre-established=%s", session->user->user->id,
		         session->invitation->call_id);
	message_keep(&session->their_offer, NULL);
	session->our_offer = OUR_OFFER_NONE;
	pre_established_end_call(session, message_ref(reason));
	leg_close(session->leg, reason);
	stored_forget(&session->stored);
	connector_reset(&session->connector);
	dock_close(session->dock);
	timer_stop(&session->claim);
	if (table_added(session->by_token))
		HASH_DELETE(by_token, role->pre_established, session);
	LIST_REMOVE(session, by_user);
	role->node->pre_established_active--;
	message_unref(session->invitation);
	message_unref(session->theirs);
	message_unref(session->ours);
	free(session);
}

void pre_established_end_all(struct served_user *user, const char *why)
{
	for (struct pre_established *session = LIST_FIRST(&user->pre_established), *next; session;
	     session = next) {
		next = LIST_NEXT(session, by_user);
		pre_established_end(session, message_refusal(480, NULL, why));
	}
}

/* 8.2.2 */
static struct refusal check_description(const struct node *node, const struct message *description)
{
	struct refusal refusal =
		anchor_check_offer(node, description->sdp, ENDPOINT_SPEECH | ENDPOINT_CONTROL);

	if (refusal.status)
		return refusal;
	if (!sdp_control(description->sdp))
		return REFUSAL(488, "a pre-established session needs a control section");

	const char *why =
		media_refuses_address(node->media, &sdp_control(description->sdp)->address);
	return why ? REFUSAL(488, why) : PASSED;
}

static struct refusal agree(struct pre_established *session, const struct message *theirs,
                            const struct message *ours)
{
	if (!ours || !ours->sdp)
		return REFUSAL_NO_MEMORY;

	struct endpoint_remote client = anchor_remote(theirs, ours->sdp);
	struct control_fmtp terms = control_fmtp_read(sdp_control(theirs->sdp));
	client.control = sdp_control(theirs->sdp)->address; /* with floor control or without */
	int err = dock_connect(session->dock, &client);
	if (err)
		return refusal_from_errno(err);
	if (terms.has_floor_ssrc)
		session->connector.ssrc = terms.floor_ssrc;
	message_keep(&session->theirs, theirs);
	message_keep(&session->ours, ours);
	stored_touch(&session->stored);
	return PASSED;
}

static struct message *stamp(const struct pre_established *session, struct message *message)
{
	if (!message)
		return NULL;
	message->is_focus = false;
	message->session = session->token;
	if (!message->asserted_identity && !message->privacy)
		message->asserted_identity = arena_strdup(
			&message->arena,
			node_of(session)->directory->participating.pre_established_psis.items[0]);
	return message;
}

/* While a call is on, its codec stays. */
static struct refusal answer_offer(struct pre_established *session, const struct message *offer,
                                   struct message *answer)
{
	struct codec voice;

	if (!answer)
		return REFUSAL_NO_MEMORY;
	if (!participating_session_codec(&voice, offer->sdp,
	                                 session->ours ? session->ours->sdp : NULL,
	                                 &node_of(session)->directory->media.codecs))
		return REFUSAL(488, "the SDP offers no speech codec that is allowed");
	answer->sdp =
		participating_session_answer(&answer->arena, offer->sdp, &voice,
	                                     dock_local(session->dock), session->our_floor_ssrc);
	return agree(session, offer, answer);
}

void pre_established_reply(struct pre_established *session, const struct message *offer,
                           const struct message *outcome)
{
	struct message *answer =
		stamp(session, outcome ? message_derive(outcome) : message_new(200));
	struct refusal refusal =
		answer && answer->status >= 300 ? PASSED : answer_offer(session, offer, answer);

	if (refusal.status) {
		message_unref(answer);
		answer = refusal_message(refusal);
	}
	leg_reply(session->leg, answer);
}

/* 8.3.2.1 */
static void modify(void *owner, const struct message *offer)
{
	struct pre_established *session = owner;
	struct refusal refusal = check_description(node_of(session), offer);

	if (!refusal.status && session->call &&
	    !participating_keeps_codec(offer->sdp, session->ours->sdp))
		refusal = REFUSAL(488, "the SDP lacks the speech codec that the call uses");
	if (refusal.status)
		leg_reply(session->leg, refusal_message(refusal));
	else if (!pre_established_pass_offer(session, offer))
		pre_established_reply(session, offer, NULL);
}

void pre_established_tell(struct pre_established *session, enum our_offer why,
                          const struct message *news)
{
	struct message *offer = stamp(session, message_derive(news));

	if (offer) {
		offer->status = 0;
		offer->rings = why == OUR_OFFER_RINGS;
		offer->answer_mode = ANSWER_MODE_ABSENT;
		offer->answer_state = ANSWER_STATE_ABSENT;
		offer->warnings[0] = NULL;
		offer->sdp =
			participating_session_offer(&offer->arena, session->ours->sdp, news->sdp);
	}
	session->our_offer = why;
	leg_modify(session->leg, offer);
}

static void progress(void *owner, const struct message *response)
{
	const struct pre_established *session = owner;

	if (session->our_offer == OUR_OFFER_RINGS && session->call)
		leg_progress(session->call, message_ref(response));
}

static void modified(void *owner, const struct message *reply)
{
	struct pre_established *session = owner;
	enum our_offer why = session->our_offer;
	struct refusal refusal =
		reply->status < 300 ? check_description(node_of(session), reply) : PASSED;

	session->our_offer = OUR_OFFER_NONE;
	if (reply->status < 300 && !refusal.status)
		refusal = participating_keeps_codec(reply->sdp, session->ours->sdp)
		                  ? agree(session, reply, session->ours)
		                  : REFUSAL(488, "the answer lacks the session's speech codec");
	if (refusal.status)
		pre_established_end(session, refusal_message(refusal));
	else if (why == OUR_OFFER_RINGS)
		pre_established_rung(session, reply);
	else if (why == OUR_OFFER_FOR_CALL)
		pre_established_call_told(session, reply);
}

static void confirmed(void *owner)
{
	const struct pre_established *session = owner;

	if (session->call && session->connector.state == CONNECTOR_IN_USE)
		leg_confirm(session->call);
}

/* 8.4.2.1 */
static void closed(void *owner, const struct message *reason)
{
	struct pre_established *session = owner;

	session->leg = NULL;
	pre_established_end(session, message_ref(reason));
}

const struct leg_events pre_established_events = {
	.progress = progress,
	.confirmed = confirmed,
	.modify = modify,
	.modified = modified,
	.closed = closed,
};

/*
 * A client that has crashed leaves its sessions behind, and an incoming call must not go to those.
 */
static void make_room(struct served_user *user, const struct message *invitation)
{
	const struct address *control = &sdp_control(invitation->sdp)->address;
	size_t count = 0;

	for (struct pre_established *session = LIST_FIRST(&user->pre_established), *next; session;
	     session = next) {
		bool same_ports =
			address_equal(&sdp_control(session->theirs->sdp)->address, control) &&
			address_equal(&session->theirs->learn_media_from,
		                      &invitation->learn_media_from);

		next = LIST_NEXT(session, by_user);
		if (same_ports || ++count >= (size_t)SESSIONS_PER_CLIENT * user->user->max_clients)
			pre_established_end(
				session,
				message_refusal(480, NULL,
			                        "a newer pre-established session took its place"));
	}
}

static void nothing(void *owner)
{
	(void)owner;
}

struct pre_established *pre_established_new(struct served_user *user)
{
	struct node *node = user->role->node;
	struct pre_established *session = calloc(1, sizeof(*session));

	if (!session)
		return NULL;
	session->user = user;
	connector_init(&session->connector, node, &pre_established_connector_events, session);
	timer_init(&session->claim, node->loop, nothing, NULL);
	LIST_INSERT_HEAD(&user->pre_established, session, by_user);
	node->pre_established_active++;
	return session;
}

bool pre_established_enrol(struct pre_established *session)
{
	struct participating *role = session->user->role;

	if (!pre_established_find(role, &session->token))
		HASH_ADD(by_token, role->pre_established, token, sizeof(session->token), session);
	return table_added(session->by_token);
}

static struct refusal open_session(struct pre_established *session,
                                   const struct message *invitation, struct message *answer)
{
	struct media *media = node_of(session)->media;
	int err = dock_open(&session->dock, media,
	                    media_family(media, anchor_family(invitation, ENDPOINT_SPEECH)),
	                    connector_acknowledged, &session->connector);

	if (err)
		return refusal_from_errno(err);
	session->connector.dock = session->dock;
	return pre_established_enrol(session) ? answer_offer(session, invitation, answer)
	                                      : REFUSAL_NO_MEMORY;
}

struct refusal pre_established_take_invite(struct served_user *user, struct leg *leg,
                                           const struct message *invitation)
{
	struct refusal refusal = check_description(user->role->node, invitation);

	if (refusal.status)
		return refusal;
	make_room(user, invitation);

	struct pre_established *session = pre_established_new(user);
	if (!session)
		return REFUSAL_NO_MEMORY;
	session->invitation = message_ref(invitation);
	session_token_make(&session->token, SESSION_PRE_ESTABLISHED);
	session->connector.ssrc = session->our_floor_ssrc = random_u32();

	struct message *answer = stamp(session, message_new(200));
	refusal = open_session(session, invitation, answer);
	if (refusal.status) {
		message_unref(answer);
		pre_established_end(session, NULL);
		return refusal;
	}
	session->leg = leg;
	stored_keep(&session->stored, user->role->node->store, &pre_established_stored);
	leg_accept(leg, &pre_established_events, session);
	leg_answer(leg, answer);
	log_info("user=%s set-up pre-established=%s sip-call-id=%s", user->user->id,
	         invitation->call_id, invitation->sip_call_id);
	return PASSED;
}
