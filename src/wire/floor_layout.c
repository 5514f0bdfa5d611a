#include "floor_layout.h"

#include "mcptt/base/macros.h"

const char floor_protocol_names[PROTOCOL_COUNT][WORD + 1] = {
	[FLOOR_MCPT] = "MCPT",
	[FLOOR_MCPC] = "MCPC",
	[FLOOR_MCMC] = "MCMC",
};

/* TS 24.380 8.2.3 */
static const struct layout mcpt_fields[] = {
	[MCPT_PRIORITY] = { .parts = { PART_U8, PART_SPARE } },
	[MCPT_DURATION] = { .parts = { PART_U16 } },
	[MCPT_REJECT_CAUSE] = { .parts = { PART_U16, PART_REST } },
	[MCPT_QUEUE_INFO] = { .parts = { PART_U8, PART_U8 } },
	[MCPT_GRANTED_PARTY] = { .parts = { PART_REST } },
	[MCPT_PERMISSION] = { .parts = { PART_U16 } },
	[MCPT_USER_ID] = { .parts = { PART_REST } },
	[MCPT_QUEUE_SIZE] = { .parts = { PART_U16 } },
	[MCPT_SEQUENCE] = { .parts = { PART_U16 } },
	[MCPT_QUEUED_USER_ID] = { .parts = { PART_REST } },
	[MCPT_SOURCE] = { .parts = { PART_U16 } },
	[MCPT_TRACK_INFO] = { .parts = { PART_U8, PART_PADDED_TEXT }, .each = PART_U32 },
	[MCPT_MESSAGE_TYPE] = { .parts = { PART_TYPE, PART_SPARE } },
	[MCPT_INDICATOR] = { .parts = { PART_U16 } },
	[MCPT_SSRC] = { .parts = { PART_U32, PART_SPARE, PART_SPARE } },
	[MCPT_GRANTED_USERS] = { .parts = { PART_COUNT }, .each = PART_TEXT },
	[MCPT_SSRCS] = { .parts = { PART_COUNT, PART_SPARE }, .each = PART_U32 },
	[MCPT_ALIAS] = { .parts = { PART_REST } },
	[MCPT_ALIASES] = { .parts = { PART_COUNT }, .each = PART_TEXT },
	[MCPT_LOCATION] = { .parts = { PART_LOCATION } },
	[MCPT_LOCATIONS] = { .parts = { PART_COUNT }, .each = PART_LOCATION },
	[MCPT_QUEUED_PURPOSE] = { .parts = { PART_U16 } },
	[MCPT_QUEUED_USERS] = { .parts = { PART_COUNT }, .each = PART_TEXT },
	[MCPT_QUEUED_RESULT] = { .parts = { PART_U16 } },
	[MCPT_MEDIA_FLOW] = { .parts = { PART_U16 } },
	[MCPT_REVOKE_USER_ID] = { .parts = { PART_REST } },
};

/* 8.3.3 */
static const struct layout mcpc_fields[] = {
	[MCPC_MEDIA_STREAMS] = { .parts = { PART_U8, PART_U8 } },
	[MCPC_SESSION_IDENTITY] = { .parts = { PART_U8, PART_REST } },
	[MCPC_WARNING_TEXT] = { .parts = { PART_REST } },
	[MCPC_GROUP_IDENTITY] = { .parts = { PART_REST } },
	[MCPC_ANSWER_STATE] = { .parts = { PART_U16 } },
	[MCPC_INVITING_USER] = { .parts = { PART_REST } },
	[MCPC_REASON_CODE] = { .parts = { PART_U16 } },
	[MCPC_REASON_CAUSE] = { .parts = { PART_U16 } },
	[MCPC_INVITED_USER] = { .parts = { PART_REST } },
	[MCPC_PCK_I_MESSAGE] = { .parts = { PART_REST } },
};

/* 8.4.3 */
static const struct layout mcmc_fields[] = {
	[MCMC_SUBCHANNEL] = { .parts = { PART_U8, PART_U8 }, .each = PART_U32 },
	[MCMC_TMGI] = { .parts = { PART_REST } },
	[MCMC_GROUP_ID] = { .parts = { PART_REST } },
};

const struct layout *floor_layout(enum floor_protocol protocol, uint8_t id)
{
	static const struct {
		const struct layout *fields;
		size_t count;
	} tables[PROTOCOL_COUNT] = {
		[FLOOR_MCPT] = { mcpt_fields, COUNT_OF(mcpt_fields) },
		[FLOOR_MCPC] = { mcpc_fields, COUNT_OF(mcpc_fields) },
		[FLOOR_MCMC] = { mcmc_fields, COUNT_OF(mcmc_fields) },
	};

	if (id >= tables[protocol].count || tables[protocol].fields[id].parts[0] == PART_NONE)
		return NULL;
	return &tables[protocol].fields[id];
}

/* Before V13.3.0 the same fields, in the same order, were numbered 102-106 and 108-116. */
uint8_t floor_current_id(enum floor_protocol protocol, uint8_t id)
{
	if (protocol == FLOOR_MCPT && id >= 102 && id <= 106)
		return id - 102 + MCPT_PRIORITY;
	if (protocol == FLOOR_MCPT && id >= 108 && id <= 116)
		return id - 108 + MCPT_PERMISSION;
	return id;
}

bool floor_location_length(uint32_t type, size_t *length)
{
	static const uint8_t lengths[] = {
		0, /* not provided */
		7, /* ECGI */
		5, /* tracking area */
		3, /* PLMN */
		2, /* MBMS service area */
		1, /* MBSFN area */
		6, /* latitude and longitude */
	};

	if (type >= COUNT_OF(lengths))
		return false;
	*length = lengths[type];
	return true;
}
