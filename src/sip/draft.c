#include "mcptt/sip/draft.h"

#include "mcptt/base/str.h"
#include "mcptt/store/record.h"

static void finish_header(struct text *headers, size_t start)
{
	if (headers->length > start)
		str_blank_controls(headers->data + start, headers->length - start);
	text_add(headers, "\r\n");
}

void sip_draft_header(struct sip_draft *draft, const char *format, ...)
{
	size_t start = draft->headers.length;
	va_list arguments;

	va_start(arguments, format);
	text_vprintf(&draft->headers, format, arguments);
	va_end(arguments);
	finish_header(&draft->headers, start);
}

void sip_draft_warning(struct sip_draft *draft, const char *host, const char *warning)
{
	size_t start = draft->headers.length;

	text_printf(&draft->headers, "Warning: 399 %s \"", host);
	for (const char *c = warning; *c; c++) {
		if (*c == '"' || *c == '\\')
			text_add(&draft->headers, "\\");
		text_append(&draft->headers, c, 1);
	}
	text_add(&draft->headers, "\"");
	finish_header(&draft->headers, start);
}

static void add_text(struct text *text, const struct text *more)
{
	if (more->length)
		text_append(text, more->data, more->length);
	text->failed |= more->failed;
}

void sip_draft_add(struct sip_draft *draft, const struct sip_draft *more)
{
	add_text(&draft->headers, &more->headers);
	add_text(&draft->content_type, &more->content_type);
	add_text(&draft->body, &more->body);
}

bool sip_draft_failed(const struct sip_draft *draft)
{
	return draft->headers.failed || draft->content_type.failed || draft->body.failed;
}

void sip_draft_free(struct sip_draft *draft)
{
	text_free(&draft->headers);
	text_free(&draft->content_type);
	text_free(&draft->body);
}

static void record_part(struct record *record, const char *name, struct text *text)
{
	const char *bytes = text->data;
	size_t length = text->length;

	record_bytes(record, name, &bytes, &length);
	if (record_is_reading(record) && length)
		text_append(text, bytes, length);
}

void record_sip_draft(struct record *record, const char *name, struct sip_draft *draft)
{
	if (!record_enter(record, name, draft->headers.length && !sip_draft_failed(draft)))
		return;
	record_part(record, "headers", &draft->headers);
	record_part(record, "content-type", &draft->content_type);
	record_part(record, "body", &draft->body);
	record_leave(record);
}
