#include <stdio.h>
#include <stdlib.h>

#include "mcptt/base/str.h"
#include "mcptt/call/anchor.h"
#include "mcptt/call/call_type.h"
#include "mcptt/call/ledger_reading.h"
#include "mcptt/focus/sdp.h"
#include "mcptt/focus/session.h"
#include "mcptt/media/dock.h"

struct participant *participant_new(struct session *session, const char *id)
{
	struct participant *participant = calloc(1, sizeof(*participant));

	if (!participant)
		return NULL;
	participant->session = session;
	participant->id = id;
	TAILQ_INSERT_TAIL(&session->participants, participant, link);
	session->participant_count++;
	return participant;
}

struct refusal participant_add(struct participant **out, struct session *session, const char *id,
                               const struct route *whereabouts)
{
	struct participant *participant = participant_new(session, id);

	if (!participant)
		return REFUSAL_NO_MEMORY;
	int family = whereabouts->family ? whereabouts->family
	                                 : anchor_family(session->invitation, BOTH_STREAMS);
	unsigned streams = (session->floor_control ? BOTH_STREAMS : ENDPOINT_SPEECH) |
	                   (whereabouts->behind_nat ? ENDPOINT_OWN_PORTS : 0);
	int err =
		whereabouts->dock
			? endpoint_open_docked(&participant->endpoint, session->bridge,
	                                       whereabouts->dock)
			: endpoint_open(&participant->endpoint, session->bridge,
	                                media_family(session->focus->node->media, family), streams);
	if (err) {
		participant_remove(participant, NULL);
		return refusal_from_errno(err);
	}
	participant->docked = whereabouts->dock;
	participant->policy.queueing = session_directory(session)->floor.queue_depth > 0;
	*out = participant;
	return PASSED;
}

struct refusal participant_accept(struct participant **out, struct session *session,
                                  struct leg *leg, const struct message *invitation,
                                  const struct leg_events *events)
{
	const struct route whereabouts = { .family = anchor_family(invitation, BOTH_STREAMS),
		                           .behind_nat = anchor_must_learn(invitation),
		                           .dock = invitation->dock };
	struct refusal refusal =
		participant_add(out, session, invitation->info.calling_user_id, &whereabouts);

	if (refusal.status)
		return refusal;
	str_replace(&(*out)->client_id, invitation->info.client_id);
	(*out)->called_in = true;
	(*out)->policy.privacy = invitation->privacy;
	(*out)->leg = leg;
	(*out)->theirs = message_ref(invitation);
	leg_accept(leg, events, *out);
	return PASSED;
}

void participant_allow_priority(struct participant *participant, uint8_t priority)
{
	uint32_t levels = session_directory(participant->session)->floor.priority_levels;

	participant->policy.priority = priority < levels ? priority : (uint8_t)levels;
}

static const struct sdp *first_offer(const struct participant *participant, struct arena *arena)
{
	const struct session *session = participant->session;
	struct control_fmtp terms = floor_terms_offer(&participant->policy);
	struct sdp *offer = focus_offer(
		arena, session->invitation->sdp, session->has_codec ? &session->codec : NULL,
		endpoint_local(participant->endpoint), session->floor_control ? &terms : NULL);

	if (session->group_id)
		focus_offer_group_speech(offer);
	if (offer && participant->repacked)
		codec_swap_packing(offer, offer->media);
	if (offer && call_type_of(session->invitation) == CALL_AMBIENT_LISTENING)
		sdp_set_direction(offer, offer->media,
		                  participant->listened_to ? SDP_RECVONLY : SDP_SENDONLY);
	return offer;
}

struct refusal participant_invite(struct participant *participant, const struct route *route,
                                  struct message *invitation, const struct leg_events *events)
{
	if (!invitation)
		return REFUSAL_NO_MEMORY;
	invitation->info.request_uri = arena_strdup(&invitation->arena, participant->id);
	if (!participant->session->group_id)
		invitation->recipients = (struct resource_list){ 0 };
	invitation->sdp = first_offer(participant, &invitation->arena);
	/* It points into the originator's, which lasts as long only if this is derived from that.
	 */
	if (invitation->sdp && invitation->bases[0] != participant->session->invitation)
		invitation->sdp = sdp_copy(&invitation->arena, invitation->sdp);
	participant_tell_urgency(participant, invitation);
	message_keep(&participant->ours, invitation);
	participant->leg = route_open(participant->session->focus->node, route, 1, invitation,
	                              events, participant);
	return participant->leg ? PASSED : REFUSAL_NO_MEMORY;
}

void participant_offer_again(struct participant *participant, struct message *offer)
{
	const struct sdp *ours = participant->ours->sdp;
	struct codec voice;
	bool narrowed = session_find_codec(&voice, participant->session, ours);
	struct sdp *sdp =
		offer ? focus_offer_again(&offer->arena, ours, narrowed ? &voice : NULL) : NULL;

	if (sdp && participant->outdated)
		focus_offer_priority(sdp, floor_terms_offer(&participant->policy).priority);
	if (offer)
		offer->sdp = sdp;
	message_keep(&participant->open_offer, offer);
	leg_modify(participant->leg, offer);
}

void participant_remove(struct participant *participant, const struct message *reason)
{
	struct session *session = participant->session;

	TAILQ_REMOVE(&session->participants, participant, link);
	session->participant_count--;
	session->joined_count -= participant->joined;
	stored_forget(&participant->stored);
	leg_close(participant->leg, reason);
	endpoint_close(participant->endpoint);
	message_unref(participant->theirs);
	message_unref(participant->ours);
	message_unref(participant->open_offer);
	message_unref(participant->early_offer);
	message_unref(participant->report);
	message_unref(participant->talker);
	free(participant->client_id);
	free(participant->alias);
	free(participant);
}

/* Rule P4: the client's own ports take the place of those that we offered it. */
struct refusal participant_take_answer(struct participant *participant,
                                       const struct message *answer)
{
	struct endpoint *docked;

	participant->policy.privacy = answer->privacy;
	if (!answer->dock)
		return PASSED;

	int err = endpoint_open_docked(&docked, participant->session->bridge, answer->dock);
	if (err)
		return refusal_from_errno(err);
	endpoint_close(participant->endpoint);
	participant->endpoint = docked;
	participant->docked = true;
	return PASSED;
}

void participant_has_our_offer(const struct participant *participant)
{
	if (!participant->docked)
		endpoint_confirm(participant->endpoint);
}

static bool has_floor_control(const struct participant *participant)
{
	return participant->joined && anchor_floor_control(participant->theirs->sdp) &&
	       sdp_control(participant->ours->sdp);
}

struct refusal participant_check_answer(const struct participant *participant,
                                        const struct message *answer)
{
	struct refusal refusal = anchor_check_change(participant->session->focus->node,
	                                             participant->endpoint, answer);

	if (!refusal.status && has_floor_control(participant) && !anchor_floor_control(answer->sdp))
		return REFUSAL(488, "floor control cannot be removed from a call");
	return refusal;
}

struct refusal participant_check_offer(const struct participant *participant,
                                       const struct message *offer)
{
	struct refusal refusal =
		anchor_check_offer(participant->session->focus->node, offer->sdp, 0);

	return refusal.status ? refusal : participant_check_answer(participant, offer);
}

const struct control_fmtp *participant_answer_terms(const struct participant *participant,
                                                    const struct sdp *offer,
                                                    enum floor_implicit implicit,
                                                    struct control_fmtp *storage)
{
	if (!participant->session->floor_control || !anchor_floor_control(offer))
		return NULL;
	*storage = floor_terms_answer(&participant->policy, offer, implicit);
	if (has_floor_control(participant)) { /* a number that the participant uses already stays */
		struct control_fmtp before = control_fmtp_read(sdp_control(participant->ours->sdp));

		if (before.has_floor_ssrc)
			storage->floor_ssrc = before.floor_ssrc;
	}
	return storage;
}

static int join_floor(const struct participant *participant, const struct sdp *theirs,
                      const struct sdp *ours, enum floor_implicit implicit)
{
	struct floor_member member =
		floor_terms_agreed(participant->id, &participant->policy, theirs, ours);

	if (participant->alias)
		snprintf(member.alias, sizeof(member.alias), "%s", participant->alias);
	if (sdp_control(ours) && control_fmtp_read(sdp_control(ours)).implicit_request)
		member.implicit = implicit;
	if (participant->listened_to && !participant->joined)
		member.implicit = FLOOR_IMPLICIT_ORIGINATOR;
	return endpoint_join(participant->endpoint, &member);
}

void participant_touch(struct participant *participant)
{
	struct session *session = participant->session;

	stored_touch(session->group_id ? &participant->stored : &session->stored);
}

void participant_update_floor(struct participant *participant)
{
	participant_touch(participant);
	if (participant->joined && participant->session->floor_control)
		join_floor(participant, participant->theirs->sdp, participant->ours->sdp,
		           FLOOR_IMPLICIT_NONE);
}

void participant_set_urgency(struct participant *participant, enum urgency urgency)
{
	if (participant->policy.urgency == urgency)
		return;
	participant->policy.urgency = urgency;
	participant_update_floor(participant);
}

static void join(struct participant *participant, const struct message *theirs)
{
	struct session *session = participant->session;

	participant->joined = true;
	ledger_call_joined(&session->ledger, participant->id,
	                   participant->called_in ? theirs : NULL);
	/* The ledger names only the first to join, so later ones leave the call's record alone. */
	if (++session->joined_count <= LEDGER_MAX_JOINED)
		stored_touch(&session->stored);
}

struct refusal participant_agree(struct participant *participant, const struct message *theirs,
                                 const struct message *ours, enum floor_implicit implicit)
{
	struct session *session = participant->session;

	if (!ours || !ours->sdp)
		return REFUSAL_NO_MEMORY;
	if (theirs->info.functional_alias && !participant->policy.constituent &&
	    !participant->policy.superior &&
	    !str_replace(&participant->alias, theirs->info.functional_alias))
		return REFUSAL_NO_MEMORY;

	int err = anchor_connect(participant->endpoint, theirs, ours->sdp);
	if (!err && session->floor_control)
		err = join_floor(participant, theirs->sdp, ours->sdp, implicit);
	if (err)
		return refusal_from_errno(err);
	if (!participant->joined)
		join(participant, theirs);
	participant_touch(participant);
	message_keep(&participant->theirs, theirs);
	message_keep(&participant->ours, ours);
	message_keep(&participant->open_offer, NULL);
	if (participant->told != session->urgency || participant->outdated)
		session_announce(session);
	return PASSED;
}

void participant_confirmed(void *owner)
{
	struct participant *participant = owner;

	endpoint_confirm(participant->endpoint);
	if (!participant->report)
		return;
	leg_notify(participant->leg, participant->report);
	participant->report = NULL;
	participant_touch(participant);
}
