/* The shape of TS 24.380 messages and fields, from which both the reader and the writer work. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/wire/floor_ids.h"

enum {
	WORD = 4,
	RTCP_VERSION_MASK = 0xc0,
	RTCP_VERSION_2 = 0x80,
	RTCP_PADDING = 0x20,
	RTCP_APP = 204,
	RTCP_LENGTH_OFFSET = 2,
	RTCP_SSRC_OFFSET = 4,
	SUBTYPE_ACK_REQUIRED = 0x10,
	SUBTYPE_TYPE_MASK = 0x0f,
	PROTOCOL_COUNT = FLOOR_MCMC + 1,
	LAYOUT_PARTS_MAX = 3,
};

enum part {
	PART_NONE,
	/* These carry no value. */
	PART_SPARE, /* one octet */
	PART_COUNT, /* one octet: how often `each` comes; without it, until the field ends */
	/* These carry one. */
	PART_U8,
	PART_U16,
	PART_U32,
	PART_TYPE,        /* a message type, in which some clients leave the acknowledgement bit */
	PART_REST,        /* all that is left of the field */
	PART_TEXT,        /* a length octet and the text */
	PART_PADDED_TEXT, /* the same, with the text padded to whole words */
	PART_LOCATION,    /* a type octet and as many more as that type has */
};

struct layout {
	enum part parts[LAYOUT_PARTS_MAX];
	enum part each; /* repeated after `parts`; at least once, unless it is counted */
};

extern const char floor_protocol_names[PROTOCOL_COUNT][WORD + 1];

/* NULL for an unknown field. */
const struct layout *floor_layout(enum floor_protocol protocol, uint8_t id);
/* Today's id for one of V13.0; any other is returned as it is. */
uint8_t floor_current_id(enum floor_protocol protocol, uint8_t id);
/* The octets that follow a location's type. False for an unknown type. */
bool floor_location_length(uint32_t type, size_t *length);

/* 8.1.3: the octets of a field's length. */
static inline size_t length_width(uint32_t id)
{
	return id < 192 ? 1 : 2;
}

static inline size_t padding_after(size_t length)
{
	return (WORD - length % WORD) % WORD;
}
