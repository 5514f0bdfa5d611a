#include "mcptt/sip/headers.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "exchange.h"
#include "mcptt/base/str.h"
#include "parser.h"

static uint32_t saturate(unsigned long long number)
{
	return number < UINT32_MAX ? (uint32_t)number : UINT32_MAX;
}

bool seconds_parse(uint32_t *out, const char *digits)
{
	if (!digits || !*digits || digits[strspn(digits, "0123456789")])
		return false;
	*out = saturate(strtoull(digits, NULL, 10));
	return true;
}

bool sip_received_is_malformed(const struct sip_received *message, const char *name)
{
	const sip_t *sip = message->sip;

	for (const sip_error_t *error = sip->sip_error; error; error = error->er_next) {
		if (str_equal_nocase(parser_error_name(error), name))
			return true;
	}
	/* sofia-sip still takes the date of RFC 2543, and reads it as 0 seconds. */
	return str_equal_nocase(name, "Expires") && sip->sip_expires && sip->sip_expires->ex_date;
}

bool sip_received_expires(const struct sip_received *message, uint32_t *seconds)
{
	const sip_t *sip = message->sip;

	if (sip_received_status(message) == 423) {
		if (sip->sip_min_expires)
			*seconds = saturate(sip->sip_min_expires->me_delta);
		return sip->sip_min_expires != NULL;
	}
	if (!sip->sip_expires || sip->sip_expires->ex_date)
		return false;
	*seconds = saturate(sip->sip_expires->ex_delta);
	return true;
}

const char *sip_received_event(const struct sip_received *message)
{
	return message->sip->sip_event ? message->sip->sip_event->o_type : NULL;
}

const char *sip_received_entity_tag(const struct sip_received *message)
{
	const sip_t *sip = message->sip;
	const sip_etag_t *tag = sip->sip_request ? sip->sip_if_match : sip->sip_etag;

	return tag ? tag->g_string : NULL;
}

const char *sip_received_from(const struct sip_received *message)
{
	return url_as_string(msg_home(message->msg), message->sip->sip_from->a_url);
}

const char *sip_received_to(const struct sip_received *message)
{
	return url_as_string(msg_home(message->msg), message->sip->sip_to->a_url);
}

uint32_t sip_received_cseq(const struct sip_received *message)
{
	return message->sip->sip_cseq->cs_seq;
}

bool sip_received_binding(const struct sip_received *message, size_t index, struct sip_binding *out)
{
	const sip_contact_t *contact = message->sip->sip_contact;

	for (; contact && index > 0; index--)
		contact = contact->m_next;
	if (!contact)
		return false;
	*out = (struct sip_binding){
		.uri = url_as_string(msg_home(message->msg), contact->m_url),
		.instance = msg_params_find(contact->m_params, "+sip.instance"),
		.has_feature_tag = msg_params_find(contact->m_params, "+g.3gpp.mcptt") != NULL,
	};
	out->has_expires = seconds_parse(&out->expires, contact->m_expires) ||
	                   sip_received_expires(message, &out->expires);
	return true;
}

void sip_received_path(const struct sip_received *request, struct text *out)
{
	for (const sip_path_t *path = request->sip->sip_path; path; path = path->r_next) {
		const char *value =
			sip_header_as_string(msg_home(request->msg), (const sip_header_t *)path);

		if (value)
			text_printf(out, "%s%s", out->length ? ", " : "", value);
		else
			out->failed = true;
	}
}

const char *sip_received_refer_to(const struct sip_received *request)
{
	const sip_refer_to_t *header = request->sip->sip_refer_to;

	if (!header || sip_received_is_malformed(request, "Refer-To"))
		return NULL;
	return url_as_string(msg_home(request->msg), header->r_url);
}

const char *sip_received_refer_to_parameter(const struct sip_received *request, const char *name)
{
	const sip_refer_to_t *header = request->sip->sip_refer_to;

	return header ? msg_params_find(header->r_params, name) : NULL;
}

/* Up to and with the empty line, if there is one. Lines may end in a bare LF. */
static size_t head_length(const char *bytes, size_t length)
{
	for (size_t i = 1; i < length; i++) {
		if (bytes[i] == '\n' && (bytes[i - 1] == '\n' ||
		                         (i > 1 && bytes[i - 1] == '\r' && bytes[i - 2] == '\n')))
			return i + 1;
	}
	return length;
}

/*
 * The parser gets no body, so it has no use for Content-Length; the headers are there regardless.
 */
static msg_t *parse_head(const struct sip_received *outer, const char *bytes, size_t length)
{
	su_home_t *home = msg_home(outer->msg);
	const char *head = su_sprintf(home, "%.*s\r\n\r\n", (int)length, bytes);

	return head ? msg_make(outer->stack->parser, 0, head, (ssize_t)strlen(head)) : NULL;
}

int sip_received_enclosed_register(struct sip_received **out, struct sip_body *body,
                                   const struct sip_received *outer, const char *bytes,
                                   size_t length)
{
	static const char method[] = "REGISTER ";
	su_home_t *home = msg_home(outer->msg);

	for (; length && (*bytes == '\r' || *bytes == '\n'); length--)
		bytes++;
	if (length < strlen(method) || memcmp(bytes, method, strlen(method)) != 0)
		return -ENOMSG;

	size_t head = head_length(bytes, length);
	struct sip_received *inner = su_zalloc(home, sizeof(*inner));
	msg_t *msg = inner ? parse_head(outer, bytes, head) : NULL;
	if (!msg)
		return -ENOMEM;
	*inner = (struct sip_received){ .stack = outer->stack, .msg = msg, .sip = sip_object(msg) };

	const sip_header_t *type = (const sip_header_t *)inner->sip->sip_content_type;
	*body = (struct sip_body){ .content_type = type ? sip_header_as_string(home, type) : NULL,
		                   .bytes = bytes + head,
		                   .length = length - head };
	*out = inner;
	return 0;
}

void sip_received_release_enclosed(struct sip_received *enclosed)
{
	received_release(enclosed);
}
