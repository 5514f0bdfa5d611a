#include "expected.h"

#include <arpa/inet.h>

#include "mcptt/base/macros.h"
#include "unit.h"

enum notation {
	NUMBER,
	TEXT,
	HEX,
	LOCATION,
	CAUSE, /* a number, and an empty phrase unless one follows */
	PHRASE,
	HIGH_NIBBLE,
	LOW_NIBBLE,
	IPV4,
};

enum {
	SAME_FIELD = -1
};

static const struct key {
	const char *name;
	int id;
	enum notation notation;
} keys[] = {
	{ "priority", MCPT_PRIORITY, NUMBER },
	{ "duration", MCPT_DURATION, NUMBER },
	{ "cause", MCPT_REJECT_CAUSE, CAUSE },
	{ "phrase", SAME_FIELD, PHRASE },
	{ "queue_position", MCPT_QUEUE_INFO, NUMBER },
	{ "queue_priority", SAME_FIELD, NUMBER },
	{ "granted_party", MCPT_GRANTED_PARTY, TEXT },
	{ "permission", MCPT_PERMISSION, NUMBER },
	{ "user_id", MCPT_USER_ID, TEXT },
	{ "queue_size", MCPT_QUEUE_SIZE, NUMBER },
	{ "seq", MCPT_SEQUENCE, NUMBER },
	{ "queued_user_id", MCPT_QUEUED_USER_ID, TEXT },
	{ "source", MCPT_SOURCE, NUMBER },
	{ "track_queueing", MCPT_TRACK_INFO, NUMBER },
	{ "track_type", SAME_FIELD, TEXT },
	{ "track_refs", SAME_FIELD, NUMBER },
	{ "message_type", MCPT_MESSAGE_TYPE, NUMBER },
	{ "indicator", MCPT_INDICATOR, NUMBER },
	{ "audio_ssrc", MCPT_SSRC, NUMBER },
	{ "granted_users", MCPT_GRANTED_USERS, TEXT },
	{ "ssrcs", MCPT_SSRCS, NUMBER },
	{ "alias", MCPT_ALIAS, TEXT },
	{ "aliases", MCPT_ALIASES, TEXT },
	{ "location", MCPT_LOCATION, LOCATION },
	{ "locations", MCPT_LOCATIONS, LOCATION },
	{ "purpose", MCPT_QUEUED_PURPOSE, NUMBER },
	{ "queued_users", MCPT_QUEUED_USERS, TEXT },
	{ "result", MCPT_QUEUED_RESULT, NUMBER },
	{ "media_flow", MCPT_MEDIA_FLOW, NUMBER },
	{ "revoke_user_id", MCPT_REVOKE_USER_ID, TEXT },

	{ "media_stream", MCPC_MEDIA_STREAMS, NUMBER },
	{ "control_channel", SAME_FIELD, NUMBER },
	{ "session_type", MCPC_SESSION_IDENTITY, NUMBER },
	{ "session_id", SAME_FIELD, TEXT },
	{ "warning", MCPC_WARNING_TEXT, TEXT },
	{ "group_id", MCPC_GROUP_IDENTITY, TEXT },
	{ "answer_state", MCPC_ANSWER_STATE, NUMBER },
	{ "inviting_user", MCPC_INVITING_USER, TEXT },
	{ "reason_code", MCPC_REASON_CODE, NUMBER },
	{ "reason_cause", MCPC_REASON_CAUSE, NUMBER },
	{ "invited_user", MCPC_INVITED_USER, TEXT },
	{ "pck_i_message", MCPC_PCK_I_MESSAGE, HEX },
};

static const struct key mcmc_keys[] = {
	{ "group_id", MCMC_GROUP_ID, TEXT },
	{ "tmgi", MCMC_TMGI, HEX },
	{ "audio_mline", MCMC_SUBCHANNEL, HIGH_NIBBLE },
	{ "floor_mline", SAME_FIELD, LOW_NIBBLE },
	{ "ip_version", SAME_FIELD, HIGH_NIBBLE },
	{ "floor_port", SAME_FIELD, NUMBER },
	{ "media_port", SAME_FIELD, NUMBER },
	{ "address", SAME_FIELD, IPV4 },
};

static struct key find_key(enum floor_protocol protocol, const char *name)
{
	const struct key *table = protocol == FLOOR_MCMC ? mcmc_keys : keys;
	size_t count = protocol == FLOOR_MCMC ? COUNT_OF(mcmc_keys) : COUNT_OF(keys);
	size_t i = 0;

	while (i + 1 < count && strcmp(table[i].name, name) != 0)
		i++;
	assert_string_equal(table[i].name, name);
	return table[i];
}

static struct floor_value value_of(enum notation notation, char *text)
{
	struct floor_value value = { .bytes = (uint8_t *)text };

	if (notation == TEXT || notation == PHRASE) {
		value.length = strlen(text);
	} else if (notation == HEX) {
		value.length = from_hex((uint8_t *)text, strlen(text), text);
	} else if (notation == LOCATION) {
		value.number = text[0] - '0';
		value.length = from_hex((uint8_t *)text, strlen(text), text + 2);
	} else if (notation == IPV4) {
		value.number = ntohl(inet_addr(text));
	} else {
		value.number = strtoul(text, NULL, 0) << (notation == HIGH_NIBBLE ? 4 : 0);
	}
	return value;
}

static void add_value(struct expected_field *field, enum notation notation, char *text)
{
	struct floor_value value = value_of(notation, text);

	assert_true(field->count + 2 <= COUNT_OF(field->values));
	if (notation == LOW_NIBBLE)
		field->values[field->count - 1].number |= value.number;
	else if (notation == PHRASE)
		field->values[field->count - 1] = value;
	else
		field->values[field->count++] = value;
	if (notation == CAUSE)
		field->count++;
}

static void add_pair(struct expected *message, const char *name, char *values)
{
	assert_true(message->count < COUNT_OF(message->fields));
	if (strcmp(name, "skipped") == 0) {
		message->fields[message->count++].id = value_of(NUMBER, values).number;
		return;
	}

	struct key key = find_key(message->header.protocol, name);

	if (key.id != SAME_FIELD)
		message->fields[message->count++].id = key.id;
	while (values)
		add_value(&message->fields[message->count - 1], key.notation, strsep(&values, ","));
}

static char *take_value(char **text, const char *name)
{
	assert_string_equal(strsep(text, "="), name);
	return strsep(text, ";");
}

void expected_parse(struct expected *out, char *text)
{
	const char *name = take_value(&text, "name");

	*out = (struct expected){ .header.protocol = FLOOR_MCPT };
	if (strcmp(name, "MCPT") != 0)
		out->header.protocol = strcmp(name, "MCPC") == 0 ? FLOOR_MCPC : FLOOR_MCMC;
	out->header.type = value_of(NUMBER, take_value(&text, "type")).number;
	out->header.ack_required = value_of(NUMBER, take_value(&text, "ack")).number;
	out->header.ssrc = value_of(NUMBER, take_value(&text, "ssrc")).number;
	while (text) {
		name = strsep(&text, "=");
		add_pair(out, name, strsep(&text, ";"));
	}
}
