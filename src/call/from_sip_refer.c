/*
 * What a REFER asks for (RFC 3515, RFC 5368, TS 24.379 10.1.1.2.2.1), as if it were that request.
 */
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "from_sip.h"
#include "mcptt/base/str.h"
#include "mcptt/sip/headers.h"
#include "mcptt/wire/uri_headers.h"
#include "sip_names.h"

#define CID_SCHEME "cid:"

static struct refusal fault_of(int err, const char *why)
{
	if (!err)
		return PASSED;
	return err == -ENOMEM ? REFUSAL_NO_MEMORY : REFUSAL(400, why);
}

/* RFC 5368 10: what we do not understand must not be taken for a call. */
static struct refusal read_method(struct referral *referral, const char *method)
{
	if (header_is(method, "BYE"))
		referral->leaves = true;
	else if (method && !header_is(method, "INVITE"))
		return REFUSAL(403, "a REFER may ask only for INVITE or BYE");
	return PASSED;
}

/* RFC 3261 19.1.1: the parameter is no part of the URI that the request is for. */
static struct refusal take_method_parameter(struct referral *referral, char *uri)
{
	static const char name[] = ";method=";
	char *parameter = strcasestr(uri, name);

	if (!parameter)
		return PASSED;

	struct refusal fault = read_method(referral, parameter + strlen(name));
	const char *rest = strchrnul(parameter + 1, ';');
	memmove(parameter, rest, strlen(rest) + 1);
	return fault;
}

static struct refusal read_uri(struct uri_headers *out, struct message *refer, const char *text)
{
	const char *why = NULL;
	int err = uri_headers_parse(out, &refer->arena, text, &why);

	if (err)
		return fault_of(err, why);

	struct refusal fault = take_method_parameter(&refer->referral, out->uri);
	return fault.status ? fault : read_method(&refer->referral, uri_header(out, "method"));
}

/* As sip_received_wants_privacy(). */
static bool wants_privacy(const char *values)
{
	for (const char *value = values; value && *value; value += strcspn(value, "; ")) {
		value += strspn(value, "; ");
		if (header_is(value, "id") || header_is(value, "user") ||
		    header_is(value, "header"))
			return true;
	}
	return false;
}

/* Only these fields count, so no other header can be planted. The REFER's own headers win. */
static struct refusal read_fields(struct message *refer, const struct sip_received *received,
                                  const struct uri_headers *entry)
{
	const char *body = uri_header(entry, "body");

	if (!refer->answer_mode)
		refer->answer_mode = answer_mode_from_sip(uri_header(entry, "Answer-Mode"));
	if (!refer->priv_answer_mode)
		refer->priv_answer_mode =
			answer_mode_from_sip(uri_header(entry, "Priv-Answer-Mode"));
	if (!refer->resource_priority)
		refer->resource_priority = uri_header(entry, "Resource-Priority");
	refer->privacy |= wants_privacy(uri_header(entry, "Privacy"));
	if (!body)
		return PASSED;

	const struct sip_body raw = { uri_header(entry, "Content-Type"), body, strlen(body) };
	return body_from_sip(refer, received, raw);
}

/* No other list counts: neither one beside these entries, nor one within them. */
static struct refusal read_entries(struct message *refer, const struct sip_received *received,
                                   const struct resource_list *entries)
{
	struct resource_list recipients = {
		.uris = arena_alloc(&refer->arena, entries->count * sizeof(*recipients.uris)),
	};

	if (!recipients.uris)
		return REFUSAL_NO_MEMORY;
	for (size_t i = 0; i < entries->count; i++) {
		struct uri_headers entry;
		struct refusal fault = read_uri(&entry, refer, entries->uris[i]);

		if (!fault.status && i == 0)
			fault = read_fields(refer, received, &entry);
		if (fault.status)
			return fault;
		if (!session_from_sip(&refer->referral.session, entry.uri))
			recipients.uris[recipients.count++] = entry.uri;
	}
	refer->recipients = recipients;
	return PASSED;
}

/* RFC 2392 2. Not every client writes the angle brackets. */
static bool is_content_id(const char *header, const char *id)
{
	if (*header != '<')
		return str_equal(header, id);
	return strcspn(header + 1, ">") == strlen(id) && strncmp(header + 1, id, strlen(id)) == 0;
}

/* `outer_id` is the Content-ID of the whole body. A sole list needs none of its own. */
static const struct body_part *find_list(const struct body_parts *body, const char *outer_id,
                                         const char *id)
{
	const struct body_part *unnamed = NULL;
	size_t lists = 0;

	for (const struct body_part *part = body->parts; part < body->parts + body->count; part++) {
		const char *name =
			!part->content_id && body->count == 1 ? outer_id : part->content_id;

		if (!str_equal(part->type, RESOURCE_LIST_TYPE))
			continue;
		if (name && is_content_id(name, id))
			return part;
		unnamed = name ? NULL : part;
		lists++;
	}
	return lists == 1 ? unnamed : NULL;
}

static struct refusal read_list(struct message *refer, const struct sip_received *received,
                                char *id)
{
	struct sip_body raw = sip_received_body(received);
	struct resource_list entries;
	struct body_parts body;
	const char *why = NULL;

	if (!uri_unescape(id))
		return REFUSAL(400, "Refer-To has a bad escape or a NUL");
	int err = multipart_split(&body, &refer->arena, raw.content_type, raw.bytes, raw.length,
	                          &why);
	if (err)
		return fault_of(err, why);

	const struct body_part *list =
		find_list(&body, sip_received_extension(received, "Content-ID"), id);
	if (!list)
		return REFUSAL(400, "no resource list has the Content-ID that Refer-To names");
	err = resource_list_parse(&entries, &refer->arena, list->bytes, list->length, &why);
	return err ? fault_of(err, why) : read_entries(refer, received, &entries);
}

struct refusal referral_from_sip(struct message *refer, const struct sip_received *received)
{
	const char *refer_to = sip_received_refer_to(received);
	struct uri_headers target;

	if (!refer_to)
		return REFUSAL(400, "Refer-To is missing, malformed or repeated");

	struct refusal fault =
		read_method(&refer->referral, sip_received_refer_to_parameter(received, "method"));
	if (fault.status)
		return fault;
	if (strncasecmp(refer_to, CID_SCHEME, strlen(CID_SCHEME)) != 0)
		return read_entries(refer, received, &(struct resource_list){ 1, &refer_to });
	fault = read_uri(&target, refer, refer_to);
	return fault.status ? fault : read_list(refer, received, target.uri + strlen(CID_SCHEME));
}
