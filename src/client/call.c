#include "call.h"

#include <errno.h>
#include <stdlib.h>

#include "agent_private.h"
#include "invitation.h"
#include "on_demand.h"

int call_new(struct call **out, struct agent *agent, const struct call_facts *facts)
{
	struct call *call = calloc(1, sizeof(*call));

	if (!call)
		return -ENOMEM;
	call->agent = agent;
	call->facts = *facts;
	call->facts.group = arena_strdup(&call->arena, facts->group);
	call->facts.peer = arena_strdup(&call->arena, facts->peer);
	if (call->arena.failed) {
		call_free(call);
		return -ENOMEM;
	}
	*out = agent->call = call;
	return 0;
}

/* Leaves only its facts, and the agent free for another call. */
static void detach(struct call *call)
{
	if (call->agent->call != call)
		return;
	call->agent->call = NULL;
	task_cancel(&call->agent->hang_up);
	task_cancel(&call->step);
	timer_stop(&call->timer);
	if (!call->facts.pre_established)
		session_free(call->session);
}

void call_free(struct call *call)
{
	if (!call)
		return;
	detach(call);
	arena_free(&call->arena);
	free(call);
}

struct call *call_on(const struct session *session)
{
	struct call *call = session->agent->call;

	return call && call->session == session ? call : NULL;
}

struct wishes call_wishes(const struct call *call)
{
	const struct agent *agent = call->agent;
	const struct profile *profile = agent->switchboard->profile;

	return (struct wishes){
		.options = profile->options,
		.call = &call->facts,
		.group = profile_group(profile, call->facts.group),
		.priority =
			profile_priority(profile, agent->settings.account.id, call->facts.group),
		.in_emergency = call->wanted == URGENCY_EMERGENCY,
		.talk = call->talk,
	};
}

void call_report(struct call *call, enum report_type type)
{
	agent_report(
		call->agent,
		&(struct report){ .type = type,
	                          .call = &call->facts,
	                          .terminal = call->session ? call->session->terminal : NULL });
}

static void place(void *owner)
{
	struct call *call = owner;

	call->facts.pre_established = pre_established_is_up(&call->agent->pre_established);
	call->state = CALL_PLACED;
	call_report(call, REPORT_CALLING);
	if (call->facts.pre_established)
		pre_established_place(call);
	else
		on_demand_place(call);
}

void call_place(struct call *call, const struct call_request *request)
{
	call->placed_by_us = true;
	call->facts.pre_established = false;
	call->facts.secured = call->agent->settings.keyring && !call->facts.group;
	call->commencement = request->commencement;
	call->talk = request->talk && call->facts.floor_control;
	call->declared = call->wanted = call->facts.urgency;
	task_init(&call->step, call->agent->switchboard->loop, place, call);
	task_queue(&call->step);
}

static void answer(void *owner)
{
	struct call *call = owner;
	int err = session_answer(call->session);

	session_establish(call->session);
	call->state = CALL_ANSWERED;
	/* Without floor control, only the ACK shows that the server is ready for our speech. */
	if (err) {
		struct ending ending = ending_of_errno(err);

		call_end(call, &ending);
	} else if (call->facts.pre_established) {
		pre_established_await_connect(call);
	} else if (call->facts.floor_control) {
		call_start(call);
	}
}

void call_answer_soon(struct call *call)
{
	task_cancel(&call->step);
	task_init(&call->step, call->agent->switchboard->loop, answer, call);
	task_queue(&call->step);
}

bool call_make_room(struct agent *agent, enum urgency urgency)
{
	if (!agent->settings.takes_calls || agent->state > AGENT_READY)
		return false;
	if (agent->call && urgency > agent->call->facts.urgency)
		call_hang_up(agent->call, "a more urgent call came");
	return !agent->call && agent->state <= AGENT_READY;
}

void call_commence(struct call *call, const struct sip_received *invitation)
{
	call->state = CALL_INCOMING;
	if (!invitation_rings(invitation, call->agent->settings.account.manual_answer)) {
		answer(call);
		return;
	}
	sip_dialog_reply(call->session->dialog, 180, &(struct sip_draft){ 0 });
	call_report(call, REPORT_INCOMING);
}

static struct floor_client_terms floor_terms(const struct call *call)
{
	const struct session *session = call->session;
	struct wishes wishes = call_wishes(call);
	struct floor_client_terms terms =
		terminal_floor_terms(&session->ours, &session->theirs, session->we_offered);

	/* TS 24.380 6.2.1: at most the negotiated priority, and no more than the user wants. */
	if (terms.priority > wishes_priority(&wishes))
		terms.priority = wishes_priority(&wishes);
	terms.urgency = call->declared;
	return terms;
}

void call_start(struct call *call)
{
	struct floor_client_terms terms = floor_terms(call);

	/* The request was in the REFER, and nothing answers that but the floor control server. */
	if (call->facts.pre_established)
		terms.implicit_request = call->talk;
	timer_stop(&call->timer);
	call->state = CALL_STARTED;
	call->talk = false;
	call_report(call, REPORT_STARTED);
	terminal_start_call(call->session->terminal, call->facts.floor_control ? &terms : NULL);
}

void call_update(struct call *call)
{
	struct floor_client_terms terms = floor_terms(call);

	terms.implicit_request = terms.granted = false;
	if (call->state == CALL_STARTED && call->facts.floor_control)
		terminal_start_call(call->session->terminal, &terms);
}

void call_end(struct call *call, const struct ending *ending)
{
	struct report report = { .call = &call->facts,
		                 .outcome = ending->outcome,
		                 .text = ending->text };

	if (call->state == CALL_STARTED)
		report.type = REPORT_ENDED;
	else
		report.type = call->placed_by_us ? REPORT_FAILED : REPORT_MISSED;
	if (call->session) {
		terminal_end_call(call->session->terminal);
		report.counts = session_take_counts(call->session);
	}
	if (report.type == REPORT_FAILED && !report.outcome)
		report.outcome = OUTCOME_UNFINISHED;
	detach(call);
	agent_report(call->agent, &report);
	call_free(call);
}

void call_refuse(struct call *call, int status, const char *warning)
{
	struct ending ending = ending_of(OUTCOME_SUCCESS, "refused with %d: %s", status, warning);

	session_refuse(call->session, status, warning);
	call_end(call, &ending);
}

void call_hang_up(struct call *call, const char *why)
{
	struct ending ending = ending_of(OUTCOME_SUCCESS, "%s", why);

	if (call->state == CALL_INCOMING)
		call_refuse(call, 480, WARNING_DECLINED);
	else if (call->facts.pre_established)
		pre_established_leave(call, &ending);
	else
		call_end(call, &ending);
}
