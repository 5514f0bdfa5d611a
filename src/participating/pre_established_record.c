/* A pre-established session, with the call in it if its client has heard of one. */
#include "pre_established.h"
#include "records.h"

static const char *const connector_states[] = {
	[CONNECTOR_NOT_IN_USE] = "not-in-use",
	[CONNECTOR_CONNECTING] = "connecting",
	[CONNECTOR_IN_USE] = "in-use",
	[CONNECTOR_RELEASING] = "releasing",
};

static void describe_connector(struct record *record, struct connector *connector)
{
	const char *message = (const char *)connector->message;
	size_t length = message ? connector->length : 0;
	uint8_t type = connector->type; /* as on the wire */

	RECORD_ENUM(record, "state", connector->state, connector_states);
	record_u32(record, "ssrc", &connector->ssrc);
	record_u8(record, "session-type", &type);
	connector->type = type;
	record_own_text(record, "session-identity", &connector->identity);
	record_bytes(record, "unacknowledged", &message, &length);
	if (record_is_reading(record))
		connector_resume(connector, (const uint8_t *)message, length);
}

/* One whose REFER we have accepted is kept without its leg: its client waits for an outcome. */
static void describe_call(struct record *record, struct pre_established *session)
{
	struct node *node = session->user->role->node;
	bool awaited = session->call && !session->incoming && !session->refer;

	if (!record_enter(record, "call", session->established || awaited))
		return;
	record_invitation(record, "request", node, &session->request);
	record_bool(record, "incoming", &session->incoming);
	record_bool(record, "established", &session->established);
	record_bool(record, "floor-control", &session->floor_control);
	RECORD_TOKEN(record, "session", session->call_session);
	if (session->established)
		record_leg(record, "leg", node, &session->call, &pre_established_call_events,
		           session);
	record_leave(record);
}

static void describe(struct record *record, struct pre_established *session)
{
	struct node *node = session->user->role->node;

	RECORD_TOKEN(record, "token", session->token);
	record_leg(record, "leg", node, &session->leg, &pre_established_events, session);
	record_dock(record, "dock", node->media, &session->dock);
	record_invitation(record, "invitation", node, &session->invitation);
	record_message(record, "theirs", node, &session->theirs);
	record_message(record, "ours", node, &session->ours);
	record_u32(record, "floor-ssrc", &session->our_floor_ssrc);
	record_bool(record, "unresponsive", &session->unresponsive);
	describe_connector(record, &session->connector);
	describe_call(record, session);
}

static void save(struct stored *stored, struct record *record)
{
	struct pre_established *session = CONTAINER_OF(stored, struct pre_established, stored);

	record_user(record, NULL, session->user);
	describe(record, session);
}

static bool has_both_streams(const struct message *description)
{
	struct codec_list codecs;

	if (!description || !description->sdp || !sdp_speech(description->sdp))
		return false;
	codec_list_read(&codecs, sdp_speech(description->sdp));
	return codecs.count && sdp_control(description->sdp);
}

static bool is_whole(const struct pre_established *session)
{
	enum connector_state state = session->connector.state;

	if (session->established && !(session->call && session->request))
		return false;
	if ((state == CONNECTOR_CONNECTING || state == CONNECTOR_IN_USE) &&
	    !session->connector.identity)
		return false;
	return session->token.text[0] == SESSION_PRE_ESTABLISHED && session->leg && session->dock &&
	       session->invitation && session->invitation->call_id &&
	       session->invitation->our_contact && has_both_streams(session->theirs) &&
	       has_both_streams(session->ours);
}

static void restore(void *role, struct record *record)
{
	struct served_user *user = record_user(record, role, NULL);
	struct pre_established *session = user ? pre_established_new(user) : NULL;

	if (!session)
		return;
	describe(record, session);
	if (!record_require(record, is_whole(session) && pre_established_enrol(session),
	                    "a part of the session is missing")) {
		session->established = false;
		pre_established_end(session, refusal_message(REFUSAL_NOT_RESTORED));
		return;
	}
	session->connector.dock = session->dock;
	dock_set_owner(session->dock, connector_acknowledged, &session->connector);
	stored_adopt(&session->stored, record);
}

const struct stored_kind pre_established_stored = { "pre-established", save, restore };
