/* Setting the session up (TS 24.379 8.2.1), and again whenever it has gone. */
#include "agent_private.h"
#include "change.h"
#include "invitation.h"
#include "mcptt/base/str.h"

enum {
	RENEWAL_DELAY = 1000 /* ms */
};

/* The floor parameters are the session's, so the priority must do for any of the user's groups. */
struct wishes pre_established_wishes(const struct agent *agent)
{
	const struct profile *profile = agent->switchboard->profile;
	const struct account *account = &agent->settings.account;
	struct wishes wishes = { .options = profile->options,
		                 .priority = profile_priority(profile, account->id, NULL) };

	for (size_t i = 0; i < account->groups.count; i++) {
		uint8_t priority = profile_priority(profile, account->id, account->groups.items[i]);

		if (priority > wishes.priority)
			wishes.priority = priority;
	}
	return wishes;
}

static void fail(struct agent *agent, struct ending ending)
{
	pre_established_stop(&agent->pre_established);
	agent_fail(agent, "the pre-established session", &ending);
}

static bool compose(void *owner, struct sip_draft *draft)
{
	struct session *session = owner;

	if (session->established) {
		change_compose(session, draft);
		return true;
	}
	agent_ask_for_service(session->agent, draft);
	bodies_write(draft,
	             &(struct bodies){ .sdp = session_write(session, &session->ours, NULL) });
	return true;
}

static void progress(void *owner, const struct sip_received *response)
{
	(void)owner;
	(void)response;
}

static void answered(void *owner, const struct sip_received *response)
{
	struct session *session = owner;
	struct agent *agent = session->agent;
	const char *why = session_take_response(session, response);

	if (!why && !description_has_control(&session->theirs))
		why = "the answer has no control section";
	if (!why && !sip_received_contact(response))
		why = "the answer has no Contact";
	if (!why && !str_replace(&agent->pre_established.uri, sip_received_contact(response)))
		why = "out of memory";
	if (why) {
		fail(agent, ending_of(OUTCOME_NOT_SIGNED_ON, "%s", why));
		return;
	}
	session_establish(session);
	agent_become_ready(agent);
}

static void withdrawn(void *owner)
{
	struct call *call = call_on(owner);
	struct ending ending = ending_of(OUTCOME_SUCCESS, CANCELLED_BY_CALLER);

	if (call && call->state == CALL_INCOMING)
		call_end(call, &ending);
}

static void ended(void *owner, int status, const char *why, const struct sip_received *last)
{
	struct session *session = owner;
	struct agent *agent = session->agent;
	struct call *call = call_on(session);
	struct ending ending = ending_of(last ? OUTCOME_SUCCESS : OUTCOME_UNFINISHED,
	                                 "the pre-established session ended: %s", why);

	(void)status;
	session->dialog = NULL;
	if (!session->established) {
		fail(agent, ending_of_refusal(OUTCOME_NOT_SIGNED_ON, last, why));
		return;
	}
	if (call)
		call_end(call, &ending);
	pre_established_renew(&agent->pre_established);
}

static void establish(void *owner)
{
	static const struct sip_dialog_events events = {
		.compose = compose,
		.progress = progress,
		.answered = answered,
		.modified = change_take_outcome,
		.modify = change_take_request,
		.withdrawn = withdrawn,
		.informed = change_take_info,
		.referred = change_refuse_refer,
		.acknowledged = change_take_ack,
		.ended = ended,
	};
	struct pre_established *pre_established = owner;
	struct agent *agent = pre_established->agent;
	struct wishes wishes = pre_established_wishes(agent);
	int err = session_new(&pre_established->session, agent, true);

	if (!err) {
		client_offer(&pre_established->session->ours, &wishes);
		err = session_invite(pre_established->session,
		                     agent->switchboard->service->pre_established_psi, &events);
	}
	if (err)
		fail(agent, ending_of_errno(err));
}

void pre_established_start(struct agent *agent)
{
	struct pre_established *pre_established = &agent->pre_established;

	pre_established->agent = agent;
	timer_init(&pre_established->renewal, agent->switchboard->loop, establish, pre_established);
	establish(pre_established);
}

void pre_established_stop(struct pre_established *pre_established)
{
	timer_stop(&pre_established->renewal);
	sip_client_transaction_free(pre_established->refer);
	pre_established->refer = NULL;
	session_free(pre_established->session);
	pre_established->session = NULL;
	str_replace(&pre_established->uri, NULL);
}

void pre_established_renew(struct pre_established *pre_established)
{
	pre_established_stop(pre_established);
	if (pre_established->agent->state == AGENT_READY)
		timer_start(&pre_established->renewal, RENEWAL_DELAY);
}

bool pre_established_is_up(const struct pre_established *pre_established)
{
	return pre_established->session && pre_established->session->established;
}

/* TS 24.379 11.1.1.2.2.2: a call with manual commencement. */
void pre_established_take_invitation(struct agent *agent, const struct sip_received *invitation,
                                     const struct content *content)
{
	struct session *session = agent->pre_established.session;
	struct call_facts facts = invitation_facts(content);
	struct call *call;

	facts.pre_established = true;
	if (!call_make_room(agent, invitation_precedence(agent, content))) {
		session_refuse(session, 486, "the user is busy");
	} else if (call_new(&call, agent, &facts) != 0) {
		session_refuse(session, 500, "out of memory");
	} else {
		call->session = session;
		invitation_take(call, invitation, content);
	}
}
