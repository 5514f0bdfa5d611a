/* A call as the API and the call records show it. */
#include <string.h>

#include "admin_private.h"
#include "mcptt/call/urgency.h"
#include "mcptt/media/floor_view.h"

struct census {
	size_t joined;
	size_t invited;
	json_t *talkers;
	json_t *queue[UINT8_MAX + 1]; /* by position */
};

static json_t *common_json(const struct ledger_entry *entry, const char *role)
{
	json_t *json = json_object();

	json_put(&json, "id", json_text(entry->id));
	json_put(&json, "name", json_text(entry->name));
	json_put(&json, "type", json_text(call_type_name(entry->type)));
	json_put(&json, "role", json_text(role));
	json_put(&json, "caller", json_text(entry->caller));
	json_put(&json, "callee", json_text(entry->is_group ? NULL : entry->called));
	json_put(&json, "group", json_text(entry->is_group ? entry->called : NULL));
	json_put(&json, "broadcast", json_boolean(entry->broadcast));
	json_put(&json, "floor_control", json_boolean(entry->floor_control));
	json_put(&json, "sip_call_id", json_text(entry->sip_call_id));
	json_put(&json, "restored", json_boolean(entry->restored));
	json_put(&json, "started", json_time(entry->started));
	json_put(&json, "answered", json_time(entry->answered));
	json_put(&json, "set_up_seconds", json_span(entry->started, entry->answered));
	return json;
}

static json_t *joined_json(const struct ledger_entry *entry)
{
	json_t *ids = json_array();

	for (const char *line = text_string(&entry->joined); *line;) {
		size_t length = strcspn(line, "\n");

		json_push(&ids, json_text_n(line, length));
		line += length + (line[length] == '\n');
	}
	return ids;
}

json_t *call_record_json(const struct ledger_entry *entry)
{
	json_t *json = common_json(entry, entry->has_role ? ledger_role_name(entry->role) : NULL);
	unsigned warning = entry->answered ? 0 : warning_code(entry->cause);

	json_put(&json, "state", json_string("finished"));
	json_put(&json, "ended", json_time(entry->ended));
	json_put(&json, "duration_seconds", json_span(entry->answered, entry->ended));
	json_put(&json, "urgency", json_text(urgency_name(entry->highest_urgency)));
	json_put(&json, "outcome", json_text(outcome_name(outcome_of(entry))));
	json_put(&json, "status", entry->answered ? json_null() : json_integer(entry->status));
	json_put(&json, "warning", warning ? json_count(warning) : json_null());
	json_put(&json, "cause", json_text(entry->cause));
	json_put(&json, "ended_by", json_text(entry->ended_by));
	json_put(&json, "talk_bursts", json_count(entry->talk_bursts));
	json_put(&json, "joins", json_count(entry->joins));
	json_put(&json, "joined", joined_json(entry));
	return json;
}

json_t *party_json(const struct ledger_party *party)
{
	struct floor_standing standing = endpoint_floor_standing(party->endpoint);
	json_t *json = json_object();

	json_put(&json, "id", json_text(party->id));
	json_put(&json, "client_id", json_text(party->client_id));
	json_put(&json, "alias", json_text(party->alias));
	json_put(&json, "joined", json_boolean(party->joined));
	json_put(&json, "talking", json_boolean(standing.talking));
	json_put(&json, "queue_position",
	         standing.queue_position ? json_count(standing.queue_position) : json_null());
	return json;
}

static void count_party(void *reader, const struct ledger_party *party)
{
	struct census *census = reader;
	struct floor_standing standing = endpoint_floor_standing(party->endpoint);
	json_t **place = &census->queue[standing.queue_position];

	census->joined += party->joined;
	census->invited += !party->joined;
	if (standing.talking)
		json_push(&census->talkers, json_text(party->id));
	else if (standing.queue_position && !*place)
		*place = json_text(party->id);
}

json_t *live_call_json(const struct ledger_entry *entry)
{
	const struct ledger_call *call = entry->call;
	struct ledger_call_view view = call->kind->view(call);
	struct census census = { .talkers = json_array() };
	json_t *json = common_json(entry, ledger_role_name(view.role));
	json_t *queue = json_array();

	call->kind->visit_parties(call, count_party, &census);
	for (size_t i = 1; i < COUNT_OF(census.queue); i++) {
		if (census.queue[i])
			json_push(&queue, census.queue[i]);
	}
	json_put(&json, "state", json_string(entry->answered ? "active" : "setting-up"));
	json_put(&json, "duration_seconds", json_span(entry->answered, ledger_now()));
	json_put(&json, "urgency", json_text(urgency_name(entry->urgency)));
	json_put(&json, "talk_bursts", json_count(bridge_talk_bursts(view.bridge)));
	json_put(&json, "participant_count", json_count(census.joined));
	json_put(&json, "invited_count", json_count(census.invited));
	json_put(&json, "talkers", census.talkers);
	json_put(&json, "queue", queue);
	return json;
}
