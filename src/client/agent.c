/* The life of an agent, from signing on to signing off, and the user's wishes in between. */
#include <errno.h>
#include <stdlib.h>

#include "agent_private.h"
#include "change.h"
#include "on_demand.h"

enum {
	MAX_FORWARDS = 70,
	LEAVING_PATIENCE = 4000, /* ms: long enough for UDP to send a request four times */
};

const struct options *agent_options(const struct agent *agent)
{
	return agent->switchboard->profile->options;
}

void agent_report(struct agent *agent, const struct report *report)
{
	agent->events->report(agent->owner, report);
}

struct sip_envelope agent_envelope(const struct agent *agent, const char *target)
{
	return (struct sip_envelope){
		.destination = { .target = target,
		                 .next_hop = sip_stack_next_hop(agent->switchboard->stack),
		                 .route = sign_on_route(&agent->sign_on),
		                 .login = agent->login },
		.from = agent->settings.account.public_id,
		.max_forwards = MAX_FORWARDS,
	};
}

void agent_ask_for_service(const struct agent *agent, struct sip_draft *draft)
{
	sip_draft_header(draft, "Accept-Contact: *%s;require;explicit", MCPTT_TAG);
	sip_draft_header(draft, "Accept-Contact: *%s;require;explicit", ICSI_TAG);
	sip_draft_header(draft, "P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt");
	sip_draft_header(draft, "P-Preferred-Identity: <%s>", agent->settings.account.public_id);
}

/* TS 24.379 12.1.1.3. Other notices need nothing of this client but its 200. */
static void take_message(struct agent *agent, struct sip_received *request)
{
	struct content content;

	if (content_read_request(&content, request)) {
		const struct mcptt_info *info = &content.info;

		sip_received_reply(request, 200, &(struct sip_draft){ 0 });
		if (info->alert_ind && !info->alert_ind_rcvd && !info->emergency_ind)
			agent_report(agent,
			             &(struct report){
					     .type = REPORT_ALERT,
					     .user = info->originated_by ? info->originated_by
			                                                 : info->calling_user_id,
					     .group = info->calling_group_id,
					     .raised = info->alert_ind == INDICATION_TRUE });
	}
	content_free(&content);
}

void agent_take_request(struct agent *agent, struct sip_received *request)
{
	if (agent->state > AGENT_READY)
		sip_received_refuse(request, 480, "the client is signing off", NULL);
	else if (sip_received_is(request, "INVITE"))
		on_demand_take(agent, request);
	else
		take_message(agent, request);
}

void agent_signed_on(struct agent *agent)
{
	if (agent_options(agent)->pre_established)
		pre_established_start(agent);
	else
		agent_become_ready(agent);
}

void agent_become_ready(struct agent *agent)
{
	if (agent->state != AGENT_SIGNING_ON)
		return;
	agent->state = AGENT_READY;
	agent_report(agent,
	             &(struct report){ .type = REPORT_READY, .user = agent->settings.account.id });
}

void agent_fail(struct agent *agent, const char *what, const struct ending *ending)
{
	if (agent->state > AGENT_READY)
		return;

	struct ending whole = ending_of(ending->outcome, "%s failed at %s: %s", what,
	                                address_text(&agent->switchboard->service->sip.server).text,
	                                ending->text);

	agent->state = AGENT_FAILED;
	agent_report(agent, &(struct report){ .type = REPORT_FAILED,
	                                      .outcome = whole.outcome,
	                                      .text = whole.text });
}

static void hang_up(void *owner)
{
	struct agent *agent = owner;

	if (agent->call)
		call_hang_up(agent->call, "we hung up");
}

static void leave(void *owner)
{
	struct agent *agent = owner;

	hang_up(agent);
	pre_established_stop(&agent->pre_established);
	timer_start(&agent->patience, LEAVING_PATIENCE);
	sign_on_undo(&agent->sign_on);
}

void agent_signed_off(struct agent *agent, bool server_is_there)
{
	if (agent->state != AGENT_LEAVING)
		return;
	agent->state = AGENT_LINGERING;
	agent->seen_off = server_is_there;
	/* With several agents, the dialogs may be the others', which keep the stack running. */
	if (sip_stack_dialog_count(agent->switchboard->stack) == 0 ||
	    HASH_COUNT(agent->switchboard->agents) > 1)
		agent_stop_lingering(agent);
}

void agent_stop_lingering(struct agent *agent)
{
	if (agent->state == AGENT_LINGERING)
		timer_start(&agent->patience, 0);
}

static void go(void *owner)
{
	struct agent *agent = owner;

	agent->state = AGENT_GONE;
	agent_report(agent, &(struct report){ .type = REPORT_SIGNED_OFF,
	                                      .outcome = agent->seen_off ? OUTCOME_SUCCESS
	                                                                 : OUTCOME_NO_SERVER });
}

int agent_new(struct agent **out, struct switchboard *switchboard,
              const struct agent_settings *settings, const struct agent_events *events, void *owner)
{
	struct agent *agent = calloc(1, sizeof(*agent));

	if (!agent)
		return -ENOMEM;
	agent->switchboard = switchboard;
	agent->settings = *settings;
	agent->events = events;
	agent->owner = owner;
	task_init(&agent->hang_up, switchboard->loop, hang_up, agent);
	task_init(&agent->leave, switchboard->loop, leave, agent);
	timer_init(&agent->patience, switchboard->loop, go, agent);

	int err = sip_login_new(&agent->login, &settings->account.login);
	if (!err)
		err = switchboard_add(switchboard, agent);
	if (!err)
		err = sign_on_start(&agent->sign_on, agent);
	if (err) {
		agent_free(agent);
		return err;
	}
	*out = agent;
	return 0;
}

void agent_free(struct agent *agent)
{
	if (!agent)
		return;
	task_cancel(&agent->hang_up);
	task_cancel(&agent->leave);
	timer_stop(&agent->patience);
	call_free(agent->call);
	pre_established_stop(&agent->pre_established);
	sign_on_free(&agent->sign_on);
	switchboard_remove(agent->switchboard, agent);
	sip_login_unref(agent->login);
	free(agent);
}

int agent_call(struct agent *agent, const struct call_request *request)
{
	struct call *call;

	if (agent->state != AGENT_READY || agent->call)
		return -EBUSY;

	int err = call_new(&call, agent, &request->call);
	if (err)
		return err;
	call_place(call, request);
	return 0;
}

void agent_answer(struct agent *agent)
{
	if (agent->call && agent->call->state == CALL_INCOMING)
		call_answer_soon(agent->call);
}

void agent_declare(struct agent *agent, enum urgency urgency)
{
	if (agent->call && agent->call->state == CALL_STARTED)
		change_declare(agent->call, urgency);
	else
		agent_report(agent, &(struct report){ .type = REPORT_DECLINED,
		                                      .text = "no call has started" });
}

void agent_hang_up(struct agent *agent)
{
	if (agent->call)
		task_queue(&agent->hang_up);
}

void agent_leave(struct agent *agent)
{
	if (agent->state >= AGENT_LEAVING)
		return;
	agent->state = AGENT_LEAVING;
	task_queue(&agent->leave);
}
