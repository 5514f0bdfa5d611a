/* Called users answer at once, and keep no dialog: if a 200 is lost, the request comes again. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "crowd.h"

enum method {
	INVITE,
	ACK,
	BYE,
	OTHER
};

struct answers answers;

static enum method method_of(const char *request)
{
	static const char *const names[] = { "INVITE ", "ACK ", "BYE " };
	enum method method = INVITE;

	while (method < OTHER && strncmp(request, names[method], strlen(names[method])) != 0)
		method++;
	return method;
}

static bool is_repeated(struct user *user, enum method method, const char *request)
{
	struct span call_id = sip_header(request, "Call-ID");
	uint64_t hash = 0, last = user->last_calls[method];

	for (int i = 0; i < call_id.length; i++)
		hash = hash * 131 + (unsigned char)call_id.start[i];
	user->last_calls[method] = hash;
	return hash == last;
}

static void count(struct user *user, enum method method, const char *request)
{
	if (method == OTHER || is_repeated(user, method, request))
		return;
	answers.acks += method == ACK;
	answers.byes += method == BYE;
	if (method == INVITE) {
		answers.invitations++;
		answers.last_invitation = now();
		answers.not_rewritten += !sdp_read(request, user);
	}
}

static void accept_request(int64_t number, enum method method, const char *request)
{
	static const char *const copied[] = { "Via", "Record-Route", "From", "Call-ID", "CSeq" };
	static struct text response, body;
	struct span to = sip_header(request, "To");
	bool tagged = to.start && memmem(to.start, to.length, ";tag=", strlen(";tag="));

	response.length = body.length = 0;
	text_add(&response, "SIP/2.0 200 OK\r\n");
	for (size_t i = 0; i < COUNT_OF(copied); i++)
		sip_copy_headers(&response, request, copied[i]);
	text_add(&response, "To: %.*s%s\r\n", SPAN(to), tagged ? "" : ";tag=called");
	if (method == INVITE) {
		sdp_write(&body, hosts.own, user_ports(user_numbered(number), false),
		          "mc_queueing");
		text_add(&response,
		         "Contact: <sip:u%" PRId64 "@%s:%d>;+g.3gpp.mcptt\r\n"
		         "Content-Type: application/sdp\r\n",
		         number, hosts.own, SIP_PORT);
	}
	text_add(&response, "Content-Length: %zu\r\n\r\n%.*s", body.length, (int)body.length,
	         body.bytes);
	sip_send(response.bytes, response.length);
}

void answer_request(const char *request)
{
	const char *uri = strstr(request, " sip:u");
	enum method method = method_of(request);

	if (!uri)
		return;

	int64_t number = strtoll(uri + strlen(" sip:u"), NULL, 10);

	count(user_numbered(number), method, request);
	if (method != ACK)
		accept_request(number, method, request);
}
