#include "session.h"

#include <errno.h>
#include <stdlib.h>

#include "agent_private.h"
#include "mcptt/base/random.h"

enum {
	KEEP_ALIVE = 15000, /* ms; RFC 6263 7 */
	DSCP_EXPEDITED = 46,
};

static const struct sip_contact_parameters contact = { "", MCPTT_TAG ICSI_TAG };

static void take_floor_notice(void *owner, const struct floor_notice *notice)
{
	agent_report(owner, &(struct report){ .type = REPORT_FLOOR, .notice = notice });
}

static void take_said(void *owner)
{
	agent_report(owner, &(struct report){ .type = REPORT_SAID });
}

static void take_call_control(void *owner, const struct floor_message *message)
{
	pre_established_take_control(owner, message);
}

static void take_sound(void *owner, const int16_t *samples, size_t count)
{
	const struct agent *agent = owner;

	agent->events->sound(agent->owner, samples, count);
}

static void take_received(void *owner, const struct speech_packet *packet)
{
	const struct agent *agent = owner;

	agent->events->received(agent->owner, packet);
}

static void take_sent(void *owner, const struct speech_packet *packet)
{
	const struct agent *agent = owner;

	agent->events->sent(agent->owner, packet);
}

static int open_terminal(struct session *session)
{
	static const struct terminal_settings settings = { .keep_alive = KEEP_ALIVE,
		                                           .dscp = DSCP_EXPEDITED };
	struct agent *agent = session->agent;
	struct terminal_ports ports;

	session->events = (struct terminal_events){
		.floor = take_floor_notice,
		.said = take_said,
		.call_control = session->pre_established ? take_call_control : NULL,
		.sound = agent->events->sound ? take_sound : NULL,
		.received = agent->events->received ? take_received : NULL,
		.sent = agent->events->sent ? take_sent : NULL,
	};

	int err = terminal_ports_open(&ports, &session->origin.address);
	return err ? err
	           : terminal_new(&session->terminal, agent->switchboard->loop, &ports, &settings,
	                          &session->events, agent);
}

int session_new(struct session **out, struct agent *agent, bool pre_established)
{
	struct session *session = calloc(1, sizeof(*session));

	if (!session)
		return -ENOMEM;
	session->agent = agent;
	session->pre_established = pre_established;
	session->origin = (struct sdp_origin){
		.session_id = random_u32() >> 1,
		.address = address_with_port(sip_stack_address(agent->switchboard->stack), 0),
	};

	int err = open_terminal(session);
	if (err) {
		session_free(session);
		return err;
	}
	terminal_describe(session->terminal, &session->ours);
	*out = session;
	return 0;
}

void session_free(struct session *session)
{
	if (!session)
		return;
	if (session->dialog)
		sip_dialog_end(session->dialog, 480, NULL);
	terminal_free(session->terminal);
	text_free(&session->written);
	arena_free(&session->layout_arena);
	free(session);
}

int session_invite(struct session *session, const char *target,
                   const struct sip_dialog_events *events)
{
	struct sip_envelope envelope = agent_envelope(session->agent, target);
	const struct sip_invitation invitation = { envelope.destination, envelope.from,
		                                   envelope.max_forwards, contact };

	return sip_dialog_invite(&session->dialog, session->agent->switchboard->stack, &invitation,
	                         events, session);
}

int session_accept(struct session *session, struct sip_received *invite,
                   const struct sip_dialog_events *events)
{
	int err = sip_dialog_accept(&session->dialog, invite, SIP_REFRESHER_UAS, events, session);

	if (err)
		return err;
	sip_dialog_set_login(session->dialog, session->agent->login);
	return sip_dialog_set_contact(session->dialog, &contact);
}

void session_establish(struct session *session)
{
	session->established = true;
	sip_dialog_watch(session->dialog);
}

void session_refuse(struct session *session, int status, const char *warning)
{
	struct sip_draft draft = { 0 };

	sip_draft_warning(&draft, session->agent->switchboard->service->sip.domain, warning);
	if (session->modifying) {
		sip_dialog_reply(session->dialog, status, &draft);
	} else {
		sip_dialog_end(session->dialog, status, &draft);
		session->dialog = NULL;
	}
	sip_draft_free(&draft);
}

/* RFC 3264 8: the version rises when the description changes, and only then. */
const struct text *session_write(struct session *session, const struct description *ours,
                                 const char *key_mgmt)
{
	struct arena arena = { 0 };
	struct text unchanged = { 0 };
	struct sdp *sdp = client_write(&arena, ours, session->layout, key_mgmt);

	if (sdp)
		sdp_print(&unchanged, sdp, &session->origin);
	if (strcmp(text_string(&unchanged), text_string(&session->written)) != 0)
		session->origin.version++;
	text_free(&session->written);
	if (sdp)
		sdp_print(&session->written, sdp, &session->origin);
	session->written.failed |= !sdp;
	text_free(&unchanged);
	arena_free(&arena);
	return &session->written;
}

static const char *read_description(struct description *out, const struct sdp *sdp)
{
	int err = sdp ? description_read(out, sdp) : -ENOMSG;

	if (err == -ENOMSG)
		return "there is no SDP";
	if (err)
		return err == -ENOTSUP ? "no codec is shared" : "the SDP has no speech section";
	return NULL;
}

static const char *agree(struct session *session, const struct description *ours,
                         const struct description *theirs, bool we_offered)
{
	if (terminal_connect(session->terminal, ours, theirs) != 0)
		return "no codec is shared";
	session->ours = *ours;
	session->theirs = *theirs;
	session->agreed = true;
	session->we_offered = we_offered;
	return NULL;
}

const char *session_take_answer(struct session *session, const struct sdp *answer)
{
	struct description theirs;
	const char *why = read_description(&theirs, answer);

	if (!why && session->ours.srtp && !theirs.srtp)
		why = "the answer is not secured";
	return why ? why : agree(session, &session->ours, &theirs, true);
}

const char *session_take_response(struct session *session, const struct sip_received *response)
{
	struct content content;
	const char *why;

	if (content_read(&content, response, &why))
		why = !content.sdp && session->agreed ? NULL
		                                      : session_take_answer(session, content.sdp);
	content_free(&content);
	return why;
}

const char *session_take_offer(struct session *session, const struct sdp *offer,
                               const struct wishes *wishes)
{
	struct description ours = { 0 };
	struct description theirs;
	struct arena arena = { 0 };
	const char *why = read_description(&theirs, offer);

	if (why)
		return why;
	terminal_describe(session->terminal, &ours);
	if (client_answer(&ours, &theirs, wishes) != 0)
		return "no codec is shared";

	struct sdp *layout = sdp_copy(&arena, offer);
	why = layout ? agree(session, &ours, &theirs, false) : "out of memory";
	if (why) {
		arena_free(&arena);
		return why;
	}
	arena_free(&session->layout_arena);
	session->layout_arena = arena;
	session->layout = layout;
	layout->arena = &session->layout_arena;
	return NULL;
}

int session_answer(struct session *session)
{
	struct sip_draft draft = { 0 };

	bodies_write(&draft,
	             &(struct bodies){ .sdp = session_write(session, &session->ours, NULL) });

	int err = sip_dialog_reply(session->dialog, 200, &draft);
	sip_draft_free(&draft);
	return err;
}

struct terminal_counts session_take_counts(struct session *session)
{
	struct terminal_counts before = session->counted;
	struct terminal_counts now = terminal_counts(session->terminal);

	session->counted = now;
	return (struct terminal_counts){ now.sent - before.sent, now.received - before.received,
		                         now.lost - before.lost, now.rejected - before.rejected };
}
