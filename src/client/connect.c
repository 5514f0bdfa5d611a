/* Connect and Disconnect: the client's side of pre-established call control (TS 24.380 9.2.2). */
#include "agent_private.h"
#include "mcptt/wire/mcpc.h"
#include "mcptt/wire/uri.h"
#include "secure.h"

enum {
	/* ms. A call that we have placed may ring for minutes; one that we have answered may not.
	 */
	PLACED_PATIENCE = 300000,
	ANSWERED_PATIENCE = 32000,
	ACKNOWLEDGE_SIZE = 16,
};

/* A URI that is absent or malformed is empty. */
struct connect {
	enum mcpc_session_type type;
	char identity[URI_MAX + 1];
	char group[URI_MAX + 1];
	char inviting_user[URI_MAX + 1];
	bool floor_control;
	struct floor_value key;
};

static void copy_uri(char out[URI_MAX + 1], const struct floor_value *value)
{
	struct uri uri;

	if (!value->length || value->length > URI_MAX)
		return;
	memcpy(out, value->bytes, value->length);
	out[value->length] = '\0';
	if (!uri_parse(&uri, out))
		out[0] = '\0';
}

/* 8.3.4, and the Session Identity of 8.3.5 */
static void read_connect(struct connect *out, const struct floor_message *message)
{
	struct floor_field field;

	*out = (struct connect){ .floor_control = true };
	if (floor_find_field(message, MCPC_SESSION_IDENTITY, &field)) {
		out->type = field.values[0].number;
		copy_uri(out->identity, &field.values[1]);
	}
	if (floor_find_field(message, MCPC_GROUP_IDENTITY, &field))
		copy_uri(out->group, &field.values[0]);
	if (floor_find_field(message, MCPC_INVITING_USER, &field))
		copy_uri(out->inviting_user, &field.values[0]);
	if (floor_find_field(message, MCPC_MEDIA_STREAMS, &field))
		out->floor_control = field.values[1].number != 0;
	if (floor_find_field(message, MCPC_PCK_I_MESSAGE, &field))
		out->key = field.values[0];
}

/* 8.3.6 */
static void acknowledge(const struct session *session, const struct floor_message *message,
                        enum mcpc_reason_code code)
{
	const struct control_fmtp *theirs = &session->theirs.fmtp;
	const struct floor_header header = {
		.protocol = FLOOR_MCPC,
		.type = MCPC_ACKNOWLEDGE,
		.ssrc = theirs->has_floor_ssrc ? theirs->floor_ssrc : session->ours.ssrc,
	};
	uint8_t bytes[ACKNOWLEDGE_SIZE];
	struct floor_writer writer;

	if (!message->header.ack_required && code == MCPC_ACCEPTED)
		return;
	floor_write_begin(&writer, bytes, sizeof(bytes), &header);
	floor_write_number(&writer, MCPC_REASON_CODE, code);

	int length = floor_write_end(&writer);
	if (length > 0)
		terminal_send_control(session->terminal, bytes, (size_t)length);
}

/* Another user's call may cross our REFER. */
static bool is_meant(const struct call *call, const struct connect *connect)
{
	if (call->state == CALL_STARTED)
		return uri_equal(call->identity, connect->identity);
	if (call->state != CALL_PLACED)
		return call->state == CALL_ANSWERED;
	if (connect->group[0] && call->facts.group)
		return uri_equal(connect->group, call->facts.group) || !connect->inviting_user[0];
	return !connect->inviting_user[0] ||
	       uri_equal(connect->inviting_user, call->agent->settings.account.id);
}

/* 9.2.2.3.2: a call with automatic commencement, of which no SIP has told. */
static enum mcpc_reason_code admit(struct agent *agent, const struct connect *connect)
{
	struct call_facts facts = {
		.kind = connect->group[0] ? CALL_KIND_PREARRANGED : CALL_KIND_PRIVATE,
		.group = connect->group[0] ? connect->group : NULL,
		.peer = connect->inviting_user[0] ? connect->inviting_user : NULL,
		.pre_established = true,
	};
	struct call *call;

	if (connect->type == MCPC_SESSION_CHAT)
		facts.kind = CALL_KIND_CHAT;
	if (!call_make_room(agent, URGENCY_NORMAL))
		return MCPC_BUSY;
	if (call_new(&call, agent, &facts) != 0)
		return MCPC_NOT_ACCEPTED;
	call->session = agent->pre_established.session;
	terminal_expect_call(call->session->terminal);

	const char *refusal = secure_take_message(call, connect->key.bytes, connect->key.length);
	if (!refusal)
		return MCPC_ACCEPTED;

	struct ending ending = ending_of(OUTCOME_SUCCESS, "refused: %s", refusal);
	call_end(call, &ending);
	return connect->key.length ? MCPC_MIKEY_FAILED : MCPC_NOT_ACCEPTED;
}

static void take_connect(struct agent *agent, const struct floor_message *message)
{
	struct session *session = agent->pre_established.session;
	struct call *call = call_on(session);
	enum mcpc_reason_code code;
	struct connect connect;

	read_connect(&connect, message);
	if (!connect.identity[0])
		code = MCPC_NOT_ACCEPTED;
	else if (call)
		code = is_meant(call, &connect) ? MCPC_ACCEPTED : MCPC_BUSY;
	else
		code = admit(agent, &connect);
	acknowledge(session, message, code);

	call = call_on(session);
	if (code != MCPC_ACCEPTED || call->state == CALL_STARTED)
		return;
	call->identity = arena_strdup(&call->arena, connect.identity);
	call->facts.floor_control = connect.floor_control;
	call_start(call);
}

/* 8.3.3.11 */
static const char *cause_text(const struct floor_message *disconnect)
{
	static const char *const texts[] = {
		[MCPC_CAUSE_BUSY] = "busy",
		[MCPC_CAUSE_MIKEY] = "authentication of the MIKEY-SAKKE I_MESSAGE failed",
		[MCPC_CAUSE_INTEGRITY] = "integrity protection check failed",
		[MCPC_CAUSE_DECRYPTION] = "unable to decrypt XML content",
		[MCPC_CAUSE_INACTIVITY] = "nobody talked",
		[MCPC_CAUSE_ALONE] = "no other participant is left",
		[MCPC_CAUSE_TOO_FEW_AFFILIATED] = "too few members are affiliated",
		[MCPC_CAUSE_GROUP_CALL_TIMER] = "the group call's time is up",
		[MCPC_CAUSE_PRIVATE_CALL_DURATION] = "the private call's time is up",
	};
	uint32_t cause = floor_number(disconnect, MCPC_REASON_CAUSE, UINT32_MAX);

	return cause < COUNT_OF(texts) ? texts[cause] : NULL;
}

static bool is_about_another(const struct call *call, const char *identity)
{
	if (call->identity)
		return identity[0] && !uri_equal(identity, call->identity);
	return uri_equal(identity, call->agent->pre_established.left);
}

/* 9.2.2.3.4 and 9.2.2.4.5. In place of a Connect it is the refusal. */
static void take_disconnect(struct agent *agent, const struct floor_message *message)
{
	struct session *session = agent->pre_established.session;
	struct call *call = call_on(session);
	const char *cause = cause_text(message);
	struct connect named;

	acknowledge(session, message, MCPC_ACCEPTED);
	read_connect(&named, message);
	if (!call || is_about_another(call, named.identity))
		return;

	bool refused = call->state == CALL_PLACED;
	struct ending ending = ending_of(refused ? OUTCOME_CALL_REFUSED : OUTCOME_SUCCESS, "%s%s%s",
	                                 refused ? "refused by Disconnect" : "released",
	                                 cause ? ": " : "", cause ? cause : "");

	if (call->state == CALL_INCOMING)
		session_refuse(session, 487, "the call has been disconnected");
	call_end(call, &ending);
}

void pre_established_take_control(struct agent *agent, const struct floor_message *message)
{
	if (message->header.type == MCPC_CONNECT)
		take_connect(agent, message);
	else if (message->header.type == MCPC_DISCONNECT)
		take_disconnect(agent, message);
}

static void give_up(void *owner)
{
	struct ending ending = ending_of(OUTCOME_NO_SERVER, "no Connect came from the server");

	pre_established_leave(owner, &ending);
}

void pre_established_await_connect(struct call *call)
{
	timer_init(&call->timer, call->agent->switchboard->loop, give_up, call);
	timer_start(&call->timer, call->state == CALL_PLACED ? PLACED_PATIENCE : ANSWERED_PATIENCE);
}
