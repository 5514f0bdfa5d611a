/* The mcptt-info body (TS 24.379 F.1). */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "mcptt/base/arena.h"
#include "mcptt/base/text.h"

#define MCPTT_INFO_TYPE "application/vnd.3gpp.mcptt-info+xml"
#define RELEASE_REASON_NOT_SELECTED "not selected for call"
#define RELEASE_REASON_EXPIRY "private-call-expiry"
#define FLOOR_STATE_IDLE "floor-idle"
#define FLOOR_STATE_TAKEN "floor-taken"

/* Absent is not the same as false. */

enum indication {
	INDICATION_ABSENT,
	INDICATION_FALSE,
	INDICATION_TRUE,
};

/* Strings are trimmed, and NULL when absent or empty. IDs have passed uri_parse(). */
struct mcptt_info {
	const char *access_token;
	const char *session_type;
	const char *request_uri;
	const char *calling_user_id;
	const char *called_party_id;
	const char *calling_group_id;
	enum indication required;
	enum indication emergency_ind;
	enum indication alert_ind;
	enum indication imminentperil_ind;
	enum indication broadcast_ind;
	const char *mc_org;
	const char *floor_state;
	const char *associated_group_id;
	const char *originated_by;
	const char *mkfc_gktps; /* the whole element, as XML */
	const char *client_id;
	enum indication alert_ind_rcvd;
	/* Within anyExt. */
	enum indication multiple_devices_ind;
	const char *ambient_listening_type;
	const char *release_reason;
	const char *request_type;
	const char *response_type;
	enum indication affiliation_required;
	const char *functional_alias; /* of the user whom the message is from */
	const char *called_functional_alias;
	enum indication call_to_functional_alias_ind;
	/* All unknown elements, those of anyExt too, as XML, to be relayed. */
	const char *extensions;
};

/*
 * 0; -ENOMEM; -ENOKEY if a value is encrypted; or -EBADMSG with a constant text in `why` that names
 * the cause or the limit.
 */
int mcptt_info_parse(struct mcptt_info *out, struct arena *arena, const char *bytes, size_t length,
                     const char **why);
bool mcptt_info_is_empty(const struct mcptt_info *info);
/* In the schema's order, with wrapped values and no blank line. */
void mcptt_info_print(struct text *out, const struct mcptt_info *info);
