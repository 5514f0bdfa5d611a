#include "fixture.h"

#include "mcptt/wire/floor_request.h"

#define REQUEST(content) "<mcptt-floor-request>" content "</mcptt-floor-request>"
#define WITH(content) REQUEST("<user-id>sip:a@h</user-id>" content)
#define TRACK(content) WITH("<track-info>" content "</track-info>")
#define REFERENCE(number) "<floor-participant-reference>" number "</floor-participant-reference>"

static struct floor_request parse(struct arena *arena, const char *xml)
{
	struct floor_request request;
	const char *why = NULL;

	assert_int_equal(floor_request_parse(&request, arena, xml, strlen(xml), &why), 0);
	return request;
}

static void every_field_is_read_and_printed(void **state)
{
	static const char xml[] =
		"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
		"<mcptt-floor-request xmlns=\"urn:3gpp:ns:mcpttFloorRequest:1.0\">\r\n"
		"<floor-type>dual</floor-type>\r\n<ssrc>4294967295</ssrc>\r\n"
		"<floor-priority>255</floor-priority>\r\n<user-id>sip:a@h</user-id>\r\n"
		"<track-info>\r\n<queueing-capability>1</queueing-capability>\r\n"
		"<participant-type>a&lt;b</participant-type>\r\n"
		"<floor-participant-reference>7</floor-participant-reference>\r\n</track-info>\r\n"
		"<floor-indicator>65535</floor-indicator>\r\n</mcptt-floor-request>";
	struct floor_request request = parse(*state, xml);
	struct text out = { 0 };

	assert_true(request.dual && request.queueing);
	assert_int_equal(request.ssrc, UINT32_MAX);
	assert_int_equal(request.priority, UINT8_MAX);
	assert_string_equal(request.user_id, "sip:a@h");
	assert_string_equal(request.participant_type, "a<b");
	assert_int_equal(request.reference, 7);
	assert_int_equal(request.indicator, UINT16_MAX);
	floor_request_print(&out, &request);
	assert_string_equal(finish(*state, &out), xml);
}

static void only_the_user_is_needed(void **state)
{
	struct floor_request request =
		parse(*state, REQUEST("<user-id> <mcpttURI>sip:a@h</mcpttURI> </user-id>"));

	assert_string_equal(request.user_id, "sip:a@h");
	assert_false(request.dual || request.queueing || request.ssrc || request.priority);
	assert_null(request.participant_type);
}

static void the_last_reference_counts(void **state)
{
	assert_int_equal(parse(*state, TRACK(REFERENCE("1") REFERENCE(" 2 "))).reference, 2);
}

static void faults_are_named(void **state)
{
	const char *const faults[][2] = {
		{ "<", "XML" },
		{ "<other/>", "root element" },
		{ REQUEST(""), "user-id" },
		{ REQUEST("<user-id>a</user-id>"), "user-id" },
		{ WITH("<floor-type>triple</floor-type>"), "floor-type" },
		{ WITH("<ssrc>4294967296</ssrc>"), "ssrc" },
		{ WITH("<floor-priority>256</floor-priority>"), "floor-priority" },
		{ WITH("<floor-indicator>65536</floor-indicator>"), "floor-indicator" },
		{ TRACK("<queueing-capability>2</queueing-capability>"), "queueing-capability" },
		{ TRACK(REFERENCE("-1")), "floor-participant-reference" },
		{ repeat(*state, "<mcptt-floor-request><user-id>", "a", 256,
		         "</user-id></mcptt-floor-request>"),
		  "255 bytes" },
	};
	struct floor_request request;
	const char *why = NULL;

	for (size_t i = 0; i < COUNT_OF(faults); i++) {
		int err = floor_request_parse(&request, *state, faults[i][0], strlen(faults[i][0]),
		                              &why);

		assert_refused(err, why, faults[i][1]);
	}
	assert_int_equal(floor_request_parse(&request, *state,
	                                     BYTES(REQUEST("<user-id type='Encrypted'/>")), &why),
	                 -ENOKEY);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(every_field_is_read_and_printed),
		ARENA_TEST(only_the_user_is_needed),
		ARENA_TEST(the_last_reference_counts),
		ARENA_TEST(faults_are_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
