#include "mcptt/call/call_type.h"

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"

static const char *const names[] = {
	[CALL_UNSUPPORTED] = "unsupported",         [CALL_PRIVATE] = "private",
	[CALL_PREARRANGED] = "prearranged",         [CALL_CHAT] = "chat",
	[CALL_FIRST_TO_ANSWER] = "first-to-answer", [CALL_AMBIENT_LISTENING] = "ambient-listening",
};

enum call_type call_type_of(const struct message *invitation)
{
	const struct mcptt_info *info = &invitation->info;

	if (!info->session_type) {
		/* From a controlling function, mcptt-request-uri names the called user. */
		const char *group =
			invitation->is_focus ? info->calling_group_id : info->request_uri;

		return group && invitation->recipients.count == 0 ? CALL_PREARRANGED : CALL_PRIVATE;
	}
	for (enum call_type type = CALL_PRIVATE; type < COUNT_OF(names); type++) {
		if (str_equal_nocase(info->session_type, names[type]))
			return type;
	}
	return CALL_UNSUPPORTED;
}

const char *call_type_name(enum call_type type)
{
	return names[type];
}

const char *call_sole_recipient(const struct message *invitation)
{
	const struct resource_list *list = &invitation->recipients;
	struct uri uri;

	return list->count == 1 && uri_parse(&uri, list->uris[0]) ? list->uris[0] : NULL;
}

bool call_has_recipients(const struct message *invitation)
{
	const struct resource_list *list = &invitation->recipients;
	struct uri uri;

	for (size_t i = 0; i < list->count; i++) {
		if (!uri_parse(&uri, list->uris[i]))
			return false;
	}
	return list->count == 1 ||
	       (list->count > 1 && call_type_of(invitation) == CALL_FIRST_TO_ANSWER);
}

bool call_type_is_group(enum call_type type)
{
	return type == CALL_PREARRANGED || type == CALL_CHAT;
}

bool call_is_local_init(const struct message *invitation)
{
	return str_equal_nocase(invitation->info.ambient_listening_type, "local-init");
}

struct refusal call_check_ambient_listening(const struct user *caller,
                                            const struct message *invitation)
{
	bool local = call_is_local_init(invitation);
	enum action right = local ? ALLOW_REQUEST_LOCALLY_INITIATED_AMBIENT_LISTENING
	                          : ALLOW_REQUEST_REMOTE_INITIATED_AMBIENT_LISTENING;

	if (call_type_of(invitation) != CALL_AMBIENT_LISTENING)
		return PASSED;
	if (!local && !str_equal_nocase(invitation->info.ambient_listening_type, "remote-init"))
		return REFUSAL(403,
		               WARNING_100("an ambient-listening-type that is missing or unknown"));
	if (caller && !user_may(caller, right))
		return REFUSAL(403, WARNING_154);
	if (!(sdp_direction(invitation->sdp, sdp_speech(invitation->sdp)) &
	      (local ? SDP_SENDONLY : SDP_RECVONLY)))
		return REFUSAL(488, "the SDP's direction contradicts the ambient-listening-type");
	return PASSED;
}

enum user_message user_message_of(const struct message *request)
{
	static const struct {
		const char *name;
		bool is_response;
		enum user_message kind;
	} types[] = {
		{ "private-call-call-back-request", false, USER_MESSAGE_CALL_BACK },
		{ "private-call-call-back-cancel-request", false, USER_MESSAGE_CALL_BACK_CANCEL },
		{ "private-call-call-back-response", true, USER_MESSAGE_CALL_BACK_RESPONSE },
		{ "private-call-call-back-cancel-response", true, USER_MESSAGE_CALL_BACK_RESPONSE },
		{ "group-selection-change-request", false, USER_MESSAGE_GROUP_SELECTION },
		{ "group-selection-change-response", true, USER_MESSAGE_GROUP_SELECTION_RESPONSE },
	};
	const struct mcptt_info *info = &request->info;
	/* With both, it is the request that needs a right. */
	const char *name = info->request_type ? info->request_type : info->response_type;

	if (request->method != METHOD_MESSAGE || !name)
		return USER_MESSAGE_NONE;
	for (size_t i = 0; i < COUNT_OF(types); i++) {
		if (types[i].is_response == !info->request_type &&
		    str_equal_nocase(name, types[i].name))
			return types[i].kind;
	}
	return USER_MESSAGE_UNSUPPORTED;
}

bool user_message_is_about_group(enum user_message kind)
{
	return kind == USER_MESSAGE_GROUP_SELECTION ||
	       kind == USER_MESSAGE_GROUP_SELECTION_RESPONSE;
}
