#include "requests.h"

#include <err.h>
#include <string.h>

#define PSI "sip:participating@" DOMAIN
#define ICSI "+g.3gpp.icsi-ref=\"urn%%3Aurn-7%%3A3gpp-service.ims.icsi.mcptt\""
#define SPAN_OF(literal) ((struct span){ sizeof(literal) - 1, literal })

static struct text request;

static const char *host_of(const struct invitation *invitation)
{
	return invitation->behind_nat ? hosts.inside : hosts.own;
}

static void begin(const struct invitation *invitation, const char *method, struct span target,
                  const char *transaction)
{
	request.length = 0;
	text_add(&request,
	         "%s %.*s SIP/2.0\r\n"
	         "Via: SIP/2.0/UDP %s:%d;rport;branch=z9hG4bK-%u-%s\r\n"
	         "Max-Forwards: 70\r\n"
	         "From: <sip:u%u@" DOMAIN ">;tag=caller\r\n"
	         "Call-ID: %u@%s\r\n"
	         "CSeq: %d %s\r\n",
	         method, SPAN(target), host_of(invitation), SIP_PORT, invitation->number,
	         transaction, invitation->caller, invitation->number, hosts.own,
	         strcmp(method, "BYE") == 0 ? 2 : 1, method);
}

static void add_mcptt_info(struct text *body, const struct invitation *invitation)
{
	static const char *const types[] = { "private", "prearranged", "chat" };

	text_add(body,
	         "\r\n--part\r\nContent-Type: application/vnd.3gpp.mcptt-info+xml\r\n\r\n"
	         "<mcpttinfo xmlns=\"urn:3gpp:ns:mcpttInfo:1.0\"><mcptt-Params>"
	         "<session-type>%s</session-type>",
	         types[invitation->type]);
	if (invitation->type != PRIVATE)
		text_add(body,
		         "<mcptt-request-uri type=\"Normal\"><mcpttURI>sip:g%u@" DOMAIN
		         "</mcpttURI></mcptt-request-uri>",
		         invitation->called);
	if (invitation->emergency)
		text_add(body, "<emergency-ind type=\"Normal\"><mcpttBoolean>true</mcpttBoolean>"
		               "</emergency-ind>");
	text_add(body, "</mcptt-Params></mcpttinfo>");
}

static const struct text *body_of(const struct invitation *invitation)
{
	static struct text body;

	body.length = 0;
	text_add(&body, "--part\r\nContent-Type: application/sdp\r\n\r\n");
	sdp_write(&body, host_of(invitation), user_ports(user_numbered(invitation->caller), true),
	          invitation->asks_for_floor ? "mc_queueing;mc_granted;mc_implicit_request"
	                                     : "mc_queueing");
	add_mcptt_info(&body, invitation);
	if (invitation->type == PRIVATE)
		text_add(&body,
		         "\r\n--part\r\nContent-Type: application/resource-lists+xml\r\n"
		         "Content-Disposition: recipient-list\r\n\r\n"
		         "<resource-lists xmlns=\"urn:ietf:params:xml:ns:resource-lists\">"
		         "<list><entry uri=\"sip:u%u@" DOMAIN "\"/></list></resource-lists>",
		         invitation->called);
	text_add(&body, "\r\n--part--\r\n");
	return &body;
}

/* To names the called party, so that a proxy need not read the bodies to find it. */
const char *request_invite(const struct invitation *invitation)
{
	const struct text *body = body_of(invitation);

	begin(invitation, "INVITE", SPAN_OF(PSI), "INVITE");
	text_add(&request,
	         "To: <sip:%c%u@" DOMAIN ">\r\n"
	         "Contact: <sip:u%u@%s:%d>;+g.3gpp.mcptt;" ICSI "\r\n"
	         "Accept-Contact: *;+g.3gpp.mcptt;require;explicit\r\n"
	         "Accept-Contact: *;" ICSI ";require;explicit\r\n"
	         "P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt\r\n"
	         "P-Asserted-Identity: <sip:u%u@" DOMAIN ">\r\n"
	         "%s"
	         "Content-Type: multipart/mixed;boundary=part\r\n"
	         "Content-Length: %zu\r\n\r\n%s",
	         invitation->type == PRIVATE ? 'u' : 'g', invitation->called, invitation->caller,
	         host_of(invitation), SIP_PORT, invitation->caller,
	         invitation->emergency ? "Resource-Priority: mcpttp.15\r\n" : "", body->length,
	         body->bytes);
	return request.bytes;
}

static const char *finish(const char *response)
{
	sip_copy_headers(&request, response, "To");
	text_add(&request, "Content-Length: 0\r\n\r\n");
	return request.bytes;
}

static const char *in_dialog(const struct invitation *invitation, const char *method,
                             const char *answer)
{
	struct span contact = sip_header(answer, "Contact");
	struct span route = sip_header(answer, "Record-Route");
	const char *uri = contact.start ? memchr(contact.start, '<', contact.length) : NULL;

	if (!uri)
		errx(1, "this answer has no Contact:\n%s", answer);
	begin(invitation, method, (struct span){ (int)strcspn(uri + 1, ">"), uri + 1 }, method);
	if (route.start)
		text_add(&request, "Route: %.*s\r\n", SPAN(route));
	return finish(answer);
}

const char *request_ack(const struct invitation *invitation, const char *response, bool accepted)
{
	if (accepted)
		return in_dialog(invitation, "ACK", response);
	begin(invitation, "ACK", SPAN_OF(PSI), "INVITE");
	return finish(response);
}

const char *request_bye(const struct invitation *invitation, const char *answer)
{
	return in_dialog(invitation, "BYE", answer);
}
