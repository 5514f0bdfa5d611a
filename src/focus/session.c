#include "mcptt/focus/session.h"

#include "mcptt/call/anchor.h"
#include "mcptt/call/call_log.h"
#include "overview.h"

/* TS 24.379 6.3.8 */
static void too_long(void *owner)
{
	struct session *session = owner;
	struct message *reason =
		message_ending(ENDING_TIME_LIMIT, "the call reached its maximum duration");

	if (reason && !session->group_id)
		reason->info.release_reason = RELEASE_REASON_EXPIRY;
	session_release(session, NULL, reason);
}

void session_inactive(void *owner)
{
	session_release(owner, NULL, message_ending(ENDING_INACTIVITY, "nobody talked (T4)"));
}

void session_init(struct session *session, struct focus *focus)
{
	struct node *node = focus->node;

	session->focus = focus;
	TAILQ_INIT(&session->participants);
	timer_init(&session->announcement, node->loop, session_announce_slice, session);
	timer_init(&session->time_limit, node->loop, too_long, session);
	LIST_INSERT_HEAD(&focus->sessions, session, link);
	node->calls_active++;
}

struct refusal session_open(struct session *session, const struct message *invitation,
                            enum bridge_ports ports, uint32_t max_duration)
{
	session->invitation = message_ref(invitation);
	session->floor_control = anchor_floor_control(invitation->sdp);
	session_token_make(&session->token, SESSION_OF_CONTROLLER);
	session->max_duration = max_duration;
	if (max_duration)
		timer_start(&session->time_limit, max_duration);
	overview_add_call(session);
	return refusal_from_errno(
		bridge_open(&session->bridge, session->focus->node->media, ports));
}

struct bridge_settings session_bridge_settings(struct session *session, uint32_t t4)
{
	const struct floor_config *floor = &session_directory(session)->floor;

	return (struct bridge_settings){
		.mode = session->floor_control ? BRIDGE_FLOOR : BRIDGE_DUPLEX,
		.floor = {
			.t1 = floor->t1,
			.t2 = floor->t2,
			.t3 = floor->t3,
			.t4 = t4,
			.t7 = floor->t7,
			.t8 = floor->t8,
			.t11 = floor->t11,
			.t12 = floor->t12,
			.t20 = floor->t20,
			.c7 = floor->c7,
			.c20 = floor->c20,
			.pre_empt_from = floor->pre_empt_from,
			.queue_depth = floor->queue_depth,
			.urgency = session->urgency,
		},
		.inactive = session_inactive,
		.owner = session,
	};
}

struct refusal session_start(struct session *session, const struct bridge_settings *settings)
{
	int err = bridge_start(session->bridge, settings);

	if (err)
		return refusal_from_errno(err);
	session->started = true;
	call_log_set_up(session->invitation, session->floor_control);
	ledger_call_answered(&session->ledger, session->floor_control);
	return PASSED;
}

void session_release(struct session *session, const char *by, const struct message *reason)
{
	ledger_call_close(&session->ledger, session->invitation, by, reason);
	session_free(session, reason);
}

void session_free(struct session *session, const struct message *reason)
{
	struct participant *participant;

	ledger_call_drop(&session->ledger);
	stored_forget(&session->stored);
	/* The bridge goes first, so that the floor is not handed on as each participant leaves. */
	bridge_close(session->bridge);
	while ((participant = TAILQ_FIRST(&session->participants))) {
		participant->endpoint = NULL;
		participant_remove(participant, message_ref(reason));
	}
	message_unref(reason);
	message_unref(session->invitation);
	message_unref(session->declaration);
	timer_stop(&session->time_limit);
	timer_stop(&session->announcement);
	session->focus->node->calls_active--;
	LIST_REMOVE(session, link);
	session->free_call(session);
}

struct message *session_stamp(const struct session *session, struct message *message)
{
	if (!message)
		return NULL;
	message->asserted_identity = arena_strdup(&message->arena, focus_psi(session->focus));
	message->is_focus = true;
	message->dock = NULL; /* these two were of the party whose message it was */
	message->learn_media_from = (struct address){ .v6 = { 0 } };
	message->session = session->token;
	return message;
}

bool session_find_codec(struct codec *out, const struct session *session, const struct sdp *sdp)
{
	const struct sdp_media *speech = sdp_speech(sdp);
	bool srtp = sdp_is_srtp(speech);
	struct codec_list codecs;

	if (!session->has_codec || srtp != sdp_is_srtp(sdp_speech(session->invitation->sdp)))
		return false;
	codec_list_read(&codecs, speech);

	const struct codec *found =
		(srtp ? codec_list_find : codec_list_find_convertible)(&codecs, &session->codec);
	if (found)
		*out = *found;
	return found && (!srtp || found->payload_type == session->codec.payload_type);
}
