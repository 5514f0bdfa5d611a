#include "verbatim.h"

#include <string.h>

static bool begins_with(const char *line, const char *start)
{
	return strncmp(line, start, strlen(start)) == 0;
}

/*
 * Accept-Contact is copied to CANCEL and ACK (RFC 3841 5). Contact must stay ahead of it, for peers
 * that find a header by searching the text, as SIPp does.
 */
static bool is_parsed(const char *line)
{
	return begins_with(line, "Accept-Contact:") || begins_with(line, "Contact:");
}

static void make_header(struct verbatim *verbatim)
{
	struct text *lines = &verbatim->lines;
	char *colon = strchr(lines->data, ':');

	*colon = '\0';
	lines->data[lines->length - strlen("\r\n")] = '\0';
	sip_unknown_init(&verbatim->header);
	verbatim->header.un_name = lines->data;
	verbatim->header.un_value = colon + 1 + strspn(colon + 1, " ");
}

void verbatim_take(struct verbatim *out, struct sip_draft *draft)
{
	struct text rest = { .failed = draft->headers.failed };

	*out = (struct verbatim){ 0 };
	for (const char *line = text_string(&draft->headers), *end; (end = strchr(line, '\n'));
	     line = end + 1)
		text_append(is_parsed(line) ? &rest : &out->lines, line, (size_t)(end + 1 - line));
	text_free(&draft->headers);
	draft->headers = rest;
	draft->headers.failed |= out->lines.failed;
	if (!draft->headers.failed && strchr(text_string(&out->lines), ':'))
		make_header(out);
}

void verbatim_free(struct verbatim *verbatim)
{
	text_free(&verbatim->lines);
}
