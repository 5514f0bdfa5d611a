/* Connect and Disconnect, against the rows of floor-vectors.tsv, which is the one argument. */
#include "fixture.h"

#include <stdio.h>

#include "mcptt/wire/mcpc.h"

#define SSRC 0xa1b2c3d4

static const char *vectors_path;
static uint8_t buffer[1024];

static const struct mcpc_connect group_call = {
	.session = { SSRC, MCPC_SESSION_PREARRANGED, "sip:s-0001@mcptt.example.org" },
	.group_id = "sip:fire@example.org",
	.speech_line = 1,
	.control_line = 2,
	.answer_state = MCPC_ANSWER_ABSENT,
	.inviting_user = "sip:alice@example.org",
};

static const struct mcpc_connect private_call = {
	.session = { SSRC, MCPC_SESSION_PRIVATE, "sip:s-003@mcptt.example.org" },
	.speech_line = 1,
	.answer_state = MCPC_ANSWER_ABSENT,
	.inviting_user = "sip:alice@example.org",
	.invited_user = "sip:bob@example.org",
	.key_mgmt = "mikey ARoFAQID",
};

/* In hexadecimal; empty if there is no such row. */
static char *vector(struct arena *arena, const char *name)
{
	FILE *file = fopen(vectors_path, "r");
	const char *start = arena_printf(arena, "%s\t", name);
	char line[4096];
	char *hex = NULL;

	assert_non_null(file);
	while (!hex && fgets(line, sizeof(line), file)) {
		const char *column = line + strlen(start);

		if (strncmp(line, start, strlen(start)) == 0)
			hex = arena_copy(arena, column, strcspn(column, "\t"));
	}
	fclose(file);
	return hex ? hex : arena_strdup(arena, "");
}

static const char *written(struct arena *arena, int length)
{
	struct text hex = { 0 };

	assert_true(length > 0);
	for (int i = 0; i < length; i++)
		text_printf(&hex, "%02x", buffer[i]);
	return finish(arena, &hex);
}

static const char *connect_hex(struct arena *arena, const struct mcpc_connect *connect)
{
	return written(arena, mcpc_write_connect(buffer, sizeof(buffer), connect));
}

static const char *disconnect_hex(struct arena *arena, const struct mcpc_session *session,
                                  enum mcpc_reason_cause cause)
{
	return written(arena, mcpc_write_disconnect(buffer, sizeof(buffer), session, cause));
}

static void connect_matches_the_vectors(void **state)
{
	assert_string_equal(connect_hex(*state, &group_call), vector(*state, "connect_group"));
	assert_string_equal(connect_hex(*state, &private_call),
	                    vector(*state, "connect_private_invited_pck"));
}

/* The vector has no Media Streams field, which we always send: only what follows is compared. */
static void connect_carries_a_warning_and_the_answer_state(void **state)
{
	static const char warning_field[] = "0210";
	const struct mcpc_connect connect = {
		.session = { SSRC, MCPC_SESSION_CHAT, "sip:s-02@mcptt.example.org" },
		.warning = "101 test warning",
		.answer_state = MCPC_ANSWER_CONFIRMED,
	};

	assert_string_equal(strstr(connect_hex(*state, &connect), warning_field),
	                    strstr(vector(*state, "connect_originator"), warning_field));
}

static void disconnect_matches_the_vectors(void **state)
{
	assert_string_equal(disconnect_hex(*state, &group_call.session, MCPC_CAUSE_NONE),
	                    vector(*state, "disconnect"));
	assert_string_equal(disconnect_hex(*state, &private_call.session, MCPC_CAUSE_INACTIVITY),
	                    vector(*state, "disconnect_reason_cause"));
}

static void what_has_no_field_is_left_out(void **state)
{
	struct mcpc_connect connect = group_call;

	connect.warning = repeat(*state, "", "w", 256, "");
	connect.key_mgmt = "other ARoFAQID";
	assert_string_equal(connect_hex(*state, &connect), vector(*state, "connect_group"));
}

static void what_cannot_be_written_is_an_error(void **state)
{
	struct mcpc_connect connect = private_call;

	assert_true(mcpc_write_connect(buffer, 64, &connect) < 0);
	assert_true(mcpc_write_disconnect(buffer, 16, &connect.session, MCPC_CAUSE_BUSY) < 0);
	connect.key_mgmt = "mikey AR*F";
	assert_int_equal(mcpc_write_connect(buffer, sizeof(buffer), &connect), -EBADMSG);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(connect_matches_the_vectors),
		ARENA_TEST(connect_carries_a_warning_and_the_answer_state),
		ARENA_TEST(disconnect_matches_the_vectors),
		ARENA_TEST(what_has_no_field_is_left_out),
		ARENA_TEST(what_cannot_be_written_is_an_error),
	};

	if (argc != 2)
		return 2;
	vectors_path = argv[1];
	return cmocka_run_group_tests(tests, NULL, NULL);
}
