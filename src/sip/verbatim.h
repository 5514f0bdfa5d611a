/*
 * Headers that go into a message as they were written. Given as text, sofia-sip would parse each
 * one, only to print it again.
 */
#pragma once

#include "mcptt/sip/draft.h"
#include "sofia.h"

/* To sofia-sip they are one unknown header, whose value has more lines. */
struct verbatim {
	struct text lines;
	sip_unknown_t header;
};

/* Takes them out of the draft, but for the few that sofia-sip must know. */
void verbatim_take(struct verbatim *out, struct sip_draft *draft);
void verbatim_free(struct verbatim *verbatim);

#define VERBATIM_TAG(verbatim)                                                                     \
	TAG_IF((verbatim)->header.un_name, SIPTAG_UNKNOWN(&(verbatim)->header))
