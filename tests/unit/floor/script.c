#include "script.h"

#include <stdio.h>

#include "client_state.h"
#include "expected.h"
#include "mcptt/base/macros.h"
#include "unit.h"

enum {
	OUR_SSRC = 5,
	SCRIPTS_MAX = 128,
};

static bool off_network;
static struct floor_client *client;
static uint64_t now;
static char transcript[4096];

static const char *const message_names[] = {
	[MCPT_FLOOR_REQUEST] = "Request",
	[MCPT_FLOOR_GRANTED] = "Granted",
	[MCPT_FLOOR_TAKEN] = "Taken",
	[MCPT_FLOOR_DENY] = "Deny",
	[MCPT_FLOOR_RELEASE] = "Release",
	[MCPT_FLOOR_IDLE] = "Idle",
	[MCPT_FLOOR_REVOKE] = "Revoke",
	[MCPT_FLOOR_QUEUE_POSITION_REQUEST] = "PositionRequest",
	[MCPT_FLOOR_QUEUE_POSITION_INFO] = "PositionInfo",
	[MCPT_FLOOR_ACK] = "Ack",
	[MCPT_QUEUED_FLOOR_REQUESTS] = "QueuedRequests",
	[MCPT_FLOOR_RELEASE_MULTI_TALKER] = "ReleaseMultiTalker",
};

PRINTF_LIKE(1, 2) static void record(const char *format, ...)
{
	size_t used = strlen(transcript);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(transcript + used, sizeof(transcript) - used, format, arguments);
	va_end(arguments);
}

static void record_next(const char *name)
{
	record("%s%s", transcript[0] ? ", " : "", name);
}

static void record_field(const struct floor_field *field)
{
	static const char *const labels[] = {
		[MCPT_PRIORITY] = "priority",  [MCPT_DURATION] = "duration",
		[MCPT_REJECT_CAUSE] = "cause", [MCPT_QUEUE_INFO] = "position",
		[MCPT_QUEUE_SIZE] = "queue",   [MCPT_SOURCE] = "source",
		[MCPT_MESSAGE_TYPE] = "type",  [MCPT_SSRC] = "ssrc",
	};
	const struct floor_value *first = field->values;

	if (field->id == MCPT_INDICATOR) {
		if ((first->number & ~MCPT_INDICATOR_QUEUEING) != MCPT_INDICATOR_NORMAL)
			record(" %#x", first->number);
	} else if (first->length == 0) {
		assert_true(field->id < COUNT_OF(labels) && labels[field->id]);
		record(" %s=%u", labels[field->id], first->number);
	} else if (first->length != 2 || memcmp(first->bytes, "me", 2) != 0) {
		record(" %.*s", (int)first->length, first->bytes);
	}
}

static void on_send(void *owner, const uint8_t *bytes, size_t length)
{
	struct floor_reader datagram = { bytes, length };
	struct floor_message message;
	struct floor_field field;

	(void)owner;
	assert_int_equal(floor_read_message(&datagram, &message), 0);
	assert_int_equal(floor_find_field(&message, MCPT_USER_ID, &field), off_network);
	record_next(message_names[message.header.type]);
	if (message.header.ssrc != OUR_SSRC)
		record(" from=%u", message.header.ssrc);
	while (floor_read_field(&message, &field))
		record_field(&field);
}

static void on_notice(void *owner, const struct floor_notice *notice)
{
	static const char *const names[] = {
		"GRANTED", "DENIED", "QUEUED", "OFFERED",  "FAILED",   "REVOKED",
		"TAKEN",   "DONE",   "IDLE",   "TIME-LOW", "INACTIVE",
	};
	const unsigned numbers[] = { notice->seconds, notice->cause, notice->position };
	const char *const texts[] = { notice->talker, notice->alias, notice->phrase };

	(void)owner;
	record_next(names[notice->type]);
	for (size_t i = 0; i < COUNT_OF(numbers); i++)
		if (numbers[i])
			record(" %u", numbers[i]);
	for (size_t i = 0; i < COUNT_OF(texts); i++)
		if (texts[i][0])
			record(" %s", texts[i]);
	if (notice->dual)
		record(" (G)");
	if (notice->type == FLOOR_NOTICE_TAKEN && !notice->may_request)
		record(" (listen only)");
}

static uint32_t number_after(const char *words, const char *key)
{
	const char *found = strstr(words, key);

	return found ? strtoul(found + strlen(key), NULL, 0) : 0;
}

static struct floor_client_terms terms_of(const char *words)
{
	return (struct floor_client_terms){
		.priority = number_after(words, "priority="),
		.queueing = strstr(words, "queueing"),
		.urgency = strstr(words, "emergency") ? URGENCY_EMERGENCY : URGENCY_NORMAL,
		.broadcast = strstr(words, "broadcast"),
		.implicit_request = strstr(words, "implicit"),
		.merged = strstr(words, "merged"),
		.granted = strstr(words, "granted"),
		.has_audio_ssrc = strstr(words, "mc_ssrc="),
		.audio_ssrc = number_after(words, "mc_ssrc="),
		.has_floor_ssrc = strstr(words, "mc_floor_ssrc="),
		.floor_ssrc = number_after(words, "mc_floor_ssrc="),
	};
}

static unsigned type_named(const char *name)
{
	for (unsigned type = 0; type < COUNT_OF(message_names); type++)
		if (message_names[type] && strcasecmp(message_names[type], name) == 0)
			return type;
	fail_msg("no such step: %s", name);
	return 0;
}

static void deliver(const char *name, char *words)
{
	char text[1024];
	uint8_t bytes[1024];
	struct expected message;
	struct floor_writer writer;
	int used =
		snprintf(text, sizeof(text), "name=MCPT;type=%u;ack=%u;ssrc=%u", type_named(name),
	                 number_after(words, "ack="), number_after(words, "from="));

	for (char *word; (word = strsep(&words, " "));)
		if (word[0] && strncmp(word, "ack=", 4) != 0 && strncmp(word, "from=", 5) != 0)
			used += snprintf(text + used, sizeof(text) - used, ";%s", word);
	expected_parse(&message, text);
	floor_write_begin(&writer, bytes, sizeof(bytes), &message.header);
	for (const struct expected_field *field = message.fields; message.count--; field++)
		floor_write_field(&writer, field->id, field->values, field->count);
	assert_true(floor_write_end(&writer) > 0);
	assert_true(floor_client_receive(client, bytes, writer.length, now));
}

static void pass(uint64_t ms)
{
	uint64_t end = now + ms;

	while (floor_client_deadline(client) < end) {
		now = floor_client_deadline(client);
		floor_client_expire(client, now);
	}
	assert_string_equal(transcript, "");
	now = end;
	floor_client_expire(client, now);
}

static void check_state(const char *name)
{
	static const char *const names[C_STATE_COUNT] = {
		[C_START_STOP] = "start-stop",
		[C_NO_PERMISSION] = "no permission",
		[C_PENDING_REQUEST] = "pending request",
		[C_PERMISSION] = "permission",
		[C_QUEUED] = "queued",
		[C_PENDING_RELEASE] = "pending release",
		[C_SILENCE] = "silence",
		[C_PENDING_GRANTED] = "pending granted",
	};

	assert_string_equal(names[client->call.state], name);
	assert_int_equal(floor_client_may_talk(client), strcmp(name, "permission") == 0);
}

static void act(const char *verb, char *words)
{
	const struct floor_client_terms terms = terms_of(words);
	uint32_t number = strtoul(words, NULL, 0);

	if (strcmp(verb, "start") == 0)
		floor_client_start(client, &terms, now);
	else if (strcmp(verb, "update") == 0)
		floor_client_update(client, &terms, now);
	else if (strcmp(verb, "stop") == 0)
		floor_client_stop(client);
	else if (strcmp(verb, "press") == 0)
		floor_client_press(client, now);
	else if (strcmp(verb, "let-go") == 0)
		floor_client_release(client, now);
	else if (strcmp(verb, "position") == 0)
		floor_client_ask_position(client, now);
	else if (strcmp(verb, "rtp") == 0)
		record_next(floor_client_rtp(client, number, now) ? "played" : "dropped");
	else if (strcmp(verb, "after") == 0)
		pass(number);
	else if (strcmp(verb, "in") == 0)
		check_state(words);
	else if (strcmp(verb, "ssrc") == 0)
		assert_int_equal(floor_client_audio_ssrc(client), number);
	else if (strcmp(verb, "confirm") != 0)
		deliver(verb, words);
}

/* Ends `text` at the separator. Returns what follows, or the empty string. */
static char *cut(char *text, const char *separator)
{
	char *found = strstr(text, separator);

	if (!found)
		return text + strlen(text);
	*found = '\0';
	return found + strlen(separator);
}

static void run_script(void **state)
{
	static const struct floor_client_actions actions = { on_send, on_notice };
	const struct script *script = *state;
	const struct floor_client_settings settings = {
		.ssrc = OUR_SSRC,
		.confirm_queued_grant = strncmp(script->steps, "confirm", 7) == 0,
		.off_network = off_network,
		.id = "me",
	};
	char steps[4096];

	snprintf(steps, sizeof(steps), "%s", script->steps);
	assert_int_equal(floor_client_new(&client, &settings, &actions, NULL), 0);
	for (char *step = steps, *next; step[0]; step = next) {
		next = cut(step, " / ");

		const char *expected = cut(step, " > ");

		transcript[0] = '\0';
		act(step, cut(step, " "));
		assert_string_equal(transcript, expected);
	}
}

static int free_client(void **state)
{
	(void)state;
	floor_client_free(client);
	return 0;
}

int run_scripts(const struct script *scripts, size_t count, bool is_off_network)
{
	struct CMUnitTest tests[SCRIPTS_MAX];

	assert_true(count <= SCRIPTS_MAX);
	off_network = is_off_network;
	for (size_t i = 0; i < count; i++)
		tests[i] = (struct CMUnitTest){ .name = scripts[i].name,
			                        .test_func = run_script,
			                        .teardown_func = free_client,
			                        .initial_state = (void *)&scripts[i] };
	return _cmocka_run_group_tests("scripts", tests, count, NULL, NULL);
}
