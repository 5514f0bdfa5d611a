#include "change.h"

#include "agent_private.h"
#include "invitation.h"
#include "mcptt/base/random.h"
#include "secure.h"

/* RFC 3261 14.1, in milliseconds */
enum {
	GLARE_LEAST = 2100,
	GLARE_SPREAD = 1900,
};

static struct wishes wishes_in(const struct session *session)
{
	const struct call *call = call_on(session);

	return call ? call_wishes(call) : pre_established_wishes(session->agent);
}

static void set_urgency(struct call *call, enum urgency urgency)
{
	if (urgency == call->facts.urgency)
		return;
	call->facts.urgency = urgency;
	/* What this user had declared has been cancelled or overridden. */
	if (call->declared != urgency) {
		call->declared = URGENCY_NORMAL;
		if (!call->declaring)
			call->wanted = URGENCY_NORMAL;
	}
	call_update(call);
	if (call->state == CALL_STARTED)
		call_report(call, REPORT_URGENCY);
}

void change_take_indicators(struct call *call, const struct sip_received *response)
{
	struct content content;
	const char *why;

	if (content_read(&content, response, &why))
		set_urgency(call, invitation_urgency(&content.info, call->facts.urgency));
	content_free(&content);
}

static void ask(void *owner)
{
	const struct call *call = owner;

	sip_dialog_modify(call->session->dialog, false);
}

void change_declare(struct call *call, enum urgency urgency)
{
	if (urgency == URGENCY_NORMAL && !call->facts.urgency && !call->declaring)
		return;
	call->wanted = urgency;
	call->declaring = true;
	ask(call);
}

void change_compose(struct session *session, struct sip_draft *draft)
{
	struct call *call = call_on(session);
	struct wishes wishes = wishes_in(session);
	struct mcptt_info info = { 0 };
	/* A key belongs to a call, and so is not part of a pre-established session. */
	const char *key_mgmt = call && !call->facts.pre_established ? call->our_key_mgmt : NULL;

	if (call) {
		invitation_write_priority(call, draft);
		call->asked = call->wanted;
		call->asking = call->declaring;
	}
	if (call && call->declaring) {
		info = invitation_info(call);
		invitation_indicate(&info, call->facts.urgency, call->wanted);
	}
	client_offer_again(&session->ours, &session->theirs, &wishes);
	bodies_write(draft,
	             &(struct bodies){ .sdp = session_write(session, &session->ours, key_mgmt),
	                               .info = &info });
}

static void take_verdict(struct call *call, const struct sip_received *response)
{
	int status = sip_received_status(response);

	call->asking = false;
	if (status == 491) {
		timer_stop(&call->timer);
		timer_init(&call->timer, call->agent->switchboard->loop, ask, call);
		timer_start(&call->timer, GLARE_LEAST + random_u32() % GLARE_SPREAD);
		return;
	}
	call->declaring = call->wanted != call->asked; /* the user has changed its mind since */
	if (status < 300) {
		call->declared = call->asked;
		set_urgency(call, call->asked);
		return;
	}

	struct ending refusal = ending_of_refusal(OUTCOME_CALL_REFUSED, response, NULL);
	if (!call->declaring)
		call->wanted = call->declared;
	agent_report(call->agent,
	             &(struct report){ .type = REPORT_DECLINED, .text = refusal.text });
}

void change_take_outcome(void *owner, const struct sip_received *response)
{
	struct session *session = owner;
	struct call *call = call_on(session);

	/* After an answer that is of no use, the media stay as they were. */
	if (sip_received_status(response) < 300)
		session_take_response(session, response);
	if (call && call->asking)
		take_verdict(call, response);
	if (call)
		call_update(call);
}

static const char *take_offer(struct session *session, const struct content *content)
{
	struct call *call = call_on(session);
	struct wishes wishes = wishes_in(session);
	const struct sdp_media *speech = sdp_speech(content->sdp);

	if (session->ours.srtp && !session->pre_established && speech && !sdp_is_srtp(speech))
		return "a secured call stays secured";

	const char *refusal = call ? secure_take_offer(call, content) : NULL;
	return refusal ? refusal : session_take_offer(session, content->sdp, &wishes);
}

static void take_change(struct session *session, const struct content *content)
{
	struct call *call = call_on(session);
	const char *refusal = content->sdp ? take_offer(session, content) : NULL;

	if (refusal) {
		session_refuse(session, 488, refusal);
		return;
	}
	if (!content->sdp) { /* RFC 3261 14.2: the 200 has the offer */
		struct wishes wishes = wishes_in(session);

		client_offer_again(&session->ours, &session->theirs, &wishes);
		session->answer_is_in_ack = true;
	}
	session_answer(session);
	if (call) {
		call_update(call);
		set_urgency(call, invitation_urgency(&content->info, call->facts.urgency));
	}
}

void change_take_request(void *owner, const struct sip_received *request)
{
	struct session *session = owner;
	struct content content;
	const char *why;

	session->modifying = true;
	if (!content_read(&content, request, &why))
		session_refuse(session, 400, why);
	else if (session->pre_established && !call_on(session) && content.info.calling_user_id)
		pre_established_take_invitation(session->agent, request, &content);
	else
		take_change(session, &content);
	content_free(&content);
}

/* TS 24.379 6.2.8.1.13: the real state, after a request that was granted in part. */
void change_take_info(void *owner, struct sip_received *info)
{
	struct call *call = call_on(owner);
	struct content content;

	if (content_read_request(&content, info)) {
		sip_received_reply(info, 200, &(struct sip_draft){ 0 });
		if (call)
			set_urgency(call, invitation_urgency(&content.info, call->facts.urgency));
	}
	content_free(&content);
}

void change_refuse_refer(void *owner, struct sip_received *refer)
{
	(void)owner;
	sip_received_refuse(refer, 403, "this client does not transfer calls", NULL);
}

void change_take_ack(void *owner, const struct sip_received *ack)
{
	struct session *session = owner;

	if (ack && session->answer_is_in_ack)
		session_take_response(session, ack);
	session->answer_is_in_ack = false;
}
