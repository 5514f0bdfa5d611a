/* What SIP calls the methods and event packages of a message. */
#pragma once

#include "mcptt/call/message.h"

#define ACCEPT_HEADER                                                                              \
	"Accept: application/sdp, multipart/mixed, " MCPTT_INFO_TYPE ", " RESOURCE_LIST_TYPE
#define ALLOW_EVENTS_HEADER "Allow-Events: poc-settings, presence, conference"

struct package_names {
	const char *name;
	const char *type; /* of its state */
};

/* By enum event_package. Those of EVENT_NONE are NULL. */
extern const struct package_names event_packages[];

/* EVENT_NONE for NULL, and for one that we do not know. */
enum event_package event_package_named(const char *name);
const char *sip_method_text(enum method method);
