/* The checks that every request must pass (RFC 3261 8.2), in a dialog or not. */
#include <stdio.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "parser.h"
#include "session_timer.h"
#include "stack_private.h"

/* A request is acted on though other headers are malformed: clients write odd ones. */
static const char *const headers_we_rely_on[] = {
	"Via",
	"From",
	"To",
	"Call-ID",
	"CSeq",
	"Contact",
	"Record-Route",
	"Max-Forwards",
	"Require",
	"Session-Expires",
	"Min-SE",
	"Content-Type",
	"Content-Length",
	"P-Asserted-Identity",
	"P-Preferred-Identity",
};

static bool refuse(struct sip_received *request, int status, const char *why, const char *header)
{
	sip_received_refuse(request, status, why, header);
	return false;
}

bool screen_syntax(struct sip_received *request)
{
	const sip_t *sip = request->sip;
	char why[80];

	if (parser_saw_too_much(sip))
		return refuse(request, 413, parser_fault(sip), NULL);
	if (parser_saw_other_version(sip))
		return refuse(request, 505, "the only version of SIP is 2.0", NULL);
	if (parser_fault(sip))
		return refuse(request, 400, parser_fault(sip), NULL);
	for (const sip_error_t *error = sip->sip_error; error; error = error->er_next) {
		for (size_t i = 0; i < COUNT_OF(headers_we_rely_on); i++) {
			if (!str_equal_nocase(parser_error_name(error), headers_we_rely_on[i]))
				continue;
			snprintf(why, sizeof(why), "%s is malformed or repeated",
			         headers_we_rely_on[i]);
			return refuse(request, 400, why, NULL);
		}
	}
	return true;
}

/* 8.2.1 */
static bool check_method(struct sip_received *request)
{
	switch (request->sip->sip_request->rq_method) {
	case sip_method_invite:
	case sip_method_cancel:
	case sip_method_bye:
	case sip_method_update:
	case sip_method_prack:
	case sip_method_options:
	case sip_method_register:
	case sip_method_publish:
	case sip_method_subscribe:
	case sip_method_notify:
	case sip_method_message:
	case sip_method_info:
	case sip_method_refer:
		return true;
	default:
		return refuse(request, 405, "the method is not supported",
		              "Allow: " ALLOWED_METHODS);
	}
}

/* 8.2.2.1 */
static bool check_scheme(struct sip_received *request)
{
	int type = (int)request->sip->sip_request->rq_url->url_type;

	return type == url_tel || received_can_use(request, request->sip->sip_request->rq_url) ||
	       refuse(request, 416, "the Request-URI must be a sip or tel URI, or sips over TLS",
	              NULL);
}

static bool is_supported(const char *extension)
{
	static const char *const extensions[] = {
		"100rel",                /* RFC 3262 */
		"path",                  /* RFC 3327 */
		"pref",                  /* RFC 3840 */
		"timer",                 /* RFC 4028 */
		"resource-priority",     /* RFC 4412 */
		"norefersub",            /* RFC 4488 */
		"tdialog",               /* RFC 4538 */
		"recipient-list-invite", /* RFC 5366 */
		"multiple-refer",        /* RFC 5368 */
		"answermode",            /* RFC 5373 */
	};

	for (size_t i = 0; i < COUNT_OF(extensions); i++) {
		if (str_equal_nocase(extension, extensions[i]))
			return true;
	}
	return false;
}

/* 8.2.2.3 */
static bool check_extensions(struct sip_received *request)
{
	static const char header_name[] = "Unsupported: ";
	struct text unsupported = { 0 };
	char why[160];

	for (const sip_require_t *header = request->sip->sip_require; header;
	     header = header->k_next) {
		for (const msg_param_t *item = header->k_items; item && *item; item++) {
			if (!is_supported(*item))
				text_printf(&unsupported, "%s%s",
				            unsupported.length ? ", " : header_name, *item);
		}
	}
	bool passed = !unsupported.length && !unsupported.failed;
	if (unsupported.failed) {
		refuse(request, 500, "out of memory", NULL);
	} else if (!passed) {
		snprintf(why, sizeof(why), "a required extension is not supported: %s",
		         unsupported.data + strlen(header_name));
		refuse(request, 420, why, unsupported.data);
	}
	text_free(&unsupported);
	return passed;
}

/* 8.2.3 */
static bool check_encoding(struct sip_received *request)
{
	const sip_content_encoding_t *encoding = request->sip->sip_content_encoding;

	if (!encoding || !encoding->k_items || !encoding->k_items[0] ||
	    str_equal_nocase(encoding->k_items[0], "identity"))
		return true;
	return refuse(request, 415, "the body must not be compressed", "Accept-Encoding: identity");
}

/* 8.1.1.8 */
static bool check_contact(struct sip_received *request)
{
	const sip_t *sip = request->sip;
	sip_method_t method = sip->sip_request->rq_method;

	if ((method != sip_method_invite && method != sip_method_update) ||
	    (!sip->sip_contact && sip->sip_to->a_tag))
		return true;

	const char *fault = received_contact_fault(request);
	return !fault || refuse(request, 400, fault, NULL);
}

/* RFC 4028 9 */
static bool check_session_interval(struct sip_received *request)
{
	uint32_t min_se = request->stack->config.min_se / 1000;
	char header[32];

	if (!session_timer_too_short(request->sip, min_se))
		return true;
	snprintf(header, sizeof(header), "Min-SE: %u", min_se);
	return refuse(request, 422, "the session interval is too small", header);
}

bool screen_request(struct sip_received *request)
{
	return screen_syntax(request) && check_method(request) && check_scheme(request) &&
	       check_extensions(request) && check_encoding(request) && check_contact(request) &&
	       check_session_interval(request);
}
