/* Rules about roles, users, groups and peers. Indexing an identity shows whether it is new. */
#include "document.h"
#include "mcptt/directory/duration.h"
#include "rules.h"

const char *const action_names[ACTION_COUNT + 1] = {
	[ALLOW_PRIVATE_CALL] = "private-call",
	[ALLOW_PRIVATE_CALL_TO_ANY_USER] = "private-call-to-any-user",
	[ALLOW_PRIVATE_CALL_PARTICIPATION] = "private-call-participation",
	[ALLOW_TO_RECEIVE_PRIVATE_CALL_FROM_ANY_USER] = "to-receive-private-call-from-any-user",
	[ALLOW_AUTOMATIC_COMMENCEMENT] = "automatic-commencement",
	[ALLOW_MANUAL_COMMENCEMENT] = "manual-commencement",
	[ALLOW_FORCE_AUTO_ANSWER] = "force-auto-answer",
	[ALLOW_PREARRANGED_GROUP_CALL] = "prearranged-group-call",
	[ALLOW_EMERGENCY_GROUP_CALL] = "emergency-group-call",
	[ALLOW_CANCEL_GROUP_EMERGENCY] = "cancel-group-emergency",
	[ALLOW_EMERGENCY_PRIVATE_CALL] = "emergency-private-call",
	[ALLOW_CANCEL_PRIVATE_EMERGENCY_CALL] = "cancel-private-emergency-call",
	[ALLOW_IMMINENT_PERIL_CALL] = "imminent-peril-call",
	[ALLOW_CANCEL_IMMINENT_PERIL] = "cancel-imminent-peril",
	[ALLOW_ACTIVATE_EMERGENCY_ALERT] = "activate-emergency-alert",
	[ALLOW_CANCEL_EMERGENCY_ALERT] = "cancel-emergency-alert",
	[ALLOW_REQUEST_FIRST_TO_ANSWER_CALL] = "request-first-to-answer-call",
	[ALLOW_REQUEST_AFFILIATED_GROUPS] = "request-affiliated-groups",
	[ALLOW_REQUEST_TO_AFFILIATE_OTHER_USERS] = "request-to-affiliate-other-users",
	[ALLOW_REGROUP] = "regroup",
	[ALLOW_REQUEST_REMOTE_INITIATED_AMBIENT_LISTENING] =
		"request-remote-initiated-ambient-listening",
	[ALLOW_REQUEST_LOCALLY_INITIATED_AMBIENT_LISTENING] =
		"request-locally-initiated-ambient-listening",
	[ALLOW_REQUEST_PRIVATE_CALL_CALL_BACK] = "request-private-call-call-back",
	[ALLOW_CANCEL_PRIVATE_CALL_CALL_BACK] = "cancel-private-call-call-back",
	[ALLOW_TAKEOVER_FUNCTIONAL_ALIAS_OTHER_USER] = "takeover-functional-alias-other-user",
	[ALLOW_CALL_TRANSFER] = "call-transfer",
	[ALLOW_CALL_FORWARDING] = "call-forwarding",
	[ALLOW_ADHOC_GROUP_CALL] = "adhoc-group-call",
};
_Static_assert(ACTION_COUNT <= 64, "each action is a bit of struct user's actions");

static const bool allowed_by_default[ACTION_COUNT] = {
	[ALLOW_PRIVATE_CALL] = true,
	[ALLOW_PRIVATE_CALL_PARTICIPATION] = true,
	[ALLOW_AUTOMATIC_COMMENCEMENT] = true,
	[ALLOW_MANUAL_COMMENCEMENT] = true,
	[ALLOW_PREARRANGED_GROUP_CALL] = true,
	[ALLOW_EMERGENCY_GROUP_CALL] = true,
	[ALLOW_EMERGENCY_PRIVATE_CALL] = true,
	[ALLOW_IMMINENT_PERIL_CALL] = true,
	[ALLOW_ACTIVATE_EMERGENCY_ALERT] = true,
	[ALLOW_REQUEST_FIRST_TO_ANSWER_CALL] = true,
	[ALLOW_REQUEST_PRIVATE_CALL_CALL_BACK] = true,
	[ALLOW_CANCEL_PRIVATE_CALL_CALL_BACK] = true,
};

/* By default a user may end what it has declared itself, and nothing of another's. */
static const bool allowed_for_itself[ACTION_COUNT] = {
	[ALLOW_CANCEL_GROUP_EMERGENCY] = true,
	[ALLOW_CANCEL_PRIVATE_EMERGENCY_CALL] = true,
	[ALLOW_CANCEL_IMMINENT_PERIL] = true,
	[ALLOW_CANCEL_EMERGENCY_ALERT] = true,
};

static void add_initial_affiliations(struct snapshot *snapshot, const struct group *group)
{
	for (size_t i = 0; i < group->member_count; i++) {
		const struct member *member = &group->members[i];
		struct user *user =
			member->affiliated
				? (struct user *)directory_user(&snapshot->directory, member->id)
				: NULL;

		if (user)
			string_list_add(&user->initial_affiliations, &snapshot->arena, group->id);
	}
}

/* What needs all users and groups, wherever they are from. */
static void relate_groups_to_users(struct snapshot *snapshot, struct problems *problems)
{
	struct directory *directory = &snapshot->directory;
	const char *file = problems->file;

	snapshot->groups =
		index_values(&snapshot->groups_by_id, &snapshot->arena, &directory->group_count);
	snapshot->users =
		index_values(&snapshot->users_by_id, &snapshot->arena, &directory->user_count);
	for (size_t i = 0; i < directory->group_count; i++) {
		const struct group_record *record = snapshot->groups[i];

		problems->file = record->file;
		if (directory_user(directory, record->group.id))
			problem(problems, record->line,
			        "%s: " QUOTED " is a user's id too; give the group its own",
			        record->node ? "<group> id" : "<list-service> uri",
			        record->group.id);
		check_regrouping(directory, record, problems);
		add_initial_affiliations(snapshot, &record->group);
	}
	problems->file = file;
	affiliate_radios(snapshot);
}

void server_rule(const struct item *item)
{
	const struct directory *directory = &item->snapshot->directory;

	if (!directory->participating.enabled && !directory->controlling.enabled &&
	    !directory->non_controlling.enabled && !directory->iwf.enabled)
		problem(item->problems, item->node->line,
		        "<mcptt-server> has no role; add <participating>, <controlling> or <iwf>");
	documents_read(item);
	relate_groups_to_users(item->snapshot, item->problems);
	check_aliases(item->snapshot, item->problems);
}

void participating_rule(const struct item *item)
{
	struct participating_config *role = &item->snapshot->directory.participating;

	role->enabled = true;
	if (role->max_registration && role->min_registration > role->max_registration)
		problem(item->problems, xml_line(item->node, "min-registration"),
		        "<participating> min-registration (%us) is above max-registration (%us); "
		        "it may be at most that",
		        role->min_registration / SECOND, role->max_registration / SECOND);
}

void controlling_rule(const struct item *item)
{
	struct controlling_config *role = &item->snapshot->directory.controlling;

	role->enabled = true;
	if (!xml_attribute(item->node, "private-hang-time"))
		role->private_hang_time = item->snapshot->directory.floor.t4;
	if (!xml_attribute(item->node, "private-max-duration-duplex"))
		role->private_max_duration_duplex = role->private_max_duration;
}

static bool is_psi_of_another_role(const struct directory *directory, const char *psi)
{
	return uri_list_has(&directory->controlling.psis, psi) ||
	       uri_list_has(&directory->participating.psis, psi) ||
	       uri_list_has(&directory->participating.terminating_psis, psi) ||
	       uri_list_has(&directory->participating.pre_established_psis, psi);
}

void non_controlling_rule(const struct item *item)
{
	struct directory *directory = &item->snapshot->directory;
	struct non_controlling_config *role = &directory->non_controlling;

	role->enabled = true;
	if (!directory->controlling.enabled)
		problem(item->problems, item->node->line,
		        "<non-controlling> needs <controlling>, since the host of a group is both; "
		        "add it");
	for (size_t i = 0; i < role->psis.count; i++)
		if (is_psi_of_another_role(directory, role->psis.items[i]))
			problem(item->problems, xml_line(item->node, "psi"),
			        "<non-controlling> psi: " QUOTED
			        " is another role's too; give this one its own",
			        role->psis.items[i]);
}

/* False, and a problem, if the key has been taken. */
static bool add_key(const struct item *item, struct index *index, const char *attribute_name,
                    const char *key)
{
	unsigned line = xml_line(item->node, attribute_name);
	unsigned earlier = index_add(index, &item->snapshot->arena, key, item->record, line);

	if (earlier)
		problem(item->problems, line,
		        "<%s> %s: " QUOTED
		        " duplicates the one at line %u; each may come only once",
		        item->node->name, attribute_name, key, earlier);
	return !earlier;
}

bool add_identity(const struct item *item, struct index *index, const char *attribute_name,
                  const char *identity)
{
	struct uri_key key;

	return uri_key(&key, identity) && add_key(item, index, attribute_name, key.text);
}

static void settle_actions(const struct item *item, struct user_record *record)
{
	for (unsigned action = 0; action < ACTION_COUNT; action++) {
		uint64_t bit = UINT64_C(1) << action;

		if (record->allowed & record->denied & bit)
			problem(item->problems, xml_line(item->node, "deny"),
			        "<%s> has %s in both allow and deny; keep it in one",
			        item->node->name, action_names[action]);
		if (allowed_by_default[action])
			record->user.actions |= bit;
		if (allowed_for_itself[action])
			record->user.own_actions |= bit & ~record->denied;
	}
	record->user.actions = (record->user.actions | record->allowed) & ~record->denied;
}

void user_rule(const struct item *item)
{
	struct snapshot *snapshot = item->snapshot;
	struct user_record *record = item->record;
	struct user *user = &record->user;
	bool id_is_new = add_identity(item, &snapshot->users_by_id, "id", user->id);

	record->node = item->node;
	if (!xml_attribute(item->node, "public-id") && id_is_new)
		user->public_id = user->id;
	add_identity(item, &snapshot->users_by_public_id, "public-id", user->public_id);
	check_next_hop(item, "contact", user->contact);
	check_credentials(item, user);
	settle_actions(item, record);
}

void settle_group(struct problems *problems, unsigned line, struct group *group)
{
	if (group->min_to_start == 0)
		group->min_to_start = 1;
	if (group->audio_cut_in + group->dual_floor + (group->max_talkers > 1) > 1)
		problem(problems, line,
		        "audio cut-in, dual floor and several talkers exclude each other; give the "
		        "group at most one");
}

void group_rule(const struct item *item)
{
	const struct directory *directory = &item->snapshot->directory;
	struct group_record *record = item->record;
	struct group *group = &record->group;

	record->node = item->node;
	record->file = item->problems->file;
	record->line = xml_line(item->node, "id");
	record->regrouped_line = xml_line(item->node, "regrouped-to");
	add_identity(item, &item->snapshot->groups_by_id, "id", group->id);
	if (!xml_attribute(item->node, "hang-time"))
		group->hang_time = directory->floor.t4;
	settle_group(item->problems, item->node->line, group);
	settle_constituents(item, record);
}

void member_rule(const struct item *item)
{
	struct group_record *group = item->parent;
	const struct member *member = item->record;

	add_identity(item, &group->members, "id", member->id);
}

void peer_rule(const struct item *item)
{
	struct peer *peer = item->record;

	if (peer->domain)
		add_key(item, &item->snapshot->peers_by_domain, "domain", peer->domain);
	check_next_hop(item, "address", peer->address);
	if (!xml_attribute(item->node, "participating") &&
	    !xml_attribute(item->node, "controlling") &&
	    !xml_attribute(item->node, "non-controlling"))
		problem(item->problems, item->node->line,
		        "<peer> has no PSI; give at least one of participating, controlling and "
		        "non-controlling");
	if (peer->non_controlling && !xml_attribute(item->node, "mutual-aid"))
		peer->mutual_aid = MUTUAL_AID_UNTRUSTED;
}
