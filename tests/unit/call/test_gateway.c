/* What passes between the functions of a temporary group's call. */
#include <string.h>

#include "rig.h"

#define TYPE(type) "Content-Type: " type "\r\n"
#define FLOOR_PACKAGE "Info-Package: g.3gpp.mcptt-floor-request\r\n"
#define FLOOR_BODY "<mcptt-floor-request><user-id>sip:a@y</user-id></mcptt-floor-request>"
#define MEMBERS "<resource-lists><list><entry uri='sip:a@y'/></list></resource-lists>"

#define assert_has(text, part) assert_non_null(strstr(text, part))

static void be_invited(void)
{
	peer_request("INVITE", TYPE("application/sdp"), SDP);
	function_receive();
}

static void have_invitation_answered(void)
{
	function_invite();
	assert_has(peer_receive("INVITE"),
	           "Recv-Info: g.3gpp.mcptt-info, g.3gpp.mcptt-floor-request\r\n");
	peer_respond(200, TYPE("application/sdp"), SDP);
	function_receive();
}

static void progress_carries_mcptt_info_out(void **state)
{
	struct message *progress = message_new(183);

	be_invited();
	progress->info = (struct mcptt_info){ .required = INDICATION_TRUE,
		                              .floor_state = FLOOR_STATE_TAKEN,
		                              .called_party_id = "sip:p@x",
		                              .associated_group_id = "sip:g@x" };
	leg_progress(function_leg(), progress);

	const char *text = peer_receive("SIP/2.0 183");
	assert_has(text, "<mcpttBoolean>true</mcpttBoolean></required>");
	assert_has(text, "<floor-state>floor-taken</floor-state>");
	assert_has(text, "sip:p@x</mcpttURI></mcptt-called-party-id>");
	assert_has(text, "sip:g@x</mcpttURI></associated-group-id>");
}

static void progress_carries_mcptt_info_in(void **state)
{
	function_invite();
	peer_receive("INVITE");
	peer_respond(
		183, TYPE(MCPTT_INFO_TYPE),
		"<mcpttinfo><mcptt-Params><mcptt-called-party-id>sip:p@y</mcptt-called-party-id>"
		"<required>true</required><floor-state>floor-idle</floor-state>"
		"<associated-group-id>sip:g@y</associated-group-id></mcptt-Params></mcpttinfo>");

	const struct mcptt_info *info = &function_receive()->info;
	assert_int_equal(info->required, INDICATION_TRUE);
	assert_string_equal(info->floor_state, FLOOR_STATE_IDLE);
	assert_string_equal(info->called_party_id, "sip:p@y");
	assert_string_equal(info->associated_group_id, "sip:g@y");
}

static void notify(const struct floor_request *request, enum indication alert)
{
	struct message *info = message_new(0);

	info->floor_request = request;
	info->info.alert_ind = alert;
	leg_notify(function_leg(), info);
}

static void each_kind_of_info_waits_for_the_ack(void **state)
{
	static const struct floor_request talker = { .user_id = "sip:a@x" };
	static const struct floor_request overriding = { .dual = true, .user_id = "sip:b@x" };

	be_invited();
	leg_answer(function_leg(), described(message_new(200)));
	notify(&talker, INDICATION_ABSENT);
	notify(&overriding, INDICATION_ABSENT);
	notify(NULL, INDICATION_TRUE);
	peer_receive("SIP/2.0 200");
	peer_request("ACK", "", "");
	assert_has(peer_receive("INFO"), "Info-Package: g.3gpp.mcptt-info\r\n");

	const char *text = peer_receive("INFO");
	assert_has(text, FLOOR_PACKAGE);
	assert_has(text, TYPE(FLOOR_REQUEST_TYPE));
	assert_has(text, "<user-id>sip:a@x<");
	assert_has(peer_receive("INFO"), "<user-id>sip:b@x<");
}

static void a_floor_request_comes_in_its_package(void **state)
{
	have_invitation_answered();
	peer_request("INFO", FLOOR_PACKAGE, "");
	assert_has(peer_receive("SIP/2.0 400"), "no mcptt-floor-request body");
	peer_request("INFO", TYPE(FLOOR_REQUEST_TYPE), FLOOR_BODY);
	assert_has(peer_receive("SIP/2.0 400"), "needs the Info Package");
	peer_request("INFO", FLOOR_PACKAGE TYPE(FLOOR_REQUEST_TYPE), FLOOR_BODY);
	assert_string_equal(function_receive()->floor_request->user_id, "sip:a@y");
	peer_receive("SIP/2.0 200");
}

static void a_strangers_floor_request_is_refused(void **state)
{
	have_invitation_answered();
	peer_request("INFO", FLOOR_PACKAGE TYPE(FLOOR_REQUEST_TYPE), FLOOR_BODY);
	assert_has(peer_receive("SIP/2.0 4"), "only a server");
}

static const char *refuse_with_members(size_t count, int length)
{
	struct message *refusal = message_new(403);

	be_invited();
	refusal->refused_group = "sip:g@x";
	refusal->recipients.uris = arena_alloc(&refusal->arena, count * sizeof(char *));
	for (size_t i = 0; i < count; i++)
		refusal->recipients.uris[refusal->recipients.count++] =
			arena_printf(&refusal->arena, "sip:%0*zu@x", length, i);
	function_close(refusal);
	return peer_receive("SIP/2.0 403");
}

static void a_refusal_hands_members_over(void **state)
{
	const char *text = refuse_with_members(RESOURCE_LIST_MAX_ENTRIES, 38);

	assert_has(text, "P-Refused-URI-List: <sip:g@x>;members=<cid:members@mcptt.invalid>\r\n");
	assert_has(text, "Content-ID: <members@mcptt.invalid>\r\n");
	assert_has(text, "0999@x\"/>");
}

static void assert_plain(const char *refusal)
{
	assert_null(strstr(refusal, "P-Refused-URI-List"));
	assert_has(refusal, "Content-Length: 0\r\n");
	assert_has(refusal, "too large");
}

static void members_that_outgrow_a_datagram_are_left_out(void **state)
{
	assert_plain(refuse_with_members(RESOURCE_LIST_MAX_ENTRIES, 44));
}

static void too_many_members_are_left_out(void **state)
{
	assert_plain(refuse_with_members(RESOURCE_LIST_MAX_ENTRIES + 1, 1));
}

static const struct message *be_refused(const char *headers)
{
	function_invite();
	peer_receive("INVITE");
	peer_respond(403, headers, MEMBERS);
	return function_receive();
}

#define REFUSED(entry) TYPE(RESOURCE_LIST_TYPE) "P-Refused-URI-List: " entry "\r\n"

static void members_are_taken_from_a_refusal(void **state)
{
	static const char *const spellings[] = {
		REFUSED("<sip:g@y>;members=<cid:1@y>"),
		REFUSED("sip:g@y ;members=<cid:1@y>"),
		REFUSED("\"a;\\\"<b>\" <sip:g@y>;members=<cid:1@y>, <sip:h@y>"),
	};

	for (size_t i = 0; i < COUNT_OF(spellings); i++) {
		const struct message *refusal = be_refused(spellings[i]);

		assert_string_equal(refusal->refused_group, "sip:g@y");
		assert_string_equal(refusal->recipients.uris[0], "sip:a@y");
	}
	assert_null(be_refused(REFUSED("\"open\\"))->refused_group);
}

static void a_strangers_members_are_not(void **state)
{
	assert_null(be_refused(REFUSED("<sip:g@y>;members=<cid:1@y>"))->refused_group);
}

static void a_regroup_is_read_and_written(void **state)
{
	peer_request("MESSAGE", TYPE(REGROUP_TYPE),
	             "<mcpttregroup><mcptt-regroup-uri>sip:t@x</mcptt-regroup-uri>"
	             "<regroup-action>remove</regroup-action></mcpttregroup>");

	const struct message *request = function_receive();
	struct message *response = message_new(200);
	assert_int_equal(request->regroup->action, REGROUP_REMOVE);
	response->regroup = request->regroup;
	message_borrow(response, request);
	function_close(response);

	const char *text = peer_receive("SIP/2.0 200");
	assert_has(text, TYPE(REGROUP_TYPE));
	assert_has(text, "<mcptt-regroup-uri>sip:t@x<");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(progress_carries_mcptt_info_out),
		RIG_TEST(progress_carries_mcptt_info_in),
		RIG_TEST(each_kind_of_info_waits_for_the_ack),
		RIG_TEST(a_floor_request_comes_in_its_package),
		UNTRUSTING_RIG_TEST(a_strangers_floor_request_is_refused),
		RIG_TEST(a_refusal_hands_members_over),
		RIG_TEST(members_that_outgrow_a_datagram_are_left_out),
		RIG_TEST(too_many_members_are_left_out),
		RIG_TEST(members_are_taken_from_a_refusal),
		UNTRUSTING_RIG_TEST(a_strangers_members_are_not),
		RIG_TEST(a_regroup_is_read_and_written),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
