#include "mcptt/call/call_type.h"

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"

static const char *const names[] = {
	[CALL_UNSUPPORTED] = "unsupported",
	[CALL_PRIVATE] = "private",
	[CALL_PREARRANGED] = "prearranged",
	[CALL_CHAT] = "chat",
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
