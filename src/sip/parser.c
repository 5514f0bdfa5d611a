#include "parser.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/macros.h"
#include "mcptt/base/str.h"

/* Stand-ins in a request line, which are known by their addresses. */
static const char unreadable_host[] = "invalid";
static const char mended_version[] = "SIP/2.0";

static const char too_large[] = "a SIP message may have at most 64 KiB";

static struct msg_hclass_s mended_request_line;
static struct msg_hclass_s via_without_maddr;
static msg_href_t compact_headers[MC_SHORT_SIZE];
static parser_inspector *inspector;
static void *inspector_owner;

/*
 * nta sends a response to the Via's maddr, and resolves a name there with a blocking call. That
 * would let any sender stall the signalling thread, or aim our responses at a third party.
 */
static issize_t parse_via(su_home_t *home, msg_header_t *header, char *value, isize_t length)
{
	header->sh_class = sip_via_class;
	if (sip_via_d(home, header, value, length) < 0)
		return -1;
	for (sip_via_t *via = (sip_via_t *)header; via; via = via->v_next) {
		while (msg_header_remove_param(via->v_common, "maddr") > 0)
			continue;
	}
	return 0;
}

/*
 * The table is searched both by name and by class, so the real class stays, one probe further on.
 */
static void replace_via_parser(msg_mclass_t *parser)
{
	msg_href_t *entry = (msg_href_t *)msg_find_hclass(parser, "Via:", NULL);
	ptrdiff_t slot = entry - parser->mc_hash;

	while (parser->mc_hash[slot].hr_class)
		slot = (slot + 1) % parser->mc_hash_size;
	parser->mc_hash[slot] = *entry;
	parser->mc_hash_used++;

	via_without_maddr = *sip_via_class;
	via_without_maddr.hc_parse = parse_via;
	entry->hr_class = &via_without_maddr;

	memcpy(compact_headers, parser->mc_short, sizeof(compact_headers));
	compact_headers['v' - 'a'].hr_class = &via_without_maddr;
	parser->mc_short = compact_headers;
}

/*
 * nta hands ACK, CANCEL and PRACK to a transaction, unseen by us: a mended one would take effect.
 */
static bool reaches_us(sip_method_t method)
{
	return method != sip_method_ack && method != sip_method_cancel &&
	       method != sip_method_prack;
}

/* What nta demands of a Request-URI. */
static bool is_sane(const url_t *url)
{
	if (url->url_type == url_tel)
		return url->url_user && *url->url_user;
	return url->url_type != url_invalid;
}

/*
 * sofia-sip stops at a request line that it cannot read, and so never gets to the Via. The line has
 * no part in framing, so with a stand-in the request is read to its end, and refused. What does not
 * even look like SIP still ends its connection.
 */
static issize_t parse_request_line(su_home_t *home, msg_header_t *header, char *text,
                                   isize_t length)
{
	sip_request_t *line = (sip_request_t *)header;
	char *method = su_strndup(home, text, (isize_t)strcspn(text, " \t"));
	bool looks_like_sip = strcasestr(text, "sip:") || strcasestr(text, "SIP/");

	header->sh_class = sip_request_class;
	if (sip_request_d(home, header, text, length) >= 0 && is_sane(line->rq_url)) {
		if (reaches_us(line->rq_method) &&
		    !str_equal_nocase(line->rq_version, SIP_VERSION_CURRENT))
			line->rq_version = mended_version;
		return 0;
	}
	if (!method || !looks_like_sip)
		return -1;
	line->rq_method = sip_method_d(&method, &line->rq_method_name);
	if (line->rq_method == sip_method_invalid || *method || !reaches_us(line->rq_method))
		return -1;
	url_init(line->rq_url, url_sip);
	line->rq_url->url_host = unreadable_host;
	line->rq_version = SIP_VERSION_CURRENT;
	return 0;
}

static void note_fault(sip_t *sip, const char *fault)
{
	if (!sip->sip_user)
		sip->sip_user = (void *)fault;
}

/*
 * nta refuses a request that lacks one of these by itself, without a Warning. With a stand-in the
 * request reaches us, and the refusal can name the cause.
 */
static void supply_missing_headers(msg_t *msg, sip_t *sip)
{
	const struct {
		bool present;
		msg_hclass_t *class;
		const char *stand_in;
		const char *fault;
	} headers[] = {
		{ sip->sip_from, sip_from_class, "<sip:invalid>", "From is missing or malformed" },
		{ sip->sip_to, sip_to_class, "<sip:invalid>", "To is missing or malformed" },
		{ sip->sip_call_id, sip_call_id_class, "invalid",
		  "Call-ID is missing or malformed" },
		{ sip->sip_cseq, sip_cseq_class, "0 INVALID", "CSeq is missing or malformed" },
	};

	for (size_t i = 0; i < COUNT_OF(headers); i++) {
		if (!headers[i].present) {
			note_fault(sip, headers[i].fault);
			sip_add_make(msg, sip, headers[i].class, headers[i].stand_in);
		}
	}
}

static void mend_cseq_method(sip_t *sip)
{
	const sip_request_t *line = sip->sip_request;

	if (!sip->sip_cseq || strcmp(sip->sip_cseq->cs_method_name, line->rq_method_name) == 0)
		return;
	note_fault(sip, "CSeq names another method than the request line");
	sip->sip_cseq->cs_method = line->rq_method;
	sip->sip_cseq->cs_method_name = line->rq_method_name;
	msg_fragment_clear(sip->sip_cseq->cs_common);
}

/* `rest` begins with the empty line. */
static void mend_datagram_length(sip_t *sip, const char *rest, size_t length)
{
	size_t empty_line = length >= 2 && rest[0] == '\r' && rest[1] == '\n' ? 2 : 1;

	if (sip->sip_content_length &&
	    (size_t)sip->sip_content_length->l_length + empty_line > length) {
		note_fault(sip, "Content-Length is greater than the body");
		sip->sip_content_length->l_length = 0;
	}
}

/* msg_size() is right only until here: it counts part of a body twice if that comes in pieces. */
static void measure(const msg_t *msg, sip_t *sip)
{
	size_t body = sip->sip_content_length ? sip->sip_content_length->l_length : 0;

	if (msg_size(msg) + strlen("\r\n") + body > SIP_MESSAGE_MAX)
		sip->sip_user = (void *)too_large;
}

/* Runs when the headers are complete. `last` says that no more bytes follow, as in a datagram. */
static issize_t extract_body(msg_t *msg, msg_pub_t *object, char *rest, isize_t length, int last)
{
	sip_t *sip = (sip_t *)object;
	const sip_request_t *line = sip->sip_request;
	/* A stream with no usable Content-Length cannot be read any further. */
	bool framed = last || sip->sip_content_length;

	if (line && reaches_us(line->rq_method) && framed && sip->sip_via &&
	    !(sip->sip_flags & MSG_FLG_BODY)) {
		supply_missing_headers(msg, sip);
		mend_cseq_method(sip);
		if (last)
			mend_datagram_length(sip, rest, (size_t)length);
		if (sip->sip_flags & MSG_FLG_ERROR && sip->sip_error) {
			sip->sip_flags &= ~MSG_FLG_ERROR;
			if (!sip->sip_user)
				note_fault(sip, su_sprintf(msg_home(msg), "%s is malformed",
				                           parser_error_name(sip->sip_error)));
		}
	}
	if (line && sip->sip_via && !(sip->sip_flags & MSG_FLG_BODY)) {
		measure(msg, sip);
		inspector(inspector_owner, msg, sip);
	}
	return sip_extract_body(msg, sip, rest, length, last);
}

msg_mclass_t *parser_new(parser_inspector *inspect, void *owner)
{
	/* The extended set has P-Asserted-Identity and P-Preferred-Identity. */
	msg_mclass_t *parser = sip_extend_mclass(NULL);

	if (!parser)
		return NULL;
	inspector = inspect;
	inspector_owner = owner;
	replace_via_parser(parser);
	mended_request_line = *sip_request_class;
	mended_request_line.hc_parse = parse_request_line;
	parser->mc_request->hr_class = &mended_request_line;
	parser->mc_extract_body = extract_body;
	return parser;
}

const char *parser_fault(const sip_t *sip)
{
	if (sip->sip_request->rq_url->url_host == unreadable_host)
		return "the request line is malformed";
	return sip->sip_user;
}

bool parser_saw_too_much(const sip_t *sip)
{
	return parser_fault(sip) == too_large;
}

bool parser_saw_other_version(const sip_t *sip)
{
	return sip->sip_request->rq_version == mended_version;
}

const char *parser_error_name(const sip_error_t *error)
{
	/* A repeated header that may stand only once is put on the list as itself. */
	const char *name = error->er_common->h_class == sip_error_class
	                           ? error->er_name
	                           : error->er_common->h_class->hc_name;

	return name && *name ? name : "a header";
}
