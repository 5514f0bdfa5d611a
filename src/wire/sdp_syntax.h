/* What the files that read and edit session descriptions share. */
#pragma once

#include "mcptt/wire/sdp.h"

#define SDP_SPACE " \t"

enum {
	SDP_PAYLOAD_TYPE_MAX = 127
};

/* A piece of a line. */
struct sdp_word {
	const char *start;
	size_t length; /* 0 at the end of the line */
};

/* The next run of characters between spaces; moves `cursor` past it. */
struct sdp_word sdp_next_word(const char **cursor);
bool sdp_word_is(struct sdp_word word, const char *text); /* ignoring case */
bool sdp_word_number(struct sdp_word word, uint32_t max, uint32_t *out);
/* What stands before the first '/'. The word keeps what follows it. */
struct sdp_word sdp_word_cut(struct sdp_word *word);

/* "IN IP4 192.0.2.1" (RFC 8866 5.7). False if a field is missing; a name gives "none". */
bool sdp_read_connection(struct address *out, const char *fields);

/* What follows `a=name:`, "" for `a=name`, NULL for any other line. */
const char *sdp_attribute_value(const struct sdp_line *line, const char *name);
/* The next `name` or `name=value` of an a=fmtp line; moves `cursor` past it. */
bool sdp_next_parameter(const char **cursor, struct sdp_word *name, struct sdp_word *value);
/* Of a parameter that is bare or has the value 1. */
bool sdp_is_set(struct sdp_word value);
/* Finds `name` or `name=value` among the parameters of an a=fmtp line. */
bool sdp_parameter(const char *parameters, const char *name, struct sdp_word *value);
/* Whether there is such a parameter, and it is set. */
bool sdp_flag(const char *parameters, const char *name);

/* Where the next line of the list goes. */
struct sdp_line **sdp_lines_end(struct sdp_line **lines);
