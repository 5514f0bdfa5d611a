#include "schema.h"

#include "mcptt/base/str.h"
#include "mcptt/directory/duration.h"
#include "rules.h"
#include "value.h"

#define FIELD(record, member)                                                                      \
	.offset = offsetof(struct record, member), .size = sizeof(((struct record *)0)->member)
#define SETTING(member) FIELD(snapshot, directory.member)
#define DEFAULT(text) .fallback = (text)
#define RANGE(least, most) .min = (least), .max = (most)
#define ARRAY(record, array, count)                                                                \
	.record_size = sizeof(*((struct record *)0)->array),                                       \
	.array_offset = offsetof(struct record, array),                                            \
	.count_offset = offsetof(struct record, count)

enum {
	SHORTEST = 10, /* a timer that repeats any faster would flood its peer */
	LONGEST = 7 * DAY,
};

static const struct value_type version_type = {
	.read = value_read_keyword,
	.keywords = (const char *const[]){ "1", NULL },
};

static const struct value_type transports_type = {
	.read = value_read_flag,
	.keywords = transport_names,
	.list = LIST_IN_FIELD,
};

/* By the bit of enum digest_algorithm. */
static const struct value_type digests_type = {
	.read = value_read_flag,
	.keywords = (const char *const[]){ "MD5", "SHA-256", NULL },
	.list = LIST_IN_FIELD,
};

static const struct value_type answer_mode_type = {
	.read = value_read_keyword,
	.keywords = (const char *const[]){ [false] = "automatic", [true] = "manual", NULL },
};

static const struct value_type actions_type = {
	.read = value_read_flag,
	.keywords = action_names,
	.list = LIST_IN_FIELD,
};

static const char *const group_type_names[] = {
	[GROUP_PREARRANGED] = "prearranged",
	[GROUP_CHAT] = "chat",
	[GROUP_TEMPORARY] = "temporary",
	NULL,
};

static const struct value_type group_type_type = {
	.read = value_read_keyword,
	.keywords = group_type_names,
};

static const char *const mutual_aid_names[] = {
	[MUTUAL_AID_NONE] = "none",
	[MUTUAL_AID_UNTRUSTED] = "untrusted",
	[MUTUAL_AID_TRUSTED] = "trusted",
	NULL,
};

static const struct value_type mutual_aid_type = {
	.read = value_read_keyword,
	.keywords = mutual_aid_names,
};

static const struct value_type required_action_type = {
	.read = value_read_keyword,
	.keywords =
		(const char *const[]){
			[REQUIRED_PROCEED] = "proceed", [REQUIRED_ABANDON] = "abandon", NULL },
};

static const struct value_type ptt_type = {
	.read = value_read_keyword,
	.keywords = (const char *const[]){ [PTT_VOX] = "vox", [PTT_DTMF] = "dtmf", NULL },
};

static const struct value_type algorithm_type = {
	.read = value_read_keyword,
	.keywords = token_algorithm_names,
	.reserved_keywords = (const char *const[]){ "PS256", "PS384", "PS512", NULL },
};

static const struct attribute server_attributes[] = {
	{ "version", &version_type, FIELD(snapshot, version), DEFAULT("1") },
	{ "domain", &domain_type, SETTING(domain), .required = true },
	{ 0 },
};

static const struct attribute sip_attributes[] = {
	{ "udp-mtu", &number_type, SETTING(sip.udp_mtu), DEFAULT("0"), RANGE(0, UINT16_MAX) },
	{ "t1", &duration_type, SETTING(sip.t1), DEFAULT("500ms"), RANGE(SHORTEST, MINUTE) },
	{ "ring-timeout", &duration_type, SETTING(sip.ring_timeout), DEFAULT("60s"),
	  RANGE(SHORTEST, LONGEST) },
	{ "session-expires", &seconds_type, SETTING(sip.session_expires), DEFAULT("1800s"),
	  RANGE(SECOND, LONGEST) },
	{ "min-se", &seconds_type, SETTING(sip.min_se), DEFAULT("90s"), RANGE(SECOND, LONGEST) },
	{ "realm", &quotable_type, SETTING(sip.realm) },
	{ "digest", &digests_type, SETTING(sip.digest_algorithms), DEFAULT("MD5 SHA-256") },
	{ "nonce-lifetime", &duration_type, SETTING(sip.nonce_lifetime), DEFAULT("5m"),
	  RANGE(SHORTEST, LONGEST) },
	{ "dscp", &number_type, SETTING(sip.dscp), DEFAULT("40"), RANGE(0, 63) },
	{ "probe-interval", &duration_type, SETTING(sip.probe_interval), DEFAULT("60s"),
	  RANGE(0, LONGEST) },
	{ "keep-alive", &duration_type, SETTING(sip.keep_alive), DEFAULT("25s"),
	  RANGE(0, LONGEST) },
	{ 0 },
};

static const struct attribute tls_attributes[] = {
	{ "certificate", &path_type, SETTING(sip.tls.certificate), .required = true },
	{ "key", &path_type, SETTING(sip.tls.key) },
	{ "authorities", &path_type, SETTING(sip.tls.authorities) },
	{ 0 },
};

static const struct attribute listen_attributes[] = {
	{ "address", &host_type, FIELD(listen_config, address), .required = true },
	{ "port", &port_type, FIELD(listen_config, address) },
	{ "transports", &transports_type, FIELD(listen_config, transports), DEFAULT("udp tcp") },
	{ "advertise", &host_and_port_type, FIELD(listen_config, advertise) },
	{ 0 },
};

static const struct attribute trust_attributes[] = {
	{ "network", &network_type, .size = sizeof(struct network), .required = true },
	{ 0 },
};

static const struct attribute media_attributes[] = {
	{ "address", &hosts_type, FIELD(snapshot, media_hosts), .required = true },
	{ "advertise", &hosts_type, FIELD(snapshot, media_advertised) },
	{ "ports", &port_range_type, SETTING(media), DEFAULT("20000-29999") },
	{ "workers", &number_type, SETTING(media.workers), DEFAULT("0"), RANGE(0, 256) },
	{ "dscp", &number_type, SETTING(media.dscp), DEFAULT("46"), RANGE(0, 63) },
	{ "floor-dscp", &number_type, SETTING(media.floor_dscp), DEFAULT("46"), RANGE(0, 63) },
	{ "codecs", &codecs_type, SETTING(media.codecs), DEFAULT("AMR-WB EVS AMR PCMU PCMA") },
	{ 0 },
};

static const struct attribute admin_attributes[] = {
	{ "address", &host_type, SETTING(admin.address), DEFAULT("127.0.0.1") },
	{ "port", &port_type, SETTING(admin.address), .required = true },
	{ "token", &bearer_type, SETTING(admin.token) },
	{ 0 },
};

static const struct attribute store_attributes[] = {
	{ "file", &path_type, SETTING(store.file), .required = true },
	{ "accept-unstored", &boolean_type, SETTING(store.accept_unstored), DEFAULT("false") },
	{ 0 },
};

static const struct attribute call_records_attributes[] = {
	{ "file", &path_type, SETTING(call_records), .required = true },
	{ 0 },
};

static const struct attribute participating_attributes[] = {
	{ "psi", &identities_type, SETTING(participating.psis), .required = true },
	{ "terminating-psi", &identities_type, SETTING(participating.terminating_psis) },
	{ "anchor-speech", &boolean_type, SETTING(participating.anchor_speech), DEFAULT("true") },
	{ "strict", &boolean_type, SETTING(participating.strict), DEFAULT("false") },
	{ "min-registration", &seconds_type, SETTING(participating.min_registration), DEFAULT("1s"),
	  RANGE(SECOND, LONGEST) },
	{ "max-registration", &seconds_type, SETTING(participating.max_registration), DEFAULT("1h"),
	  RANGE(SECOND, LONGEST) },
	{ "affiliation-probe", &duration_type, SETTING(participating.affiliation_probe),
	  DEFAULT("5s"), RANGE(SHORTEST, LONGEST) },
	{ "pre-established-psi", &identities_type, SETTING(participating.pre_established_psis) },
	{ "t55", &duration_type, SETTING(participating.t55), DEFAULT("2s"),
	  RANGE(SHORTEST, LONGEST) },
	{ "t56", &duration_type, SETTING(participating.t56), DEFAULT("2s"),
	  RANGE(SHORTEST, LONGEST) },
	{ "c55", &number_type, SETTING(participating.c55), DEFAULT("3"), RANGE(1, UINT16_MAX) },
	{ "c56", &number_type, SETTING(participating.c56), DEFAULT("3"), RANGE(1, UINT16_MAX) },
	{ 0 },
};

static const struct attribute controlling_attributes[] = {
	{ "psi", &identities_type, SETTING(controlling.psis), .required = true },
	{ "strict", &boolean_type, SETTING(controlling.strict), DEFAULT("false") },
	{ "private-max-duration", &duration_type, SETTING(controlling.private_max_duration),
	  DEFAULT("0"), RANGE(0, LONGEST) },
	{ "private-max-duration-duplex", &duration_type,
	  SETTING(controlling.private_max_duration_duplex), RANGE(0, LONGEST) },
	{ "emergency-time-limit", &duration_type, SETTING(controlling.emergency_time_limit),
	  DEFAULT("0"), RANGE(0, LONGEST) },
	{ "speech-buffer", &duration_type, SETTING(controlling.speech_buffer), DEFAULT("5s"),
	  RANGE(0, MINUTE) },
	{ "unconfirmed-after", &duration_type, SETTING(controlling.unconfirmed_after),
	  DEFAULT("200ms"), RANGE(0, MINUTE) },
	{ "private-emergency-timeout", &duration_type,
	  SETTING(controlling.private_emergency_timeout), DEFAULT("0"), RANGE(0, LONGEST) },
	{ "private-hang-time", &duration_type, SETTING(controlling.private_hang_time),
	  RANGE(0, LONGEST) },
	{ 0 },
};

static const struct attribute non_controlling_attributes[] = {
	{ "psi", &identities_type, SETTING(non_controlling.psis), .required = true },
	{ 0 },
};

static const struct attribute resource_priority_attributes[] = {
	{ "normal", &r_value_type, SETTING(resource_priority.normal), DEFAULT("mcpttp.0") },
	{ "imminent-peril", &r_value_type, SETTING(resource_priority.imminent_peril),
	  DEFAULT("mcpttp.8") },
	{ "emergency", &r_value_type, SETTING(resource_priority.emergency), DEFAULT("mcpttp.15") },
	{ 0 },
};

static const struct attribute tokens_attributes[] = {
	{ "issuer", &text_type, FIELD(snapshot, tokens.issuer), .required = true },
	{ "audience", &quotable_type, FIELD(snapshot, tokens.audience) },
	{ "scope", &quotables_type, FIELD(snapshot, tokens.scopes),
	  DEFAULT("3gpp:mc:ptt_service 3gpp:mcptt:ptt_server") },
	{ "leeway", &seconds_type, FIELD(snapshot, tokens.leeway), DEFAULT("30s"), RANGE(0, HOUR) },
	{ 0 },
};

static const struct attribute key_attributes[] = {
	{ "algorithm", &algorithm_type, FIELD(token_key, algorithm), .required = true },
	{ "file", &path_type, FIELD(token_key, file), .required = true },
	{ "id", &text_type, FIELD(token_key, id) },
	{ 0 },
};

/* TS 24.380 11.1.3 and 11.2.3. T2 and a queue position must fit their fields in a floor message. */
static const struct attribute floor_attributes[] = {
	{ "t1", &duration_type, SETTING(floor.t1), DEFAULT("4s"), RANGE(SHORTEST, 6 * SECOND) },
	{ "t2", &duration_type, SETTING(floor.t2), DEFAULT("30s"),
	  RANGE(SHORTEST, 65535 * SECOND) },
	{ "t3", &duration_type, SETTING(floor.t3), DEFAULT("3s"), RANGE(0, LONGEST) },
	{ "t4", &duration_type, SETTING(floor.t4), DEFAULT("30s"), RANGE(0, LONGEST) },
	{ "t7", &duration_type, SETTING(floor.t7), DEFAULT("1s"), RANGE(SHORTEST, LONGEST) },
	{ "t8", &duration_type, SETTING(floor.t8), DEFAULT("1s"), RANGE(SHORTEST, LONGEST) },
	{ "t11", &duration_type, SETTING(floor.t11), DEFAULT("4s"), RANGE(SHORTEST, 6 * SECOND) },
	{ "t12", &duration_type, SETTING(floor.t12), DEFAULT("30s"),
	  RANGE(SHORTEST, 65535 * SECOND) },
	{ "t20", &duration_type, SETTING(floor.t20), DEFAULT("1s"), RANGE(SHORTEST, LONGEST) },
	{ "c7", &number_type, SETTING(floor.c7), DEFAULT("10"), RANGE(1, UINT16_MAX) },
	{ "c20", &number_type, SETTING(floor.c20), DEFAULT("3"), RANGE(1, UINT16_MAX) },
	{ "priority-levels", &number_type, SETTING(floor.priority_levels), DEFAULT("256"),
	  RANGE(4, 256) },
	{ "pre-empt-from", &number_type, SETTING(floor.pre_empt_from), DEFAULT("256"),
	  RANGE(0, 256) },
	{ "queue-depth", &number_type, SETTING(floor.queue_depth), DEFAULT("10"), RANGE(0, 253) },
	{ 0 },
};

static const struct attribute user_attributes[] = {
	{ "id", &identity_type, FIELD(user, id), .required = true },
	{ "public-id", &identity_type, FIELD(user, public_id) },
	{ "contact", &next_hop_type, FIELD(user, contact) },
	{ "answer-mode", &answer_mode_type, FIELD(user, manual_answer), DEFAULT("automatic") },
	{ "allow", &actions_type, FIELD(user_record, allowed) },
	{ "deny", &actions_type, FIELD(user_record, denied) },
	{ "max-private-calls", &number_type, FIELD(user, max_private_calls), DEFAULT("0"),
	  RANGE(0, UINT32_MAX) },
	{ "max-group-calls", &number_type, FIELD(user, max_group_calls), DEFAULT("0"),
	  RANGE(0, UINT32_MAX) },
	{ "max-affiliations", &number_type, FIELD(user, max_affiliations), DEFAULT("0"),
	  RANGE(0, UINT32_MAX) },
	{ "max-clients", &number_type, FIELD(user, max_clients), DEFAULT("8"),
	  RANGE(1, UINT16_MAX) },
	{ "password", &secret_type, FIELD(user, password) },
	{ "ha1", .type = &ha1_type },
	{ "token", &secret_type, FIELD(user, token) },
	{ "organisation", &text_type, FIELD(user, organisation) },
	{ "emergency-group", &identity_type, FIELD(user, emergency_group) },
	{ "imminent-peril-group", &identity_type, FIELD(user, imminent_peril_group) },
	{ "alert-group", &identity_type, FIELD(user, alert_group) },
	{ "emergency-recipient", &identity_type, FIELD(user, emergency_recipient) },
	{ 0 },
};

static const struct attribute iwf_attributes[] = {
	{ "psi", &identity_type, SETTING(iwf.psi) },
	{ "workers", &number_type, SETTING(iwf.workers), DEFAULT("0"), RANGE(0, 256) },
	{ "keys", &path_type, SETTING(iwf.keys) },
	{ "vox-threshold", &level_type, SETTING(iwf.vox_threshold), DEFAULT("-35dB") },
	{ "vox-hang-time", &duration_type, SETTING(iwf.vox_hang_time), DEFAULT("700ms"),
	  RANGE(100, MINUTE) },
	{ 0 },
};

static const struct attribute radio_attributes[] = {
	{ "id", &identity_type, FIELD(user, id), .required = true },
	{ "public-id", &identity_type, FIELD(user, public_id) },
	{ "contact", &next_hop_type, FIELD(user, contact) },
	{ "password", &secret_type, FIELD(user, password) },
	{ "ha1", .type = &ha1_type },
	{ "allow", &actions_type, FIELD(user_record, allowed) },
	{ "deny", &actions_type, FIELD(user_record, denied) },
	{ "ptt", &ptt_type, FIELD(user, push_to_talk.mode), DEFAULT("vox") },
	{ "vox-threshold", &level_type, FIELD(user, push_to_talk.vox_threshold) },
	{ "vox-hang-time", &duration_type, FIELD(user, push_to_talk.vox_hang_time),
	  RANGE(100, MINUTE) },
	{ "secure", &boolean_type, FIELD(user, secure), DEFAULT("false") },
	{ 0 },
};

static const struct attribute list_entry_attributes[] = {
	{ "id", &identity_type, .size = sizeof(const char *), .required = true },
	{ 0 },
};

static const struct attribute group_attributes[] = {
	{ "id", &identity_type, FIELD(group, id), .required = true },
	{ "type", &group_type_type, FIELD(group, type), DEFAULT("prearranged") },
	{ "hang-time", &duration_type, FIELD(group, hang_time), RANGE(0, LONGEST) },
	{ "max-duration", &duration_type, FIELD(group, max_duration), DEFAULT("0"),
	  RANGE(0, LONGEST) },
	{ "max-participants", &number_type, FIELD(group, max_participants), DEFAULT("0"),
	  RANGE(0, UINT32_MAX) },
	{ "min-affiliated", &number_type, FIELD(group, min_affiliated), DEFAULT("0"),
	  RANGE(0, UINT32_MAX) },
	{ "disabled", &boolean_type, FIELD(group, disabled), DEFAULT("false") },
	{ "preconfigured-only", &boolean_type, FIELD(group, preconfigured_only), DEFAULT("false") },
	{ "min-to-start", &number_type, FIELD(group, min_to_start), DEFAULT("1"),
	  RANGE(0, UINT32_MAX) },
	{ "required-timeout", &duration_type, FIELD(group, required_timeout), DEFAULT("5s"),
	  RANGE(SHORTEST, LONGEST) },
	{ "required-action", &required_action_type, FIELD(group, required_action),
	  DEFAULT("proceed") },
	{ "emergency-timeout", &duration_type, FIELD(group, emergency_timeout), DEFAULT("0"),
	  RANGE(0, LONGEST) },
	{ "imminent-peril-timeout", &duration_type, FIELD(group, imminent_peril_timeout),
	  DEFAULT("0"), RANGE(0, LONGEST) },
	{ "max-talkers", &number_type, FIELD(group, max_talkers), DEFAULT("1"),
	  RANGE(1, UINT8_MAX) },
	{ "audio-cut-in", &boolean_type, FIELD(group, audio_cut_in), DEFAULT("false") },
	{ "dual-floor", &boolean_type, FIELD(group, dual_floor), DEFAULT("false") },
	{ "ends-with-originator", &boolean_type, FIELD(group, ends_with_originator),
	  DEFAULT("false") },
	{ "preferred-codecs", &codecs_type, FIELD(group, preferred_codecs) },
	{ "multicast", &multicast_type, FIELD(group, multicast) },
	{ "multicast-speech-port", &number_type, FIELD(group, multicast_speech_port),
	  RANGE(1, UINT16_MAX - 1) },
	{ "multicast-floor-port", &number_type, FIELD(group, multicast_floor_port),
	  RANGE(1, UINT16_MAX) },
	{ "regrouped-to", &identity_type, FIELD(group, regrouped_to) },
	{ 0 },
};

static const struct attribute member_attributes[] = {
	{ "id", &identity_type, FIELD(member, id), .required = true },
	{ "priority", &number_type, FIELD(member, priority), DEFAULT("0"), RANGE(0, UINT8_MAX) },
	{ "affiliated", &boolean_type, FIELD(member, affiliated), DEFAULT("false") },
	{ "receive-only", &boolean_type, FIELD(member, receive_only), DEFAULT("false") },
	{ "may-initiate", &boolean_type, FIELD(member, may_initiate), DEFAULT("true") },
	{ "may-join", &boolean_type, FIELD(member, may_join), DEFAULT("true") },
	{ "may-declare-emergency", &boolean_type, FIELD(member, may_declare_emergency),
	  DEFAULT("true") },
	{ "may-declare-imminent-peril", &boolean_type, FIELD(member, may_declare_imminent_peril),
	  DEFAULT("true") },
	{ "may-alert", &boolean_type, FIELD(member, may_alert), DEFAULT("true") },
	{ "may-watch-roster", &boolean_type, FIELD(member, may_watch_roster), DEFAULT("true") },
	{ "required", &boolean_type, FIELD(member, required), DEFAULT("false") },
	{ "affiliation-required", &boolean_type, FIELD(member, affiliation_required),
	  DEFAULT("false") },
	{ "multi-talker", &boolean_type, FIELD(member, multi_talker), DEFAULT("false") },
	{ 0 },
};

static const struct attribute constituent_attributes[] = {
	{ "id", &identity_type, FIELD(constituent, id), .required = true },
	{ "required", &boolean_type, FIELD(constituent, required), DEFAULT("false") },
	{ 0 },
};

static const struct attribute alias_attributes[] = {
	{ "id", &identity_type, FIELD(alias, id), .required = true },
	{ "max-activations", &number_type, FIELD(alias, max_activations), DEFAULT("1"),
	  RANGE(1, UINT32_MAX) },
	{ "take-over", &boolean_type, FIELD(alias, take_over), DEFAULT("false") },
	{ 0 },
};

static const struct attribute documents_attributes[] = {
	{ "path", &path_type, FIELD(documents_record, path), .required = true },
	{ 0 },
};

static const struct attribute peer_attributes[] = {
	{ "domain", &domain_type, FIELD(peer, domain), .required = true },
	{ "address", &next_hop_type, FIELD(peer, address), .required = true },
	{ "participating", &identity_type, FIELD(peer, participating) },
	{ "controlling", &identity_type, FIELD(peer, controlling) },
	{ "non-controlling", &identity_type, FIELD(peer, non_controlling) },
	{ "mutual-aid", &mutual_aid_type, FIELD(peer, mutual_aid) },
	{ 0 },
};

static const struct element sip_children[] = {
	{ "listen", listen_attributes, .rule = listen_rule, .required = true,
	  ARRAY(snapshot, directory.sip.listeners, directory.sip.listener_count) },
	{ "trust", trust_attributes, .rule = trust_rule,
	  ARRAY(snapshot, directory.sip.trusted, directory.sip.trusted_count) },
	{ "tls", tls_attributes, .rule = tls_rule },
	{ 0 },
};

static const struct element tokens_children[] = {
	{ "key", key_attributes, .rule = key_rule, .required = true,
	  ARRAY(snapshot, tokens.keys, tokens.key_count) },
	{ 0 },
};

static const struct element user_children[] = {
	{ "may-call", list_entry_attributes,
	  ARRAY(user, private_call_list.items, private_call_list.count) },
	{ "accepts-calls-from", list_entry_attributes,
	  ARRAY(user, incoming_private_call_list.items, incoming_private_call_list.count) },
	{ "may-select-group-for", list_entry_attributes,
	  ARRAY(user, remote_group_selection_list.items, remote_group_selection_list.count) },
	{ "may-activate", list_entry_attributes,
	  ARRAY(user, activatable_aliases.items, activatable_aliases.count) },
	{ "implicit-affiliation", list_entry_attributes,
	  ARRAY(user, implicit_affiliations.items, implicit_affiliations.count) },
	{ 0 },
};

static const struct element radio_children[] = {
	{ "may-call", list_entry_attributes,
	  ARRAY(user, private_call_list.items, private_call_list.count) },
	{ "accepts-calls-from", list_entry_attributes,
	  ARRAY(user, incoming_private_call_list.items, incoming_private_call_list.count) },
	{ "implicit-affiliation", list_entry_attributes,
	  ARRAY(user, implicit_affiliations.items, implicit_affiliations.count) },
	{ 0 },
};

static const struct element iwf_children[] = {
	{ "radio", radio_attributes, radio_children, .rule = radio_rule,
	  ARRAY(snapshot, radios, radio_count) },
	{ 0 },
};

static const struct element group_children[] = {
	{ "member", member_attributes, .rule = member_rule, ARRAY(group, members, member_count) },
	{ "constituent", constituent_attributes, .rule = constituent_rule,
	  ARRAY(group_record, constituents, constituent_count) },
	{ 0 },
};

static const struct element alias_children[] = {
	{ "holder", list_entry_attributes, .required = true,
	  ARRAY(alias, holders.items, holders.count) },
	{ 0 },
};

static const struct element server_children[] = {
	{ "sip", sip_attributes, sip_children, .rule = sip_rule, .required = true },
	{ "media", media_attributes, .rule = media_rule, .required = true },
	{ "admin", admin_attributes, .rule = admin_rule },
	{ "floor", .attributes = floor_attributes },
	{ "participating", participating_attributes, .rule = participating_rule },
	{ "controlling", controlling_attributes, .rule = controlling_rule },
	{ "non-controlling", non_controlling_attributes, .rule = non_controlling_rule },
	{ "resource-priority", .attributes = resource_priority_attributes },
	{ "tokens", tokens_attributes, tokens_children, .rule = tokens_rule },
	{ "user", user_attributes, user_children, .rule = user_rule,
	  ARRAY(snapshot, written_users, written_user_count) },
	{ "iwf", iwf_attributes, iwf_children, .rule = iwf_rule },
	{ "group", group_attributes, group_children, .rule = group_rule,
	  ARRAY(snapshot, written_groups, written_group_count) },
	{ "alias", alias_attributes, alias_children, .rule = alias_rule,
	  ARRAY(snapshot, written_aliases, written_alias_count) },
	{ "documents", documents_attributes, .rule = documents_rule,
	  ARRAY(snapshot, folders, folder_count) },
	{ "peer", peer_attributes, .rule = peer_rule,
	  ARRAY(snapshot, peers, directory.peer_count) },
	{ "store", store_attributes, .rule = output_file_rule },
	{ "call-records", call_records_attributes, .rule = output_file_rule },
	{ 0 },
};

const struct element schema_root = {
	.name = "mcptt-server",
	.attributes = server_attributes,
	.children = server_children,
	.rule = server_rule,
};

static const struct attribute *find_attributes(const struct element *table, const char *name)
{
	const struct attribute *found = NULL;

	for (const struct element *row = table; !found && row && row->name; row++)
		found = str_equal(row->name, name) ? row->attributes
		                                   : find_attributes(row->children, name);
	return found;
}

const struct attribute *schema_attributes(const char *element_name)
{
	return find_attributes(schema_root.children, element_name);
}

const struct attribute *schema_attribute(const char *element_name, const char *attribute_name)
{
	const struct attribute *row = schema_attributes(element_name);

	while (!str_equal(row->name, attribute_name))
		row++;
	return row;
}
