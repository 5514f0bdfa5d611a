/* The messages that tell a client when a call uses its pre-established session (TS 24.380 8.3). */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* 8.3.3.3 */
enum mcpc_session_type {
	MCPC_SESSION_NONE = 0,
	MCPC_SESSION_PRIVATE = 1,
	MCPC_SESSION_PREARRANGED = 3,
	MCPC_SESSION_CHAT = 4,
};

/* 8.3.3.8, in an Acknowledge */
enum mcpc_reason_code {
	MCPC_ACCEPTED,
	MCPC_BUSY,
	MCPC_NOT_ACCEPTED,
	MCPC_MIKEY_FAILED,
	MCPC_INTEGRITY_FAILED,
	MCPC_DECRYPTION_FAILED,
};

/* 8.3.3.11, in a Disconnect. The same words as above have other numbers. */
enum mcpc_reason_cause {
	MCPC_CAUSE_NONE = -1,
	MCPC_CAUSE_BUSY,
	MCPC_CAUSE_MIKEY,
	MCPC_CAUSE_INTEGRITY,
	MCPC_CAUSE_DECRYPTION,
	MCPC_CAUSE_INACTIVITY,
	MCPC_CAUSE_ALONE,
	MCPC_CAUSE_TOO_FEW_AFFILIATED,
	MCPC_CAUSE_GROUP_CALL_TIMER,
	MCPC_CAUSE_PRIVATE_CALL_DURATION,
};

struct mcpc_session {
	uint32_t ssrc; /* of the header */
	enum mcpc_session_type type;
	const char *identity;
};

/* A text that is NULL, or too long for its field, is left out. */
struct mcpc_connect {
	struct mcpc_session session;
	const char *group_id;
	uint8_t speech_line;  /* m-lines of the session's SDP, from 1 */
	uint8_t control_line; /* 0: no floor control */
	const char *warning;
	enum {
		MCPC_ANSWER_ABSENT = -1,
		MCPC_ANSWER_UNCONFIRMED,
		MCPC_ANSWER_CONFIRMED,
	} answer_state;
	const char *inviting_user;
	const char *invited_user;
	const char *key_mgmt; /* the value of a=key-mgmt, whose MIKEY message goes in */
};

/*
 * Each asks for an Acknowledge, and gives the length, or a negative errno if it cannot be written.
 */
int mcpc_write_connect(uint8_t *buffer, size_t capacity, const struct mcpc_connect *connect);
int mcpc_write_disconnect(uint8_t *buffer, size_t capacity, const struct mcpc_session *session,
                          enum mcpc_reason_cause cause);
