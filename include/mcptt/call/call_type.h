/* What kind of call or errand a request asks for, and whom it is to. */
#pragma once

#include "mcptt/call/refusal.h"

/*
 * The client ID under which a participating function passes on a call to a group that the user has
 * left out of its list. No owner finds it affiliated, whatever it remembers from before a restart,
 * and the refusal still comes in its turn among the owner's checks.
 */
#define UNAFFILIATED_CLIENT "urn:mcpttd:client:unaffiliated"

enum call_type {
	CALL_UNSUPPORTED,
	CALL_PRIVATE,
	CALL_PREARRANGED,
	CALL_CHAT,
	CALL_FIRST_TO_ANSWER,
	CALL_AMBIENT_LISTENING,
};

/* By session-type; without one, by what the bodies name. */
enum call_type call_type_of(const struct message *invitation);
/* The value of session-type. */
const char *call_type_name(enum call_type type);
/* The one entry of the recipient list; NULL if there are none or several, or it is no URI. */
const char *call_sole_recipient(const struct message *invitation);
/* Whether the list has as many entries as that type of call takes, all of them URIs. */
bool call_has_recipients(const struct message *invitation);
bool call_type_is_group(enum call_type type);

/* Of ambient listening: whether the caller is the one who is listened to. */
bool call_is_local_init(const struct message *invitation);
/* TS 24.379 11.1.6: the right, if we have the profile, and the direction. Other calls pass. */
struct refusal call_check_ambient_listening(const struct user *caller,
                                            const struct message *invitation);

/* By request-type or response-type. */
enum user_message {
	USER_MESSAGE_NONE,
	USER_MESSAGE_UNSUPPORTED,
	USER_MESSAGE_CALL_BACK,
	USER_MESSAGE_CALL_BACK_CANCEL,
	USER_MESSAGE_CALL_BACK_RESPONSE,
	USER_MESSAGE_GROUP_SELECTION,
	USER_MESSAGE_GROUP_SELECTION_RESPONSE,
};

enum user_message user_message_of(const struct message *request);
bool user_message_is_about_group(enum user_message kind);
