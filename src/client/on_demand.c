#include "on_demand.h"

#include "agent_private.h"
#include "change.h"
#include "invitation.h"
#include "mcptt/wire/resource_list.h"
#include "secure.h"

/* TS 24.379 table 4.4.2-2 */
enum {
	WARNING_IS_PREARRANGED = 117,
	WARNING_IS_CHAT = 118,
};

static void write_invite(struct call *call, struct sip_draft *draft)
{
	struct session *session = call->session;
	struct mcptt_info info = invitation_info(call);
	struct header_field answer_mode = invitation_answer_mode(call);
	struct text recipients = { 0 };

	agent_ask_for_service(call->agent, draft);
	invitation_write_priority(call, draft);
	if (answer_mode.name)
		sip_draft_header(draft, "%s: %s", answer_mode.name, answer_mode.value);
	if (!call->facts.group)
		resource_list_print(&recipients, &(struct resource_list){ 1, &call->facts.peer });
	bodies_write(draft,
	             &(struct bodies){ session_write(session, &session->ours, call->our_key_mgmt),
	                               &info, RESOURCE_LIST_TYPE, &recipients });
	text_free(&recipients);
}

static bool compose(void *owner, struct sip_draft *draft)
{
	struct session *session = owner;

	if (session->established)
		change_compose(session, draft);
	else
		write_invite(call_on(session), draft);
	return true;
}

static void progress(void *owner, const struct sip_received *response)
{
	struct session *session = owner;
	struct content content;
	const char *why;

	/* RFC 3262 5: the 200 need not repeat an answer. If this one is of no use, the 200 shows.
	 */
	if (content_read(&content, response, &why) && content.sdp)
		session_take_answer(session, content.sdp);
	content_free(&content);
	if (sip_received_status(response) == 180)
		call_report(call_on(session), REPORT_RINGING);
}

static void answered(void *owner, const struct sip_received *response)
{
	struct session *session = owner;
	struct call *call = call_on(session);
	const char *why = session_take_response(session, response);

	session_establish(session);
	if (why) {
		struct ending ending =
			ending_of(OUTCOME_CALL_REFUSED, "the answer is of no use: %s", why);

		call_end(call, &ending);
		return;
	}
	change_take_indicators(call, response);
	call->facts.floor_control &= description_has_control(&session->theirs);
	call_start(call);
}

static void acknowledged(void *owner, const struct sip_received *ack)
{
	struct call *call = call_on(owner);

	change_take_ack(owner, ack);
	if (call->state == CALL_ANSWERED)
		call_start(call);
}

static int send_invite(struct call *call);

/* A client without the group's document cannot know its type, but the refusal tells. */
static bool try_other_type(struct call *call, const struct sip_received *refusal)
{
	bool chat = call->facts.kind == CALL_KIND_CHAT;

	if (!call->facts.group || call->retyped ||
	    !response_warns(refusal, chat ? WARNING_IS_PREARRANGED : WARNING_IS_CHAT))
		return false;
	call->retyped = true;
	call->facts.kind = chat ? CALL_KIND_PREARRANGED : CALL_KIND_CHAT;
	return send_invite(call) == 0;
}

static struct ending ending_of_request(const struct sip_received *request)
{
	struct ending ending =
		ending_of(OUTCOME_SUCCESS,
	                  sip_received_is(request, "BYE") ? "released" : CANCELLED_BY_CALLER);
	struct content content;
	const char *why;

	if (content_read(&content, request, &why) && content.info.release_reason)
		ending = ending_of(OUTCOME_SUCCESS, "released: %s", content.info.release_reason);
	content_free(&content);
	return ending;
}

static void ended(void *owner, int status, const char *why, const struct sip_received *last)
{
	struct session *session = owner;
	struct call *call = call_on(session);
	struct ending ending;

	(void)status;
	session->dialog = NULL;
	if (last && !sip_received_status(last))
		ending = ending_of_request(last);
	else if (call->state == CALL_STARTED)
		ending = ending_of(OUTCOME_UNFINISHED, "the call was lost: %s", why);
	else if (last && try_other_type(call, last))
		return;
	else
		ending = ending_of_refusal(OUTCOME_CALL_REFUSED, last, why);
	call_end(call, &ending);
}

static const struct sip_dialog_events events = {
	.compose = compose,
	.progress = progress,
	.answered = answered,
	.modified = change_take_outcome,
	.modify = change_take_request,
	.informed = change_take_info,
	.referred = change_refuse_refer,
	.acknowledged = acknowledged,
	.ended = ended,
};

static int send_invite(struct call *call)
{
	return session_invite(call->session, call->agent->switchboard->service->psi, &events);
}

static struct ending try_to_place(struct call *call)
{
	int err = session_new(&call->session, call->agent, false);

	if (err)
		return ending_of_errno(err);
	terminal_expect_call(call->session->terminal);

	const char *why = secure_make_key(call);
	if (why)
		return ending_of(OUTCOME_FAILURE, "%s", why);

	struct wishes wishes = call_wishes(call);
	client_offer(&call->session->ours, &wishes);
	err = send_invite(call);
	return err ? ending_of_errno(err) : (struct ending){ OUTCOME_SUCCESS };
}

void on_demand_place(struct call *call)
{
	struct ending ending = try_to_place(call);

	if (ending.outcome)
		call_end(call, &ending);
}

static void take(struct agent *agent, struct sip_received *invite, const struct content *content)
{
	struct call_facts facts = invitation_facts(content);
	struct call *call = NULL;

	if (!call_make_room(agent, invitation_precedence(agent, content))) {
		sip_received_refuse(invite, 486, "the user is busy", NULL);
		return;
	}

	bool replaces = agent->pre_established.session &&
	                sip_dialog_owner_replaced(invite) == agent->pre_established.session;
	if (call_new(&call, agent, &facts) != 0 || session_new(&call->session, agent, false) != 0) {
		call_free(call);
		sip_received_refuse(invite, 500, "out of memory or ports", NULL);
		return;
	}
	if (session_accept(call->session, invite, &events) != 0) {
		call_free(call);
		return;
	}
	invitation_take(call, invite, content);
	if (replaces && agent->call) /* RFC 3891 3 */
		pre_established_renew(&agent->pre_established);
}

void on_demand_take(struct agent *agent, struct sip_received *invite)
{
	struct content content;

	if (content_read_request(&content, invite))
		take(agent, invite, &content);
	content_free(&content);
}
