#include "call.h"

#include <stdio.h>

#include "mcptt/base/macros.h"
#include "mcptt/base/text.h"

struct inbox {
	uint8_t bytes[FLOOR_SEND_MAX];
	size_t length;
	bool superior;
};

struct floor_settings settings;
struct floor_server *server;
struct floor_participant *participants[PARTICIPANTS_MAX];
uint64_t now;

static struct inbox inboxes[PARTICIPANTS_MAX];
static uint32_t references[8];
static size_t reference_count;
static struct text transcript;
static struct text taken_transcript;

static int letter(int who)
{
	return who < 26 ? 'A' + who : '?';
}

struct floor_message last_message(int who)
{
	struct floor_reader datagram = { inboxes[who].bytes, inboxes[who].length };
	struct floor_message message;

	assert_int_equal(floor_read_message(&datagram, &message), 0);
	assert_int_equal(datagram.left, 0);
	return message;
}

static struct floor_value last_value(int who, enum mcpt_field id)
{
	struct floor_message message = last_message(who);
	struct floor_field field;

	assert_true(floor_find_field(&message, id, &field));
	return field.values[0];
}

bool last_has(int who, enum mcpt_field id)
{
	struct floor_message message = last_message(who);
	struct floor_field field;

	return floor_find_field(&message, id, &field);
}

uint32_t last_number(int who, enum mcpt_field id)
{
	return last_value(who, id).number;
}

const char *last_text(int who, enum mcpt_field id)
{
	static char joined[FLOOR_SEND_MAX];
	struct floor_message message = last_message(who);
	struct floor_field field;
	size_t length = 0;

	assert_true(floor_find_field(&message, id, &field));
	for (size_t i = 0; i < field.count; i++)
		length += snprintf(joined + length, sizeof(joined) - length, "%s%.*s", i ? "|" : "",
		                   (int)field.values[i].length, field.values[i].bytes);
	return joined;
}

const char *last_hex(int who)
{
	static char hex[2 * FLOOR_SEND_MAX + 1];

	hex[0] = '\0';
	for (size_t i = 0; i < inboxes[who].length; i++)
		snprintf(hex + 2 * i, 3, "%02x", inboxes[who].bytes[i]);
	return hex;
}

static uint32_t number_of(uint32_t reference)
{
	for (size_t i = 0; i < reference_count; i++)
		if (references[i] == reference)
			return i + 1;
	assert_true(reference_count < COUNT_OF(references));
	references[reference_count++] = reference;
	return reference_count;
}

uint32_t drawn(size_t number)
{
	assert_in_range(number, 1, reference_count);
	return references[number - 1];
}

static void describe_marks(int who)
{
	struct floor_message message = last_message(who);
	struct floor_field field;

	if (floor_find_field(&message, MCPT_INDICATOR, &field) &&
	    field.values[0].number & MCPT_INDICATOR_DUAL_FLOOR)
		text_add(&transcript, " (G)");
	if (!floor_find_field(&message, MCPT_TRACK_INFO, &field))
		return;

	uint32_t reference = field.values[field.count - 1].number;

	text_printf(&transcript, " #%u", inboxes[who].superior ? number_of(reference) : reference);
}

static void describe_last(int who)
{
	static const struct {
		const char *name;
		enum mcpt_field detail;
	} types[16] = {
		[MCPT_FLOOR_REQUEST] = { "request", MCPT_USER_ID },
		[MCPT_FLOOR_RELEASE] = { .name = "release" },
		[MCPT_FLOOR_QUEUE_POSITION_REQUEST] = { .name = "position?" },
		[MCPT_FLOOR_REVOKE_REQUEST] = { .name = "revoke?" },
		[MCPT_FLOOR_GRANTED] = { .name = "granted" },
		[MCPT_FLOOR_TAKEN] = { "taken", MCPT_GRANTED_PARTY },
		[MCPT_FLOOR_DENY] = { "deny", MCPT_REJECT_CAUSE },
		[MCPT_FLOOR_IDLE] = { .name = "idle" },
		[MCPT_FLOOR_REVOKE] = { "revoke", MCPT_REJECT_CAUSE },
		[MCPT_FLOOR_QUEUE_POSITION_INFO] = { "position", MCPT_QUEUE_INFO },
		[MCPT_FLOOR_ACK] = { "ack", MCPT_MESSAGE_TYPE },
		[MCPT_QUEUED_FLOOR_REQUESTS] = { "cancelled", MCPT_QUEUED_RESULT },
		[MCPT_FLOOR_RELEASE_MULTI_TALKER] = { "released", MCPT_USER_ID },
	};
	struct floor_header header = last_message(who).header;
	enum mcpt_field detail = types[header.type].detail;

	assert_false(header.ack_required);
	assert_non_null(types[header.type].name);
	text_printf(&transcript, ", %c %s", letter(who), types[header.type].name);
	if (detail && !last_has(who, detail))
		detail = 0;
	if (detail == MCPT_GRANTED_PARTY || detail == MCPT_USER_ID)
		text_printf(&transcript, " %c", last_value(who, detail).bytes[strlen("sip:")]);
	else if (detail)
		text_printf(&transcript, " %u", last_number(who, detail));
	describe_marks(who);
}

static void on_send(void *owner, const uint8_t *bytes, size_t length)
{
	struct inbox *inbox = owner;

	assert_in_range(length, 1, sizeof(inbox->bytes));
	memcpy(inbox->bytes, bytes, length);
	inbox->length = length;
	describe_last((int)(inbox - inboxes));
}

static void on_inactive(void *owner)
{
	text_add(owner, ", inactive");
}

const char *take_transcript(void)
{
	text_free(&taken_transcript);
	taken_transcript = transcript;
	transcript = (struct text){ 0 };
	return taken_transcript.length ? taken_transcript.data + strlen(", ") : "";
}

int call_setup(void **state)
{
	(void)state;
	now = 1000000;
	reference_count = 0;
	settings = (struct floor_settings){
		.t1 = T1_MS,
		.t2 = T2_MS,
		.t3 = T3_MS,
		.t4 = T4_MS,
		.t7 = REPEAT_MS,
		.t8 = REPEAT_MS,
		.t20 = REPEAT_MS,
		.c7 = 1,
		.c20 = 3,
		.pre_empt_from = PRE_EMPTIVE,
		.queue_depth = 3,
	};
	return 0;
}

int call_teardown(void **state)
{
	(void)state;
	floor_server_free(server);
	server = NULL;
	for (int who = 0; who < PARTICIPANTS_MAX; who++) {
		floor_participant_free(participants[who]);
		participants[who] = NULL;
		inboxes[who].length = 0;
	}
	expect("");
	return 0;
}

static const struct floor_member *named(int who, struct floor_member *member)
{
	if (!member->id[0])
		snprintf(member->id, sizeof(member->id), "sip:%c@x", letter(who));
	return member;
}

void open_call(void)
{
	static const struct floor_actions actions = { on_send, on_inactive };

	assert_int_equal(floor_server_new(&server, &settings, &actions, &transcript), 0);
}

void join(int who, struct floor_member member)
{
	int (*make)(struct floor_participant **, void *) =
		member.constituent || member.superior ? floor_peer_new : floor_participant_new;

	if (!server)
		open_call();
	if (!participants[who])
		assert_int_equal(make(&participants[who], &inboxes[who]), 0);
	inboxes[who].superior = member.superior;
	floor_join(server, participants[who], named(who, &member), now);
}

void update(int who, struct floor_member member)
{
	floor_update(participants[who], named(who, &member), now);
}

void start_call(int count, struct floor_member member)
{
	for (int who = 0; who < count; who++)
		join(who, member);
	take_transcript();
}

void start_talking(int count, struct floor_member member)
{
	start_call(count, member);
	request(A);
	assert_true(floor_is_holder(participants[A]));
	take_transcript();
}

bool receive(int who, const char *hex)
{
	uint8_t bytes[200];

	return floor_receive(participants[who], bytes, from_hex(bytes, sizeof(bytes), hex), now);
}

void deliver(int who, struct sent message)
{
	assert_true(sent_to(participants[who], &message, now));
}

void request(int who)
{
	assert_true(receive(who, "80cc0002112233444d435054"));
}

void request_at(int who, uint8_t priority)
{
	char hex[40];

	snprintf(hex, sizeof(hex), "80cc0003112233444d4350540002%02x00", priority);
	assert_true(receive(who, hex));
}

void release(int who)
{
	assert_true(receive(who, "84cc0002112233444d435054"));
}

void ask_position(int who)
{
	assert_true(receive(who, "88cc0002112233444d435054"));
}

bool speak(int who)
{
	return floor_rtp(participants[who], 0xaaaa0000 + who, now);
}

void speak_for(int who, uint64_t ms)
{
	for (uint64_t spoken = 0; spoken < ms; spoken += 1000) {
		assert_true(speak(who));
		pass(1000);
	}
}

void leave(int who)
{
	floor_leave(participants[who], now);
}

void pass(uint64_t ms)
{
	uint64_t end = now + ms;

	while (floor_deadline(server) <= end) {
		assert_true(floor_deadline(server) > now);
		now = floor_deadline(server);
		floor_expire(server, now);
	}
	now = end;
}
