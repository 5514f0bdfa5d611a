#include "to_sip.h"

#include <stdio.h>

#define ICSI "urn:urn-7:3gpp-service.ims.icsi.mcptt"
#define MCPTT_TAG ";+g.3gpp.mcptt"
#define ICSI_TAG ";+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\""

enum {
	RETRY_AFTER_SECONDS = 5
};

static const char *const answer_modes[] = {
	[ANSWER_MODE_AUTO] = "Auto", [ANSWER_MODE_MANUAL] = "Manual"
};
static const char *const answer_states[] = {
	[ANSWER_STATE_UNCONFIRMED] = "Unconfirmed", [ANSWER_STATE_CONFIRMED] = "Confirmed"
};

void contact_to_sip(struct contact_text *out, const struct message *message)
{
	snprintf(out->uri, sizeof(out->uri), "%s%s", message->is_focus ? ";gr=" : "",
	         message->is_focus ? message->session.text : "");
	out->parameters.uri = out->uri;
	out->parameters.header =
		message->is_focus ? MCPTT_TAG ICSI_TAG ";isfocus" : MCPTT_TAG ICSI_TAG;
}

static void add_part(struct body_parts *body, const char *type, const char *disposition,
                     const struct text *text)
{
	if (text && text->length)
		body->parts[body->count++] = (struct body_part){ .type = type,
			                                         .disposition = disposition,
			                                         .bytes = text->data,
			                                         .length = text->length };
}

/* TS 24.379 6.5: the SDP comes first. */
static void write_body(struct sip_draft *draft, const struct message *message,
                       const struct text *sdp)
{
	struct body_parts body = { 0 };
	struct text info = { 0 };
	struct text list = { 0 };

	if (!mcptt_info_is_empty(&message->info))
		mcptt_info_print(&info, &message->info);
	if (message->recipients.count)
		resource_list_print(&list, &message->recipients);
	add_part(&body, "application/sdp", NULL, sdp);
	add_part(&body, MCPTT_INFO_TYPE, NULL, &info);
	add_part(&body, RESOURCE_LIST_TYPE, "recipient-list", &list);
	for (size_t i = 0; i < message->other_part_count && body.count < MULTIPART_MAX_PARTS; i++)
		body.parts[body.count++] = message->other_parts[i];
	if (body.count)
		multipart_join(&draft->content_type, &draft->body, &body);
	draft->body.failed |= info.failed || list.failed;
	text_free(&info);
	text_free(&list);
}

void message_to_sip(struct sip_draft *draft, const struct message *message, const struct text *sdp,
                    const char *domain)
{
	if (message->asserted_identity)
		sip_draft_header(draft, "P-Asserted-Identity: <%s>", message->asserted_identity);
	if (message->resource_priority)
		sip_draft_header(draft, "Resource-Priority: %s", message->resource_priority);
	if (message->answer_state)
		sip_draft_header(draft, "P-Answer-State: %s", answer_states[message->answer_state]);
	for (size_t i = 0; i < MESSAGE_MAX_WARNINGS && message->warnings[i]; i++)
		sip_draft_warning(draft, domain, message->warnings[i]);
	if (status_to_sip(message->status) == 500)
		sip_draft_header(draft, "Retry-After: %d", RETRY_AFTER_SECONDS);
	write_body(draft, message, sdp);
}

void invitation_to_sip(struct sip_draft *draft, const struct message *invitation)
{
	sip_draft_header(draft, "Accept-Contact: *%s;require;explicit", MCPTT_TAG);
	sip_draft_header(draft, "Accept-Contact: *%s;require;explicit", ICSI_TAG);
	sip_draft_header(draft, "P-Asserted-Service: " ICSI);
	if (invitation->answer_mode)
		sip_draft_header(draft, "Answer-Mode: %s", answer_modes[invitation->answer_mode]);
	if (invitation->priv_answer_mode)
		sip_draft_header(draft, "Priv-Answer-Mode: %s",
		                 answer_modes[invitation->priv_answer_mode]);
	if (!invitation->to_client) /* RFC 7315 4.6: it stays within the network */
		sip_draft_header(draft, "P-Charging-Vector: icid-value=%s", invitation->call_id);
}

int status_to_sip(int status)
{
	switch (status) {
	case 401: /* these ask the hop before to change its request, which the caller cannot */
	case 407:
		return 403;
	case 405:
	case 415:
	case 420:
	case 421:
	case 422:
	case 423:
	case 481:
	case 494:
		return 500;
	default:
		return status >= 300 && status < 400 ? 480 : status;
	}
}
