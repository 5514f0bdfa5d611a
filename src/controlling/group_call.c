/* The controlling function of a prearranged group call (TS 24.379 10.1.1.4). */
#include <stdlib.h>
#include <string.h>

#include "affiliation.h"
#include "group_policy.h"
#include "mcptt/base/table.h"
#include "mcptt/call/call_log.h"
#include "mcptt/call/call_type.h"
#include "sdp.h"
#include "session.h"

enum {
	/*
	 * A large group is invited in slices, so that other calls are served meanwhile, and so that
	 * the answers do not overflow the socket nor the requests a TCP connection's queue.
	 */
	INVITATIONS_PER_SLICE = 32,
	SLICE_PAUSE_MS = 1,
};

#define OTHER_CODEC REFUSAL(488, "the SDP lacks the speech codec that the group call uses")

struct group_call {
	struct session session;
	UT_hash_handle by_group;
	const struct group *group;
	struct participant *originator; /* until the call starts */
	size_t next_member;             /* the first that has not had its turn to be invited */
	struct timer next_slice;
	bool ringing;
	bool limited; /* the participant limit leaves some members out */
	struct codec
		codec;    /* once it has started: the one of the originator's offer that it uses */
	bool called_in[]; /* for each member: it needs no invitation */
};

static const struct leg_events events;

static struct group_call *call_of(const struct participant *participant)
{
	return CONTAINER_OF(participant->session, struct group_call, session);
}

static void release(struct group_call *call, struct refusal refusal)
{
	session_release(&call->session, NULL, refusal_message(refusal));
}

static void apply_membership(struct participant *participant, const struct member *member)
{
	participant->id = member->id;
	participant_allow_priority(participant, member->priority);
	participant->policy.receive_only = member->receive_only;
}

/* The codec of a party's description in which it can hear and be heard in the running call. */
static bool find_call_codec(struct codec *out, const struct group_call *call, const struct sdp *sdp)
{
	const struct sdp_media *speech = sdp_speech(sdp);
	struct codec_list codecs;

	if (sdp_is_srtp(speech) != sdp_is_srtp(sdp_speech(call->session.invitation->sdp)))
		return false;
	codec_list_read(&codecs, speech);

	const struct codec *found = codec_list_find(&codecs, &call->codec);
	for (size_t i = 0; !found && !sdp_is_srtp(speech) && i < codecs.count; i++)
		found = codec_convertible(&codecs.codecs[i], &call->codec) ? &codecs.codecs[i]
		                                                           : NULL;
	if (found)
		*out = *found;
	return found && (!sdp_is_srtp(speech) || found->payload_type == call->codec.payload_type);
}

/* Fills in our answer to the participant's offer, and puts it in force. */
static struct refusal answer_offer(struct participant *participant, const struct message *offer,
                                   enum floor_implicit implicit, struct message *answer)
{
	struct control_fmtp terms;
	struct codec voice;

	if (!find_call_codec(&voice, call_of(participant), offer->sdp))
		return OTHER_CODEC;
	if (!answer)
		return REFUSAL_NO_MEMORY;
	message_borrow(answer, offer);
	answer->sdp = controlling_answer(
		&answer->arena, offer->sdp, &voice, endpoint_local(participant->endpoint),
		participant_answer_terms(participant, offer->sdp, implicit, &terms));
	return participant_agree(participant, offer, answer);
}

/* 6.3.3.2.3.2: the first member to arrive starts the call, and settles its codec. */
static struct refusal start(struct group_call *call, const struct message *first_member)
{
	struct session *session = &call->session;
	struct participant *originator = call->originator;
	struct message *answer = session_stamp(session, message_new(200));
	struct refusal refusal =
		answer ? session_start(session, call->group->hang_time) : REFUSAL_NO_MEMORY;

	if (!refusal.status)
		refusal = answer_offer(originator, originator->theirs, FLOOR_IMPLICIT_ORIGINATOR,
		                       answer);
	if (refusal.status) {
		message_unref(answer);
		return refusal;
	}
	message_borrow(answer, first_member);
	memcpy(answer->warnings, first_member->warnings, sizeof(answer->warnings));
	if (call->limited)
		message_add_warning(answer, WARNING_122);
	call->originator = NULL;
	leg_answer(originator->leg, answer);
	return PASSED;
}

/* False if the description could not start the call, which has not started. */
static bool choose_codec(struct group_call *call, const struct sdp *first_member)
{
	return controlling_common_codec(&call->codec, sdp_speech(call->session.invitation->sdp),
	                                sdp_speech(first_member));
}

/* 6.3.3.3 and 6.3.8.1. `leaver` is the participant that has just gone, if it had joined. */
static void release_if_deserted(struct group_call *call, const char *leaver)
{
	struct session *session = &call->session;

	if (!session->started && session->participant_count == 1 &&
	    !timer_running(&call->next_slice))
		release(call, REFUSAL(480, "no other member of the group could be reached"));
	else if (session->started && session->joined_count <= 1 &&
	         (leaver || session->participant_count == 1))
		session_release(session, leaver,
		                message_refusal(480, NULL, "one participant is left"));
}

/* Takes over `reason`. */
static void drop(struct participant *participant, const struct message *reason)
{
	struct group_call *call = call_of(participant);
	const char *leaver = participant->joined ? participant->id : NULL;

	call_log_member(call->session.invitation, participant->id, leaver ? "left" : "did not join",
	                reason);
	participant_remove(participant, reason);
	release_if_deserted(call, leaver);
}

static void progress(void *owner, const struct message *response)
{
	struct group_call *call = call_of(owner);

	if (response->status != 180 || !call->originator || call->ringing)
		return;
	call->ringing = true;
	leg_progress(call->originator->leg, session_stamp(&call->session, message_new(180)));
}

/* The member chose another of the originator's codecs than the call did: offer it the call's. */
static void offer_call_codec(struct participant *member)
{
	struct group_call *call = call_of(member);
	struct message *offer = session_stamp(&call->session, message_new(0));

	if (offer) {
		message_borrow(offer, call->session.invitation);
		offer->sdp = participant_offer(member, &offer->arena, &call->codec);
	}
	message_keep(&member->ours, offer);
	leg_modify(member->leg, offer);
}

/* Whether it will talk in the call's codec: a party uses the first of its answer. */
static bool answers_call_codec(const struct group_call *call, const struct sdp *answer)
{
	struct codec chosen;
	struct codec usable;

	return controlling_common_codec(&chosen, sdp_speech(call->session.invitation->sdp),
	                                sdp_speech(answer)) &&
	       codec_convertible(&chosen, &call->codec) && find_call_codec(&usable, call, answer);
}

static void join_answerer(struct participant *member, const struct message *answer)
{
	struct refusal refusal = answers_call_codec(call_of(member), answer->sdp)
	                                 ? participant_agree(member, answer, member->ours)
	                                 : OTHER_CODEC;

	if (refusal.status)
		drop(member, refusal_message(refusal));
	else
		endpoint_confirm(member->endpoint);
}

static void answered(void *owner, const struct message *answer)
{
	struct participant *member = owner;
	struct group_call *call = call_of(member);
	struct refusal refusal = participant_check_answer(member, answer);

	if (!refusal.status && !call->session.started && !choose_codec(call, answer->sdp))
		refusal = OTHER_CODEC;
	if (refusal.status) {
		drop(member, refusal_message(refusal));
		return;
	}
	if (!call->session.started)
		refusal = start(call, answer);
	if (refusal.status)
		release(call, refusal);
	else if (answers_call_codec(call, answer->sdp))
		join_answerer(member, answer);
	else
		offer_call_codec(member);
}

static void modified(void *owner, const struct message *reply)
{
	struct refusal refusal =
		reply->status < 300 ? participant_check_answer(owner, reply) : OTHER_CODEC;

	if (refusal.status)
		drop(owner, refusal_message(refusal));
	else
		join_answerer(owner, reply);
}

/* A participant's own hold or change of address concerns nobody else. */
static void modify(void *owner, const struct message *offer)
{
	struct participant *participant = owner;
	struct message *answer = session_stamp(participant->session, message_new(200));
	struct refusal refusal = participant_check_offer(participant, offer);

	if (!refusal.status)
		refusal = answer_offer(participant, offer, FLOOR_IMPLICIT_NONE, answer);
	if (refusal.status) {
		message_unref(answer);
		answer = refusal_message(refusal);
	}
	leg_reply(participant->leg, answer);
}

static void closed(void *owner, const struct message *reason)
{
	struct participant *participant = owner;
	struct group_call *call = call_of(participant);

	participant->leg = NULL;
	if (participant == call->originator)
		session_release(&call->session, participant->id, message_ref(reason));
	else
		drop(participant, message_ref(reason));
}

static const struct leg_events events = {
	.progress = progress,
	.answered = answered,
	.confirmed = participant_confirmed,
	.modify = modify,
	.modified = modified,
	.closed = closed,
};

/* 10.1.1.4.1.1 */
static struct message *member_invitation(const struct group_call *call)
{
	struct message *invitation =
		session_stamp(&call->session, message_derive(call->session.invitation));

	if (!invitation)
		return NULL;
	invitation->info.session_type = call_type_name(CALL_PREARRANGED);
	invitation->info.calling_group_id = arena_strdup(&invitation->arena, call->group->id);
	invitation->info.client_id = NULL;
	invitation->answer_mode = ANSWER_MODE_ABSENT;
	invitation->priv_answer_mode = ANSWER_MODE_ABSENT;
	return invitation;
}

static void invite_member(struct group_call *call, const struct member *member)
{
	struct session *session = &call->session;
	struct participant *participant = NULL;
	struct route route;
	struct refusal refusal =
		route_to_user(&route, session->role->node, member->id)
			? participant_add(&participant, session, member->id, &route)
			: REFUSAL(404, "no participating function is known for the member");

	if (participant) {
		apply_membership(participant, member);
		refusal = participant_invite(participant, &route, member_invitation(call),
		                             session->started ? &call->codec : NULL, &events);
	}
	if (!refusal.status)
		return;

	struct message *reason = refusal_message(refusal);
	call_log_member(session->invitation, member->id, "did not join", reason);
	if (participant)
		participant_remove(participant, message_ref(reason));
	message_unref(reason);
}

/* 6.3.5.5: the affiliated members, as far as the participant limit allows. */
static void invite_slice(void *owner)
{
	struct group_call *call = owner;
	const struct group *group = call->group;

	for (unsigned invited = 0; call->next_member < group->member_count; call->next_member++) {
		const struct member *member = &group->members[call->next_member];

		if (!affiliation_holds(call->session.role, member, NULL) ||
		    call->called_in[call->next_member])
			continue;
		if (group->max_participants &&
		    call->session.participant_count >= group->max_participants)
			break;
		if (invited++ == INVITATIONS_PER_SLICE) {
			timer_start(&call->next_slice, SLICE_PAUSE_MS);
			return;
		}
		invite_member(call, member);
	}
	release_if_deserted(call, NULL);
}

static struct refusal accept_member(struct participant **out, struct group_call *call,
                                    struct leg *leg, const struct message *invitation,
                                    const struct member *member)
{
	struct refusal refusal = participant_accept(out, &call->session, leg, invitation, &events);

	if (refusal.status)
		return refusal;
	apply_membership(*out, member);
	call->called_in[member - call->group->members] = true;
	return PASSED;
}

static void free_call(struct session *session)
{
	struct group_call *call = CONTAINER_OF(session, struct group_call, session);

	timer_stop(&call->next_slice);
	if (table_added(call->by_group))
		HASH_DELETE(by_group, session->role->group_calls, call);
	free(call);
}

static void create(struct controlling *role, struct leg *leg, const struct message *invitation,
                   const struct group_request *request)
{
	const struct group *group = request->group;
	struct refusal refusal = group_policy_start(role, request);
	struct group_call *call =
		refusal.status ? NULL
			       : calloc(1, sizeof(*call) + group->member_count * sizeof(bool));

	if (!call) {
		leg_refuse(leg, invitation, refusal.status ? refusal : REFUSAL_NO_MEMORY);
		return;
	}
	call->session.free_call = free_call;
	call->group = group;
	call->limited =
		group->max_participants && affiliation_count(role, group) > group->max_participants;
	timer_init(&call->next_slice, role->node->loop, invite_slice, call);
	HASH_ADD_KEYPTR(by_group, role->group_calls, group->id, strlen(group->id), call);

	refusal = session_open(&call->session, role, invitation, BRIDGE_PORTS_SHARED,
	                       group->max_duration);
	if (!refusal.status)
		refusal = table_added(call->by_group) ? accept_member(&call->originator, call, leg,
		                                                      invitation, request->member)
		                                      : REFUSAL_NO_MEMORY;
	if (refusal.status) {
		leg_close(leg, refusal_message(refusal));
		release(call, refusal);
		return;
	}
	invite_slice(call);
}

/* The invitation that we sent to a member who has meanwhile called in. */
static struct participant *crossed_invitation(const struct group_call *call,
                                              const struct member *member)
{
	struct participant *participant;

	TAILQ_FOREACH (participant, &call->session.participants, link) {
		if (participant->id == member->id && !participant->joined &&
		    participant != call->originator)
			return participant;
	}
	return NULL;
}

static struct refusal check_join(struct group_call *call, const struct message *invitation,
                                 const struct group_request *request)
{
	size_t others = call->session.participant_count -
	                (crossed_invitation(call, request->member) != NULL);
	struct refusal refusal = group_policy_join(request, others);
	struct codec voice;

	if (refusal.status)
		return refusal;
	if (!call->session.started && !choose_codec(call, invitation->sdp))
		return OTHER_CODEC;
	return find_call_codec(&voice, call, invitation->sdp) ? PASSED : OTHER_CODEC;
}

static void join(struct group_call *call, struct leg *leg, const struct message *invitation,
                 const struct group_request *request)
{
	struct participant *crossed = crossed_invitation(call, request->member);
	struct participant *joiner = NULL;
	struct refusal refusal = check_join(call, invitation, request);

	if (!refusal.status)
		refusal = accept_member(&joiner, call, leg, invitation, request->member);
	if (!joiner) {
		leg_refuse(leg, invitation, refusal);
		return;
	}
	if (crossed)
		participant_remove(crossed, message_refusal(487, NULL, "the member called in"));
	if (!call->session.started)
		refusal = start(call, invitation);
	if (refusal.status) {
		release(call, refusal);
		return;
	}

	struct message *answer =
		session_stamp(&call->session, message_refusal(200, WARNING_123, NULL));
	refusal = answer_offer(joiner, invitation, FLOOR_IMPLICIT_REQUEST, answer);
	if (refusal.status) {
		message_unref(answer);
		drop(joiner, refusal_message(refusal));
		return;
	}
	call_log_member(call->session.invitation, joiner->id, "joined", NULL);
	leg_answer(leg, answer);
}

void group_call_take(struct controlling *role, struct leg *leg, const struct message *invitation)
{
	struct group_request request;
	struct refusal refusal = group_policy_admit(&request, role, invitation);
	struct group_call *call;

	if (refusal.status) {
		leg_refuse(leg, invitation, refusal);
		return;
	}
	HASH_FIND(by_group, role->group_calls, request.group->id, strlen(request.group->id), call);
	if (call)
		join(call, leg, invitation, &request);
	else
		create(role, leg, invitation, &request);
}
