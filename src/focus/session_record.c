/* What the records of private and group calls have in common. */
#include "mcptt/focus/records.h"
#include "overview.h"

static bool has_speech(const struct message *description)
{
	return description && description->sdp && sdp_speech(description->sdp);
}

void record_session(struct record *record, struct session *session)
{
	struct node *node = session->focus->node;

	record_message(record, "invitation", node, &session->invitation);
	record_bridge(record, "bridge", node->media, &session->bridge);
	if (!has_speech(session->invitation) || !session->invitation->call_id || !session->bridge) {
		record_fail(record, "its invitation or its bridge is missing");
		return;
	}
	record_chars(record, "token", session->token.text, sizeof(session->token.text));
	record_bool(record, "floor-control", &session->floor_control);
	record_bool(record, "has-codec", &session->has_codec);
	if (session->has_codec)
		record_codec(record, "codec", &session->codec);
	record_u32(record, "max-duration", &session->max_duration);
	record_timer(record, "time-limit", &session->time_limit);
	record_urgency(record, "urgency", &session->urgency);
	record_message(record, "declaration", node, &session->declaration);
	record_bool(record, "had-news", &session->has_had_news);
	if (record_is_reading(record)) {
		session->started = true;
		overview_add_call(session);
		session_announce(session);
	}
	record_ledger_call(record, "ledger", &session->ledger);
}

static void record_policy(struct record *record, struct floor_policy *policy)
{
	record_bool(record, "queueing", &policy->queueing);
	record_u8(record, "priority", &policy->priority);
	record_bool(record, "receive-only", &policy->receive_only);
	record_bool(record, "multi-talker", &policy->multi_talker);
	record_bool(record, "may-cancel-queued", &policy->may_cancel_queued);
	record_bool(record, "privacy", &policy->privacy);
	record_urgency(record, "declared", &policy->urgency);
}

/* Once a participant has joined, only the SDP of our own message counts. */
static void record_ours(struct record *record, struct participant *participant)
{
	if (!record_is_reading(record)) {
		const struct sdp *sdp = participant->ours->sdp;

		record_sdp(record, "ours", &sdp);
		return;
	}

	struct message *ours = message_new(0);
	if (!ours)
		return;

	struct arena *arena = record_swap_arena(record, &ours->arena);
	record_sdp(record, "ours", &ours->sdp);
	record_swap_arena(record, arena);
	participant->ours = ours;
}

static void rejoin(struct record *record, struct participant *participant)
{
	struct session *session = participant->session;

	if (!participant->leg || !participant->endpoint || !has_speech(participant->theirs) ||
	    !has_speech(participant->ours))
		record_fail(record, "a participant lacks its leg or its media");
	if (record_failed(record))
		return;
	participant->joined = true;
	session->joined_count++;
}

void record_participant(struct record *record, struct participant *participant,
                        const struct leg_events *events)
{
	struct node *node = participant->session->focus->node;

	record_leg(record, "leg", node, &participant->leg, events, participant);
	record_endpoint(record, "endpoint", node->media, &participant->endpoint);
	record_message(record, "theirs", node, &participant->theirs);
	record_ours(record, participant);
	record_message(record, "report", node, &participant->report);
	record_own_text(record, "client-id", &participant->client_id);
	record_own_text(record, "alias", &participant->alias);
	record_policy(record, &participant->policy);
	record_bool(record, "listened-to", &participant->listened_to);
	record_bool(record, "docked", &participant->docked);
	record_bool(record, "called-in", &participant->called_in);
	record_bool(record, "outdated", &participant->outdated);
	record_urgency(record, "told", &participant->told);
	if (record_is_reading(record))
		rejoin(record, participant);
}
