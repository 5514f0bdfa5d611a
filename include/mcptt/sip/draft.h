/* What the caller adds to a request or response: extension headers and a body. */
#pragma once

#include <stdbool.h>

#include "mcptt/base/text.h"

struct record;

/* A zeroed draft is empty. */
struct sip_draft {
	struct text headers;
	struct text content_type;
	struct text body;
};

/* Adds "Name: value". Control characters become spaces, so no value can start another header. */
void sip_draft_header(struct sip_draft *draft, const char *format, ...) PRINTF_LIKE(2, 3);
/* Adds a Warning with code 399 (TS 24.379 4.4). */
void sip_draft_warning(struct sip_draft *draft, const char *host, const char *warning);
/* Adds the headers of `more`, and its body. Only one of the two may have a body. */
void sip_draft_add(struct sip_draft *draft, const struct sip_draft *more);
/* Whether memory ran out while it was written. */
bool sip_draft_failed(const struct sip_draft *draft);
void sip_draft_free(struct sip_draft *draft);
/* See store/record.h. Reading fills an empty draft. */
void record_sip_draft(struct record *record, const char *name, struct sip_draft *draft);
