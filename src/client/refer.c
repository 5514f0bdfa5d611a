/* Starting and leaving a call in a pre-established session (TS 24.379 10.1.1.2.2.1, 6.2.4.2). */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>

#include "agent_private.h"
#include "invitation.h"
#include "mcptt/base/random.h"
#include "mcptt/wire/resource_list.h"
#include "secure.h"

/* RFC 3261 19.1.1. The first field begins with '?'. */
static void add_field(struct text *uri, const char *name, const char *value)
{
	text_printf(uri, "%c%s=", strchr(text_string(uri), '?') ? '&' : '?', name);
	for (; *value; value++) {
		unsigned char octet = (unsigned char)*value;

		if (isalnum(octet) || strchr("-_.!~*/:", octet))
			text_append(uri, value, 1);
		else
			text_printf(uri, "%%%02X", octet);
	}
}

/* The INVITE that the server is to send for us, as a URI. */
static void write_entry(struct text *uri, const struct call *call)
{
	struct session *session = call->session;
	struct description offer = session->ours;
	struct wishes wishes = call_wishes(call);
	struct mcptt_info info = invitation_info(call);
	struct header_field answer_mode = invitation_answer_mode(call);
	struct sip_draft inner = { 0 };

	client_offer_in_refer(&offer, &session->theirs, &wishes);
	bodies_write(&inner,
	             &(struct bodies){ .sdp = session_write(session, &offer, call->our_key_mgmt),
	                               .info = &info });
	text_add(uri, call->facts.group ? call->facts.group : call->facts.peer);
	add_field(uri, "Accept-Contact", "*" MCPTT_TAG ";require;explicit");
	add_field(uri, "Accept-Contact", "*" ICSI_TAG ";require;explicit");
	if (answer_mode.name)
		add_field(uri, answer_mode.name, answer_mode.value);
	add_field(uri, "Content-Type", text_string(&inner.content_type));
	add_field(uri, "body", text_string(&inner.body));
	uri->failed |= sip_draft_failed(&inner);
	sip_draft_free(&inner);
}

/* RFC 5368 */
static void write_list(struct sip_draft *draft, const struct call *call)
{
	const char *domain = call->agent->switchboard->service->sip.domain;
	struct text entry = { 0 };
	struct text list = { 0 };
	char content_id[16];

	random_token(content_id, sizeof(content_id));
	write_entry(&entry, call);
	resource_list_print(&list,
	                    &(struct resource_list){ 1, (const char *[]){ text_string(&entry) } });
	list.failed |= entry.failed;
	sip_draft_header(draft, "Refer-To: <cid:%s@%s>", content_id, domain);
	sip_draft_header(draft, "Require: multiple-refer");
	sip_draft_header(draft, "Content-ID: <%s@%s>", content_id, domain);
	sip_draft_header(draft, "Content-Disposition: recipient-list");
	bodies_write(draft, &(struct bodies){ .other_type = RESOURCE_LIST_TYPE, .other = &list });
	text_free(&list);
	text_free(&entry);
}

/* Completes the draft, sends it outside the session's dialog, and frees it. */
static int send_refer(struct agent *agent, struct sip_draft *draft,
                      const struct sip_client_events *events)
{
	struct pre_established *pre_established = &agent->pre_established;
	const struct sip_dialog *dialog = pre_established->session->dialog;
	struct sip_envelope envelope = agent_envelope(agent, pre_established->uri);
	struct arena arena = { 0 };
	const char *target = sip_dialog_target(dialog, &arena);
	const char *contact = sip_dialog_contact_uri(dialog, &arena);
	int err = -ENOMEM;

	sip_client_transaction_free(pre_established->refer);
	pre_established->refer = NULL;
	if (target && contact) {
		agent_ask_for_service(agent, draft);
		sip_draft_header(draft, "Contact: <%s>%s", contact, MCPTT_TAG ICSI_TAG);
		sip_draft_header(draft, "Target-Dialog: %s", target);
		sip_draft_header(draft, "Refer-Sub: false");
		sip_draft_header(draft, "Supported: norefersub");
		err = sip_client_transaction_start(&pre_established->refer,
		                                   agent->switchboard->stack, "REFER", &envelope,
		                                   draft, events, agent);
	}
	arena_free(&arena);
	sip_draft_free(draft);
	return err;
}

/* A Connect or a Disconnect may have overtaken the response, and then it tells nothing. */
static void refuse_call(struct agent *agent, struct ending ending)
{
	struct call *call = agent->call;

	if (call && call->state == CALL_PLACED && call->facts.pre_established)
		call_end(call, &ending);
}

static void call_responded(void *owner, const struct sip_received *response)
{
	struct agent *agent = owner;
	int status = sip_received_status(response);

	if (status >= 300)
		refuse_call(agent, ending_of_refusal(OUTCOME_CALL_REFUSED, response, NULL));
	if (status == 481 && !call_on(agent->pre_established.session)) /* the server has lost it */
		pre_established_renew(&agent->pre_established);
}

static void call_failed(void *owner, int status, const char *why)
{
	(void)status;
	refuse_call(owner, ending_of_refusal(OUTCOME_NO_SERVER, NULL, why));
}

void pre_established_place(struct call *call)
{
	static const struct sip_client_events events = { call_responded, call_failed };
	struct sip_draft draft = { 0 };

	call->session = call->agent->pre_established.session;
	terminal_expect_call(call->session->terminal);

	const char *why = secure_make_key(call);
	if (why) {
		refuse_call(call->agent, ending_of(OUTCOME_FAILURE, "%s", why));
		return;
	}
	pre_established_await_connect(call);
	invitation_write_priority(call, &draft);
	write_list(&draft, call);

	int err = send_refer(call->agent, &draft, &events);
	if (err)
		refuse_call(call->agent, ending_of_errno(err));
}

/* If the server may still count us in the call, only the end of the session is sure to end that. */
static void leave_failed(void *owner, int status, const char *why)
{
	struct agent *agent = owner;

	(void)status;
	(void)why;
	if (!call_on(agent->pre_established.session))
		pre_established_renew(&agent->pre_established);
}

/* 481: the call had ended already, and its Disconnect crosses our REFER. */
static void leave_responded(void *owner, const struct sip_received *response)
{
	struct agent *agent = owner;
	int status = sip_received_status(response);

	if (status < 300)
		agent->pre_established.left[0] = '\0';
	else if (status != 481)
		leave_failed(agent, status, NULL);
}

void pre_established_leave(struct call *call, const struct ending *ending)
{
	static const struct sip_client_events events = { leave_responded, leave_failed };
	struct agent *agent = call->agent;
	struct sip_draft draft = { 0 };
	bool told = false;

	/* Else the session ends: before its Connect, a call has no name to leave it by. */
	if (call->identity && agent->state == AGENT_READY) {
		snprintf(agent->pre_established.left, sizeof(agent->pre_established.left), "%s",
		         call->identity);
		sip_draft_header(&draft, "Refer-To: <%s;method=BYE>", call->identity);
		told = send_refer(agent, &draft, &events) == 0;
	}
	call_end(call, ending);
	if (!told)
		pre_established_renew(&agent->pre_established);
}
