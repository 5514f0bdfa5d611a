#include "sip_names.h"

#include <string.h>
#include <strings.h>

#include "mcptt/base/str.h"
#include "mcptt/wire/conference_info.h"

const struct package_names event_packages[] = {
	[EVENT_POC_SETTINGS] = { "poc-settings", POC_SETTINGS_TYPE },
	[EVENT_PRESENCE] = { "presence", PIDF_TYPE },
	[EVENT_CONFERENCE] = { "conference", CONFERENCE_INFO_TYPE },
};

enum event_package event_package_named(const char *name)
{
	for (size_t i = 0; i < COUNT_OF(event_packages); i++) {
		if (str_equal_nocase(name, event_packages[i].name))
			return (enum event_package)i;
	}
	return EVENT_NONE;
}

bool header_is(const char *value, const char *token)
{
	return value && strcspn(value, "; \t") == strlen(token) &&
	       strncasecmp(value, token, strlen(token)) == 0;
}

const char *sip_method_text(enum method method)
{
	static const char *const names[] = {
		[METHOD_INVITE] = "INVITE",     [METHOD_SUBSCRIBE] = "SUBSCRIBE",
		[METHOD_REGISTER] = "REGISTER", [METHOD_PUBLISH] = "PUBLISH",
		[METHOD_MESSAGE] = "MESSAGE",   [METHOD_REFER] = "REFER",
		[METHOD_OPTIONS] = "OPTIONS",
	};

	return names[method];
}
