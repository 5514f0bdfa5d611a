/* The numbers that TS 24.380 clause 8 gives to messages, fields and causes. */
#pragma once

/* The name of the RTCP APP packet. Each has its own message types and field ids. */
enum floor_protocol {
	FLOOR_MCPT, /* floor control, 8.2 */
	FLOOR_MCPC, /* pre-established session call control, 8.3 */
	FLOOR_MCMC, /* MBMS subchannel control, 8.4 */
};

/* 8.2.2 */
enum mcpt_type {
	MCPT_FLOOR_REQUEST = 0,
	MCPT_FLOOR_GRANTED = 1,
	MCPT_FLOOR_TAKEN = 2,
	MCPT_FLOOR_DENY = 3,
	MCPT_FLOOR_RELEASE = 4,
	MCPT_FLOOR_IDLE = 5,
	MCPT_FLOOR_REVOKE = 6,
	MCPT_FLOOR_REVOKE_REQUEST = 7,
	MCPT_FLOOR_QUEUE_POSITION_REQUEST = 8,
	MCPT_FLOOR_QUEUE_POSITION_INFO = 9,
	MCPT_FLOOR_ACK = 10,
	MCPT_QUEUED_FLOOR_REQUESTS = 14,
	MCPT_FLOOR_RELEASE_MULTI_TALKER = 15,
};

/* 8.2.3. A comment lists the field's values, unless it has just one number or one text. */
enum mcpt_field {
	MCPT_PRIORITY = 0,
	MCPT_DURATION = 1,
	MCPT_REJECT_CAUSE = 2, /* cause, phrase */
	MCPT_QUEUE_INFO = 3,   /* position, priority */
	MCPT_GRANTED_PARTY = 4,
	MCPT_PERMISSION = 5,
	MCPT_USER_ID = 6,
	MCPT_QUEUE_SIZE = 7,
	MCPT_SEQUENCE = 8,
	MCPT_QUEUED_USER_ID = 9,
	MCPT_SOURCE = 10,
	MCPT_TRACK_INFO = 11, /* queueing capability, participant type, each reference */
	MCPT_MESSAGE_TYPE = 12,
	MCPT_INDICATOR = 13,
	MCPT_SSRC = 14,
	MCPT_GRANTED_USERS = 15, /* each URI */
	MCPT_SSRCS = 16,         /* each SSRC */
	MCPT_ALIAS = 17,
	MCPT_ALIASES = 18,   /* each URI */
	MCPT_LOCATION = 19,  /* one value: the type as its number, the rest as its bytes */
	MCPT_LOCATIONS = 20, /* each location */
	MCPT_QUEUED_PURPOSE = 21,
	MCPT_QUEUED_USERS = 22, /* each URI */
	MCPT_QUEUED_RESULT = 23,
	MCPT_MEDIA_FLOW = 24,
	MCPT_REVOKE_USER_ID = 25,
};

/* 8.2.6.2 */
enum mcpt_deny_cause {
	MCPT_DENY_FLOOR_TAKEN = 1,
	MCPT_DENY_INTERNAL_ERROR = 2,
	MCPT_DENY_ONLY_PARTICIPANT = 3,
	MCPT_DENY_RECEIVE_ONLY = 5,
	MCPT_DENY_QUEUE_FULL = 7,
};

/* 8.2.10.2 */
enum mcpt_revoke_cause {
	MCPT_REVOKE_TOO_LONG = 2,
	MCPT_REVOKE_NO_PERMISSION = 3,
	MCPT_REVOKE_PRE_EMPTED = 4,
	MCPT_REVOKE_BY_ANOTHER = 7,
};

/* The Queued Floor Requests Purpose and Result fields. */
enum mcpt_queued_purpose {
	MCPT_CANCEL_REQUEST = 0,
	MCPT_CANCEL_RESULT = 1,
	MCPT_CANCEL_NOTIFICATION = 2,
};

enum mcpt_queued_result {
	MCPT_CANCELLED = 0,
	MCPT_CANCEL_NOT_AUTHORISED = 1,
	MCPT_CANCEL_QUEUE_EMPTY = 2,
	MCPT_CANCEL_NONE_QUEUED = 3,
	MCPT_CANCEL_SOME_NOT_QUEUED = 4,
};

/* The bits A to I of the Floor Indicator field, but for C, the system call. */
enum {
	MCPT_INDICATOR_NORMAL = 0x8000,
	MCPT_INDICATOR_BROADCAST = 0x4000,
	MCPT_INDICATOR_EMERGENCY = 0x1000,
	MCPT_INDICATOR_IMMINENT_PERIL = 0x0800,
	MCPT_INDICATOR_QUEUEING = 0x0400,
	MCPT_INDICATOR_DUAL_FLOOR = 0x0200,
	MCPT_INDICATOR_TEMPORARY_GROUP = 0x0100,
	MCPT_INDICATOR_MULTI_TALKER = 0x0080,
};

enum {
	MCPT_POSITION_MAX = 253,
	MCPT_POSITION_NOT_QUEUED = 254,
	MCPT_POSITION_NOT_TOLD = 255,
	MCPT_SOURCE_PARTICIPANT = 0,
	MCPT_SOURCE_CONTROLLING = 2,
	MCPT_SOURCE_NON_CONTROLLING = 3,
};

/* 8.3.2 */
enum mcpc_type {
	MCPC_CONNECT = 0,
	MCPC_DISCONNECT = 1,
	MCPC_ACKNOWLEDGE = 2,
};

/* 8.3.3 */
enum mcpc_field {
	MCPC_MEDIA_STREAMS = 0,    /* audio m-line, control m-line */
	MCPC_SESSION_IDENTITY = 1, /* session type, URI */
	MCPC_WARNING_TEXT = 2,
	MCPC_GROUP_IDENTITY = 3,
	MCPC_ANSWER_STATE = 4,
	MCPC_INVITING_USER = 5,
	MCPC_REASON_CODE = 6,
	MCPC_REASON_CAUSE = 7,
	MCPC_INVITED_USER = 8,
	MCPC_PCK_I_MESSAGE = 192,
};

/* 8.4.3 */
enum mcmc_field {
	/*
	 * The audio and floor m-lines (4 bits each), the IP version (the top 4 of 8 bits), then
	 * each 32-bit word: the floor port unless its m-line is 0, the media port, the address.
	 */
	MCMC_SUBCHANNEL = 0,
	MCMC_TMGI = 1,
	MCMC_GROUP_ID = 2,
};
