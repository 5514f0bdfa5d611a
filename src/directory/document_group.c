/* The group document of TS 24.481 7.2. */
#include <utlist.h>

#include "attribute.h"
#include "mcptt/base/str.h"
#include "policy.h"
#include "rules.h"
#include "value.h"

#define NS_RESOURCE_LISTS "urn:ietf:params:xml:ns:resource-lists"
#define GROUP(name) .read = part_read_setting, .element = "group", .attribute = (name)
#define GROUP_FLAG(name) .read = part_read_flag, .element = "group", .attribute = (name)
#define MEMBER_FLAG(name) .read = part_read_flag, .element = "member", .attribute = (name)
#define GRANT(right) .read = policy_read_grant, .place = (right)
#define PROTECTION(field) .read = part_read_protection, .place = offsetof(struct reading, field)

enum right {
	RIGHT_INITIATE,
	RIGHT_JOIN,
	RIGHT_EMERGENCY,
	RIGHT_IMMINENT_PERIL,
	RIGHT_ALERT,
	RIGHT_ROSTER,
};

/* A <list-service>. */
struct reading {
	struct group_record record; /* first, so that settings find their fields */
	const struct policy_rule *rules;
	bool invites_members;
	bool temporary;
	bool multi_talker;
	uint32_t talkers;
	struct protection media, floor_control;
};

static const struct term entry_terms[] = {
	{ "user-priority", .read = part_read_setting, .element = "member",
	  .attribute = "priority" },
	{ "on-network-required", MEMBER_FLAG("required") },
	{ "on-network-recvonly", MEMBER_FLAG("receive-only") },
	{ "multi-talker-allowed", MEMBER_FLAG("multi-talker") },
	{ "on-network-affiliation-to-group-required", MEMBER_FLAG("affiliation-required") },
	{ 0 },
};

static void read_entry(const struct part *part)
{
	struct group_record *record = part->item.record;
	struct member *member = &record->group.members[record->group.member_count++];
	struct item item = part->item;

	member->id = part_identity(part, "uri");
	part_read_into(part, entry_terms, member);
	item.record = member;
	add_identity(&item, &record->members, "uri", member->id);
}

static size_t count_entries(const struct xml_node *list)
{
	size_t count = 0;

	for (const struct xml_node *node = list->children; node; node = node->next)
		count += str_equal(node->name, "anyExt") ? count_entries(node) : 1;
	return count;
}

static void read_list(const struct part *part)
{
	static const struct term terms[] = {
		{ "entry", NS_LIST_SERVICE, .read = read_entry, .repeats = true },
		{ "entry", NS_RESOURCE_LISTS, .read = read_entry, .repeats = true },
		{ 0 },
	};
	struct group *group = part->item.record;

	group->members = arena_alloc(&part->item.snapshot->arena,
	                             count_entries(part->item.node) * sizeof(*group->members));
	if (group->members)
		part_read_into(part, terms, group);
}

static void read_ruleset(const struct part *part)
{
	static const struct term actions[] = {
		{ "allow-initiate-conference", NS_LIST_SERVICE, GRANT(RIGHT_INITIATE) },
		{ "join-handling", NS_LIST_SERVICE, GRANT(RIGHT_JOIN) },
		{ "allow-MCPTT-emergency-call", GRANT(RIGHT_EMERGENCY) },
		{ "allow-imminent-peril-call", GRANT(RIGHT_IMMINENT_PERIL) },
		{ "allow-MCPTT-emergency-alert", GRANT(RIGHT_ALERT) },
		{ "on-network-allow-conference-state", GRANT(RIGHT_ROSTER) },
		{ 0 },
	};
	struct reading *reading = part->item.record;

	reading->rules = policy_read(part, actions);
}

static void read_encoding(const struct part *part)
{
	static const struct attribute name = { "name", &codec_type, .required = true };
	struct group *group = part->item.record;
	const char *codec = NULL;
	struct item item = part->item;

	item.record = &codec;
	attribute_read(&item, &name);
	string_list_add(&group->preferred_codecs, &item.snapshot->arena, codec);
}

static const struct term encodings_terms[] = {
	{ "encoding", .read = read_encoding, .repeats = true },
	{ 0 },
};

static void read_boolean(const struct part *part)
{
	*(bool *)((char *)part->item.record + part->term->place) = part_is_true(part);
}

static void read_talkers(const struct part *part)
{
	struct reading *reading = part->item.record;

	reading->talkers = part_number(part, UINT8_MAX);
}

static void read_temporary(const struct part *part)
{
	struct reading *reading = part->item.record;

	reading->temporary = true;
	warning(part->item.problems, part->item.node->line,
	        "temporary groups are not supported by this version, so calls to this one are "
	        "refused");
}

static const struct term service_terms[] = {
	{ "list", NS_LIST_SERVICE, .read = read_list },
	{ "ruleset", NS_COMMON_POLICY, .read = read_ruleset },
	{ "on-network-invite-members", .read = read_boolean,
	  .place = offsetof(struct reading, invites_members) },
	{ "on-network-disabled", GROUP_FLAG("disabled") },
	{ "preconfigured-group-use-only", GROUP_FLAG("preconfigured-only") },
	{ "on-network-max-participant-count", .read = part_read_limit, .element = "group",
	  .attribute = "max-participants" },
	{ "on-network-hang-timer", GROUP("hang-time") },
	{ "on-network-maximum-duration", GROUP("max-duration") },
	{ "on-network-minimum-number-to-start", GROUP("min-to-start") },
	{ "on-network-minimum-number-of-affiliated-members", GROUP("min-affiliated") },
	{ "on-network-timeout-for-acknowledgement-of-required-members", GROUP("required-timeout") },
	{ "on-network-action-upon-expiration-of-timeout-for-acknowledgement-of-required-members",
	  GROUP("required-action") },
	{ "on-network-in-progress-emergency-state-cancellation-timeout",
	  GROUP("emergency-timeout") },
	{ "on-network-in-progress-imminent-peril-state-cancellation-timeout",
	  GROUP("imminent-peril-timeout") },
	{ "mcptt-on-network-audio-cut-in", GROUP_FLAG("audio-cut-in") },
	{ "multi-talker-control", .read = read_boolean,
	  .place = offsetof(struct reading, multi_talker) },
	{ "max-number-simultaneous-talkers", .read = read_talkers },
	{ "preferred-voice-encodings", .children = encodings_terms },
	{ "protect-media", PROTECTION(media) },
	{ "protect-floor-control-signalling", PROTECTION(floor_control) },
	{ "on-network-temporary", .read = read_temporary },
	{ "on-network-regrouped", .unenforced = "a constituent group takes calls as before",
	  .repeats = true },
	{ "on-network-group-priority", .unenforced = "no group ranks above another" },
	{ "require-multicast-floor-control-signalling", .unenforced = "floor control is unicast" },
	{ 0 },
};

static void grant_rights(const struct part *part, struct reading *reading)
{
	struct group *group = &reading->record.group;
	bool anyone_calls = false;

	for (size_t i = 0; i < group->member_count; i++) {
		struct member *member = &group->members[i];
		uint64_t rights = policy_grants(reading->rules, member->id);

		member->may_initiate = rights >> RIGHT_INITIATE & 1;
		member->may_join = rights >> RIGHT_JOIN & 1;
		member->may_declare_emergency = rights >> RIGHT_EMERGENCY & 1;
		member->may_declare_imminent_peril = rights >> RIGHT_IMMINENT_PERIL & 1;
		member->may_alert = rights >> RIGHT_ALERT & 1;
		member->may_watch_roster = rights >> RIGHT_ROSTER & 1;
		anyone_calls |= group->type == GROUP_CHAT ? member->may_join : member->may_initiate;
	}
	if (!anyone_calls && !reading->temporary && !group->preconfigured_only)
		warning(part->item.problems, part->item.node->line,
		        "nobody can call this group, since no rule gives a member <%s>",
		        group->type == GROUP_CHAT ? "join-handling" : "allow-initiate-conference");
}

static void check_protection(const struct part *part, const struct reading *reading)
{
	if (!reading->media.off)
		warning(part->item.problems,
		        reading->media.line ? reading->media.line : part->item.node->line,
		        "NOT CHECKED: <protect-media> is %s; speech that clients encrypt end to "
		        "end "
		        "passes, but so does speech that they leave clear",
		        reading->media.line ? "true" : "absent, which means true");
	warn_unprotected(part, &reading->floor_control, "protect-floor-control-signalling",
	                 "this server sends and takes floor control messages only in the clear");
}

static void settle(const struct part *part, struct reading *reading)
{
	struct group *group = &reading->record.group;

	if (reading->temporary)
		group->type = GROUP_TEMPORARY;
	else
		group->type = reading->invites_members ? GROUP_PREARRANGED : GROUP_CHAT;
	if (reading->multi_talker && reading->talkers == 0)
		warning(part->item.problems, part->item.node->line,
		        "<multi-talker-control> has no <max-number-simultaneous-talkers>, so one "
		        "talks at a time");
	else if (reading->multi_talker)
		group->max_talkers = reading->talkers;
	settle_group(part->item.problems, part->item.node->line, group);
	grant_rights(part, reading);
	check_protection(part, reading);
}

/* MCVideo and MCData have group documents of the same form. */
static bool is_for_mcptt(const struct xml_node *list_service)
{
	const struct xml_node *services = xml_find(list_service->children, "supported-services");

	if (!services || !services->children)
		return true;
	for (const struct xml_node *service = services->children; service;
	     service = service->next) {
		const struct xml_node *media = xml_find(service->children, "group-media");

		if (str_equal(xml_value(service, "enabler"),
		              "urn:urn-7:3gpp-service.ims.icsi.mcptt") ||
		    (media && xml_find(media->children, "mcptt-speech")))
			return true;
	}
	return false;
}

static void read_list_service(const struct part *part)
{
	struct snapshot *snapshot = part->item.snapshot;
	unsigned line = part->item.node->line;

	if (!is_for_mcptt(part->item.node)) {
		warning(part->item.problems, line,
		        "the group is ignored: its <supported-services> leave out MCPTT");
		return;
	}

	struct reading *reading = arena_alloc(&snapshot->arena, sizeof(*reading));
	if (!reading)
		return;

	struct group_record *record = &reading->record;
	LL_PREPEND(snapshot->document_groups, record);
	attributes_default(&part->item, "group", record);
	record->file = part->item.problems->file;
	record->line = line;
	record->group.id = part_identity(part, "uri");
	record->group.hang_time = snapshot->directory.floor.t4;
	part_read_into(part, service_terms, reading);
	settle(part, reading);
	group_merge(&part->item, record);
}

static void read_group(const struct part *part)
{
	static const struct term terms[] = {
		{ "list-service", NS_LIST_SERVICE, .read = read_list_service, .repeats = true },
		{ 0 },
	};

	part_read_into(part, terms, NULL);
	if (!xml_find(part->item.node->children, "list-service"))
		problem(part->item.problems, part->item.node->line,
		        "<group> has no <list-service>; it needs one");
}

static const char *const unneeded[] = {
	"display-name",
	"supported-services",
	"owner",
	"participant-type",
	"invite-members",
	"max-participant-count",
	"level-within-group-hierarchy",
	"level-within-user-hierarchy",
	"on-network-allow-getting-member-list",
	"on-network-allow-getting-affiliation-list",
	"allow-conference-state",
	"allow-invite-users-dynamically",
	"allow-anonymity",
	"off-network-*",
	NULL,
};

const struct document_kind group_document = {
	.root = { "group", NS_LIST_SERVICE, .read = read_group },
	.namespace_uri = "urn:3gpp:ns:mcpttGroupInfo:1.0",
	.unneeded = unneeded,
};
