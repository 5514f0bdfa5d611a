/* The MCPTT user profile of TS 24.484 8.3. */
#include "attribute.h"
#include "policy.h"
#include "rules.h"
#include "value.h"

#define NS_PROFILE "urn:3gpp:mcptt:user-profile:1.0"
#define LIMIT(name) .read = part_read_limit, .element = "user", .attribute = (name)
#define LISTED(list) .read = read_listed, .place = offsetof(struct user, list), .repeats = true
#define LIST(line) .read = read_list, .place = offsetof(struct profile, line), .repeats = true
#define TARGET(field) .read = read_target, .place = offsetof(struct user, field)
/* The children of an element that only leads to others. */
#define HOLDS(...) .children = ((const struct term[]){ __VA_ARGS__, { 0 } })

struct reading {
	struct profile profile; /* first, so that settings find their fields */
	const struct policy_rule *rules;
};

static void *field_of(const struct part *part)
{
	return (char *)part->item.record + part->term->place;
}

struct entry {
	const char *uri;
	bool has_uri; /* though it may be bad */
};

static void read_uri_entry(const struct part *part)
{
	struct entry *entry = part->item.record;

	*entry = (struct entry){ .uri = part_identity(part, NULL), .has_uri = true };
}

const char *entry_uri(const struct part *part)
{
	static const struct term terms[] = { { "uri-entry", .read = read_uri_entry }, { 0 } };
	struct entry entry = { 0 };

	part_read_into(part, terms, &entry);
	if (!entry.has_uri)
		problem(part->item.problems, part->item.node->line,
		        "<%s> has no <uri-entry>; it needs one", part->item.node->name);
	return entry.uri;
}

static void read_id(const struct part *part)
{
	struct user *user = part->item.record;

	user->id = entry_uri(part);
}

static void read_listed(const struct part *part)
{
	string_list_add(field_of(part), &part->item.snapshot->arena, entry_uri(part));
}

static void read_list(const struct part *part)
{
	*(unsigned *)field_of(part) = part->item.node->line;
	part_read_children(part);
}

/* Where the client chooses, the URI is only its fallback, and none of the server's business. */
static void read_target(const struct part *part)
{
	enum {
		DEDICATED_GROUP,
		USE_PRECONFIGURED,
		USE_SELECTED_GROUP,
		LOCALLY_DETERMINED
	};
	static const char *const names[] = {
		[DEDICATED_GROUP] = "DedicatedGroup",
		[USE_PRECONFIGURED] = "UsePreConfigured",
		[USE_SELECTED_GROUP] = "UseCurrentlySelectedGroup",
		[LOCALLY_DETERMINED] = "LocallyDetermined",
		NULL,
	};
	static const struct value_type type = { .read = value_read_keyword, .keywords = names };
	static const struct attribute entry_info = { "entry-info", &type,
		                                     .size = sizeof(uint32_t) };
	uint32_t choice = LOCALLY_DETERMINED;
	struct item item = part->item;

	item.record = &choice;
	attribute_read(&item, &entry_info);
	if (choice == DEDICATED_GROUP || choice == USE_PRECONFIGURED)
		*(const char **)field_of(part) = entry_uri(part);
}

static void read_organisation(const struct part *part)
{
	if (*part->item.node->text)
		part_read_setting(part);
}

static void read_max_clients(const struct part *part)
{
	struct profile *profile = part->item.record;

	profile->limits_clients = true;
	part_read_setting(part);
}

static const struct term private_call_terms[] = {
	{ "PrivateCallList", HOLDS({ "PrivateCallURI", LISTED(private_call_list) }),
	  LIST(callees_line) },
	{ "EmergencyCall",
	  HOLDS({ "MCPTTPrivateRecipient", HOLDS({ "entry", TARGET(emergency_recipient) }) }) },
	{ 0 },
};

static const struct term group_call_terms[] = {
	{ "MaxSimultaneousCallsN6", LIMIT("max-group-calls") },
	{ "EmergencyCall",
	  HOLDS({ "MCPTTGroupInitiation", HOLDS({ "entry", TARGET(emergency_group) }) }) },
	{ "ImminentPerilCall",
	  HOLDS({ "MCPTTGroupInitiation", HOLDS({ "entry", TARGET(imminent_peril_group) }) }) },
	{ "EmergencyAlert", HOLDS({ "entry", TARGET(alert_group) }) },
	{ "Priority", .unenforced = "floor priority comes from the group document" },
	{ 0 },
};

static const struct term common_terms[] = {
	{ "MCPTTUserID", .read = read_id },
	{ "PrivateCall", .children = private_call_terms },
	{ "MCPTT-group-call", .children = group_call_terms },
	{ "MissionCriticalOrganization", .read = read_organisation, .element = "user",
	  .attribute = "organisation" },
	{ 0 },
};

static const struct term incoming_terms[] = {
	{ "entry", LISTED(incoming_private_call_list) },
	{ "PrivateCallURI", LISTED(incoming_private_call_list) },
	{ 0 },
};

static const struct term on_network_terms[] = {
	{ "MCPTTGroupInfo", HOLDS({ "entry", LISTED(affiliable_groups) }), LIST(groups_line) },
	{ "MaxAffiliationsN2", LIMIT("max-affiliations") },
	{ "ImplicitAffiliations", HOLDS({ "entry", LISTED(implicit_affiliations) }),
	  LIST(implicit_line) },
	{ "IncomingPrivateCallList", .children = incoming_terms, LIST(callers_line) },
	{ "RemoteGroupSelectionURIList", HOLDS({ "entry", LISTED(remote_group_selection_list) }),
	  .repeats = true },
	{ "FunctionalAliasList", HOLDS({ "entry", LISTED(activatable_aliases) }), .repeats = true },
	{ "user-max-simultaneous-authorizations", .read = read_max_clients, .element = "user",
	  .attribute = "max-clients" },
	{ "MaxSimultaneousTransmissionsN7", .unenforced = "a user hears every talker of a call" },
	{ "PrivateEmergencyAlert", .unenforced = "alerts go to groups only" },
	{ 0 },
};

static void read_floor_protection(const struct part *part)
{
	struct protection protection = { .off = !part_is_true(part),
		                         .line = part->item.node->line };

	warn_unprotected(part, &protection, part->term->name,
	                 "this server sends and takes floor control messages only in the clear");
}

static void read_ruleset(const struct part *part)
{
	struct reading *reading = part->item.record;
	struct term actions[ACTION_COUNT + 2] = {
		{ "allow-private-call-floor-control-protection", .read = read_floor_protection },
	};
	size_t count = 1;

	for (size_t action = 0; action < ACTION_COUNT; action++)
		if (action != ALLOW_PREARRANGED_GROUP_CALL)
			actions[count++] = (struct term){
				.name = arena_printf(&part->document->arena, "allow-%s",
				                     action_names[action]),
				.read = policy_read_grant,
				.place = action,
			};
	reading->rules = policy_read(part, actions);
}

static void read_status(const struct part *part)
{
	struct user *user = part->item.record;

	user->disabled = !part_is_true(part);
}

static void read_preselected(const struct part *part)
{
	struct profile *profile = part->item.record;

	profile->preselected = part_is_true(part);
}

static const struct term profile_terms[] = {
	{ "Status", .read = read_status },
	{ "Pre-selected-indication", .read = read_preselected },
	{ "Common", .children = common_terms },
	{ "OnNetwork", .children = on_network_terms },
	{ "ruleset", NS_COMMON_POLICY, .read = read_ruleset },
	{ 0 },
};

static void read_profile(const struct part *part)
{
	static const struct attribute index = {
		"user-profile-index", &number_type,     offsetof(struct profile, index),
		sizeof(uint32_t),     .max = UINT8_MAX,
	};
	struct reading *reading = arena_alloc(&part->item.snapshot->arena, sizeof(*reading));
	struct item item = part->item;

	if (!reading)
		return;

	struct profile *profile = &reading->profile;
	struct user *user = &profile->record.user;
	item.record = profile;
	profile->file = item.problems->file;
	profile->line = item.node->line;
	attributes_default(&item, "user", profile);
	attribute_read(&item, &index);
	part_read_into(part, profile_terms, reading);
	if (!user->id)
		user->id = part_identity(part, "XUI-URI");
	user->public_id = user->id;
	user->actions = policy_grants(reading->rules, user->id) |
	                UINT64_C(1) << ALLOW_PREARRANGED_GROUP_CALL;
	if (!reading->rules)
		warning(item.problems, profile->line,
		        "the profile has no rules, so it allows no private call, emergency or "
		        "alert");
	profile_offer(part->document->all, profile);
}

/* What is for the client alone, or for a service that this server does not have. */
static const char *const unneeded[] = {
	"Name",
	"ProfileName",
	"display-name",
	"UserAlias",
	"ParticipantType",
	"OffNetwork",
	"PrivateCallProSeUser",
	"ProSeUserID-entry",
	"PrivateCallKMSURI",
	"GroupServerInfo",
	"GMS-Serv-Id",
	"IdMS-Token-Endpoint",
	"KMS-URI",
	"RelativePresentationPriority",
	"LocationCriteriaFor*ctivation",
	"manual-deactivation-not-allowed-if-location-criteria-met",
	"allow-presence-status",
	"allow-request-presence",
	"allow-query-availability-for-private-calls",
	"allow-enable-disable-user",
	"allow-enable-disable-UE",
	"allow-create-delete-user-alias",
	"allow-failure-restriction",
	"allow-offnetwork",
	"allow-imminent-peril-change",
	"allow-private-call-media-protection",
	"allow-recommend-to-affiliate-other-users",
	"allow-override-of-transmission",
	"allow-manual-off-network-switch",
	"allow-listen-both-overriding-and-overridden",
	"allow-transmit-during-override",
	"allow-off-network-group-call-change-to-emergency",
	"allow-revoke-transmit",
	"allow-create-group-broadcast-group",
	"allow-create-user-broadcast-group",
	"allow-request-remote-init-*",
	"allow-*functional-alias*",
	NULL,
};

const struct document_kind profile_document = {
	.root = { "mcptt-user-profile", NS_PROFILE, .read = read_profile },
	.namespace_uri = NS_PROFILE,
	.unneeded = unneeded,
};
