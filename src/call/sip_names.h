/* What SIP calls the methods and event packages of a message. */
#pragma once

#include "mcptt/call/message.h"

#define ACCEPT_HEADER                                                                              \
	"Accept: application/sdp, multipart/mixed, " MCPTT_INFO_TYPE ", " RESOURCE_LIST_TYPE
#define ALLOW_EVENTS_HEADER "Allow-Events: poc-settings, presence, conference"
#define INFO_PACKAGE "g.3gpp.mcptt-info" /* TS 24.379 6.3.3.1.18 */
#define RECV_INFO_HEADER "Recv-Info: " INFO_PACKAGE
/* TS 24.379 11.1.6 */
#define SILENT_ALERT "file:///dev/null"
#define LISTENING_RELEASE_TAG "+g.3gpp.mcptt.ambient-listening-call-release"

struct package_names {
	const char *name;
	const char *type; /* of its state */
};

/* By enum event_package. Those of EVENT_NONE are NULL. */
extern const struct package_names event_packages[];

/* EVENT_NONE for NULL, and for one that we do not know. */
enum event_package event_package_named(const char *name);
/* Whether the header's value, which may be NULL, is that token, with or without parameters. */
bool header_is(const char *value, const char *token);
const char *sip_method_text(enum method method);
