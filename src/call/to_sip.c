#include "to_sip.h"

#include <inttypes.h>
#include <stdio.h>

#include "mcptt/base/str.h"

#define ICSI "urn:urn-7:3gpp-service.ims.icsi.mcptt"
#define MCPTT_TAG ";+g.3gpp.mcptt"
#define ICSI_TAG ";+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\""
#define MEMBERS_CONTENT_ID "members@mcptt.invalid"

enum {
	DEFAULT_SUBSCRIPTION_SECONDS = 3600 /* RFC 3856 6.4, RFC 4354 5.4 */
};

static const char *const answer_modes[] = {
	[ANSWER_MODE_AUTO] = "Auto", [ANSWER_MODE_MANUAL] = "Manual"
};
static const char *const answer_states[] = {
	[ANSWER_STATE_UNCONFIRMED] = "Unconfirmed", [ANSWER_STATE_CONFIRMED] = "Confirmed"
};

void contact_to_sip(struct contact_text *out, const struct message *message)
{
	snprintf(out->uri, sizeof(out->uri), "%s%s", message->session.text[0] ? ";gr=" : "",
	         message->session.text);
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

static bool hands_over_members(const struct message *message)
{
	return message->status == 403 && message->refused_group && message->recipients.count;
}

/*
 * RFC 5318 5: the header names the part by its Content-ID, which is a SIP header for a lone part.
 */
static void refer_to_members(struct sip_draft *draft, struct body_parts *body, const char *group)
{
	for (size_t i = 0; i < body->count; i++) {
		if (str_equal(body->parts[i].type, RESOURCE_LIST_TYPE))
			body->parts[i].content_id = "<" MEMBERS_CONTENT_ID ">";
	}
	sip_draft_header(draft, "P-Refused-URI-List: <%s>;members=<cid:" MEMBERS_CONTENT_ID ">",
	                 group);
	if (body->count == 1) {
		sip_draft_header(draft, "Content-ID: %s", body->parts[0].content_id);
		sip_draft_header(draft, "Content-Disposition: %s", body->parts[0].disposition);
	}
}

enum xml_body {
	XML_INFO,
	XML_RECIPIENTS,
	XML_PRESENCE,
	XML_SETTINGS,
	XML_FILTER,
	XML_REGROUP,
	XML_FLOOR_REQUEST,
	XML_COUNT,
};

static const char *const xml_types[] = {
	[XML_INFO] = MCPTT_INFO_TYPE,
	[XML_RECIPIENTS] = RESOURCE_LIST_TYPE,
	[XML_PRESENCE] = PIDF_TYPE,
	[XML_SETTINGS] = POC_SETTINGS_TYPE,
	[XML_FILTER] = SIMPLE_FILTER_TYPE,
	[XML_REGROUP] = REGROUP_TYPE,
	[XML_FLOOR_REQUEST] = FLOOR_REQUEST_TYPE,
};

static void print_xml_bodies(struct text xml[XML_COUNT], const struct message *message)
{
	if (!mcptt_info_is_empty(&message->info))
		mcptt_info_print(&xml[XML_INFO], &message->info);
	if (message->recipients.count)
		resource_list_print(&xml[XML_RECIPIENTS], &message->recipients);
	if (message->presence)
		pidf_print(&xml[XML_PRESENCE], message->presence);
	if (message->settings)
		poc_settings_print(&xml[XML_SETTINGS], message->settings);
	if (message->tuple_filter)
		pidf_filter_print(&xml[XML_FILTER], message->tuple_filter);
	if (message->regroup)
		regroup_print(&xml[XML_REGROUP], message->regroup);
	if (message->floor_request)
		floor_request_print(&xml[XML_FLOOR_REQUEST], message->floor_request);
}

/* TS 24.379 6.5: the SDP comes first. */
void body_to_sip(struct sip_draft *draft, const struct message *message, const struct text *sdp)
{
	struct text xml[XML_COUNT] = { 0 };
	struct body_parts body = { 0 };

	print_xml_bodies(xml, message);
	add_part(&body, "application/sdp", NULL, sdp);
	for (size_t i = 0; i < XML_COUNT; i++)
		add_part(&body, xml_types[i], i == XML_RECIPIENTS ? "recipient-list" : NULL,
		         &xml[i]);
	for (size_t i = 0; i < message->other_part_count && body.count < MULTIPART_MAX_PARTS; i++)
		body.parts[body.count++] = message->other_parts[i];
	if (hands_over_members(message))
		refer_to_members(draft, &body, message->refused_group);
	if (body.count)
		multipart_join(&draft->content_type, &draft->body, &body);
	for (size_t i = 0; i < XML_COUNT; i++) {
		draft->body.failed |= xml[i].failed;
		text_free(&xml[i]);
	}
}

void message_to_sip(struct sip_draft *draft, const struct message *message, const struct text *sdp,
                    const char *domain)
{
	if (message->asserted_identity)
		sip_draft_header(draft, "P-Asserted-Identity: <%s>", message->asserted_identity);
	if (message->privacy)
		sip_draft_header(draft, "Privacy: id");
	if (message->resource_priority)
		sip_draft_header(draft, "Resource-Priority: %s", message->resource_priority);
	if (message->answer_state)
		sip_draft_header(draft, "P-Answer-State: %s", answer_states[message->answer_state]);
	if (message->may_release_listening && message->status < 300)
		sip_draft_header(draft, "Feature-Caps: *;" LISTENING_RELEASE_TAG);
	for (size_t i = 0; i < MESSAGE_MAX_WARNINGS && message->warnings[i]; i++)
		sip_draft_warning(draft, domain, message->warnings[i]);
	body_to_sip(draft, message, sdp);
}

void service_to_sip(struct sip_draft *draft, const struct message *request)
{
	if (!request->destination.plain) {
		sip_draft_header(draft, "Accept-Contact: *%s;require;explicit", MCPTT_TAG);
		sip_draft_header(draft, "Accept-Contact: *%s;require;explicit", ICSI_TAG);
		sip_draft_header(draft, "P-Asserted-Service: " ICSI);
	}
	if (request->answer_mode)
		sip_draft_header(draft, "Answer-Mode: %s", answer_modes[request->answer_mode]);
	if (request->priv_answer_mode)
		sip_draft_header(draft, "Priv-Answer-Mode: %s",
		                 answer_modes[request->priv_answer_mode]);
	/* RFC 7315 4.6: it stays within the network. */
	if (request->call_id && !request->destination.user_id)
		sip_draft_header(draft, "P-Charging-Vector: icid-value=%s", request->call_id);
}

void invitation_to_sip(struct sip_draft *draft, const struct message *invitation)
{
	service_to_sip(draft, invitation);
	if (invitation->replaces)
		sip_draft_header(draft, "Replaces: %s", invitation->replaces);
	if (invitation->silent)
		sip_draft_header(draft, "Alert-Info: <" SILENT_ALERT ">");
}

void publication_to_sip(struct sip_draft *draft, const struct message *request)
{
	if (request->event)
		sip_draft_header(draft, "Event: %s", event_packages[request->event].name);
	if (request->expires.present)
		sip_draft_header(draft, "Expires: %" PRIu32, request->expires.value);
	if (request->entity_tag)
		sip_draft_header(draft, "SIP-If-Match: %s", request->entity_tag);
}

uint32_t subscription_interval(const struct message *message)
{
	return message->expires.present ? message->expires.value : DEFAULT_SUBSCRIPTION_SECONDS;
}

static void write_contact(struct sip_draft *draft, const struct contact *contact)
{
	struct text value = { 0 };

	text_printf(&value, "<%s>", contact->uri);
	if (contact->expires.present)
		text_printf(&value, ";expires=%" PRIu32, contact->expires.value);
	if (contact->instance)
		text_printf(&value, ";+sip.instance=\"<%s>\"", contact->instance);
	if (contact->has_feature_tags)
		text_add(&value, MCPTT_TAG);
	sip_draft_header(draft, "Contact: %s", text_string(&value));
	draft->headers.failed |= value.failed;
	text_free(&value);
}

/* RFC 3261 10.3, step 8, and RFC 3327 5.3 */
static void write_registration(struct sip_draft *draft, const struct registration *registration)
{
	for (size_t i = 0; i < registration->contact_count; i++)
		write_contact(draft, &registration->contacts[i]);
	if (registration->path)
		sip_draft_header(draft, "Path: %s", registration->path);
}

int response_to_sip(struct sip_draft *draft, const struct message *response, const char *domain)
{
	int status = response->status;

	/* These two are about the request itself, not about the hop that it took. */
	if (response->origin.flow && status != 423 && status != 481)
		status = status_to_sip(status);
	passed_status_to_sip(draft, response, status, domain);
	if (response->expires.present && (status < 300 || status == 423))
		sip_draft_header(draft, "%s: %" PRIu32, status == 423 ? "Min-Expires" : "Expires",
		                 response->expires.value);
	if (response->entity_tag && status < 300)
		sip_draft_header(draft, "SIP-ETag: %s", response->entity_tag);
	if (response->registration && status < 300)
		write_registration(draft, response->registration);
	message_to_sip(draft, response, NULL, domain);
	return status;
}

const char *header_for_status(int status)
{
	switch (status) {
	case 415:
		return ACCEPT_HEADER;
	case 489:
		return ALLOW_EVENTS_HEADER;
	case 500:
		return "Retry-After: 5";
	default:
		return NULL;
	}
}

void status_header_to_sip(struct sip_draft *draft, int status)
{
	const char *header = header_for_status(status);

	if (header)
		sip_draft_header(draft, "%s", header);
}

void passed_status_to_sip(struct sip_draft *draft, const struct message *response, int status,
                          const char *domain)
{
	char why[80];

	status_header_to_sip(draft, status);
	if (status == response->status || !response->origin.flow)
		return;
	snprintf(why, sizeof(why), "the next hop answered with %d%s", response->status,
	         response->status < 400 ? ", a redirection that is not followed" : "");
	sip_draft_warning(draft, domain, why);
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
