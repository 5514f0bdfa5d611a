/* What a file says, or leaves unsaid, arrives in the right field. */
#include "fixture.h"

static void assert_address(const struct address *address, const char *expected)
{
	struct address_text text = address_text(address);

	assert_string_equal(text.text, expected);
}

static void assert_floor(const struct floor_config *floor, struct floor_config expected)
{
	assert_memory_equal(floor, &expected, sizeof(expected));
}

static void the_smallest_file_gets_the_defaults(void **state)
{
	const struct directory *directory = assert_loaded(load_text(WITH("")));
	const struct sip_config *sip = &directory->sip;

	(void)state;
	assert_address(&sip->listeners[0].address, "127.0.0.1:5060");
	assert_address(&sip->listeners[0].advertise, "127.0.0.1:5060");
	assert_int_equal(sip->listeners[0].transports, TRANSPORT_UDP | TRANSPORT_TCP);
	assert_int_equal(sip->udp_mtu, 0);
	assert_int_equal(sip->t1, 500);
	assert_int_equal(sip->ring_timeout, 60000);
	assert_int_equal(sip->session_expires, 1800000);
	assert_int_equal(sip->min_se, 90000);
	assert_false(directory_trusts(directory, &sip->listeners[0].address));
	assert_address(&directory->media.interfaces[0].advertise, "127.0.0.1:0");
	assert_int_equal(directory->media.first_port, 20000);
	assert_int_equal(directory->media.last_port, 29999);
	assert_int_equal(directory->media.codecs.count, 5);
	assert_false(directory->admin.enabled);
	assert_false(directory->participating.enabled);
	assert_true(directory->controlling.enabled);
	assert_floor(&directory->floor, (struct floor_config){ .t1 = 4000,
	                                                       .t2 = 30000,
	                                                       .t3 = 3000,
	                                                       .t4 = 30000,
	                                                       .t7 = 1000,
	                                                       .t8 = 1000,
	                                                       .t11 = 4000,
	                                                       .t12 = 30000,
	                                                       .t20 = 1000,
	                                                       .c7 = 10,
	                                                       .c20 = 3,
	                                                       .priority_levels = 256,
	                                                       .pre_empt_from = 256,
	                                                       .queue_depth = 10 });
	directory_unref(directory);
}

static void sip_settings(void **state)
{
	const struct directory *directory = assert_loaded(load_text(SERVER(
		MEDIA ROLE
		"<sip udp-mtu='1300' t1='10ms' ring-timeout='2m' session-expires='2s' min-se='1s'>"
		"<listen address='0.0.0.0' port='5070' transports='UDP' advertise='192.0.2.1'/>"
		"<listen address='0.0.0.0' port='5070' transports='tcp' advertise='192.0.2.1:80'/>"
		"<listen address='::' port='5070' advertise='[2001:db8::1]:5080'/>"
		"<listen address='[::1]' advertise='2001:db8::1:5080'/></sip>")));
	const struct sip_config *sip = &directory->sip;

	(void)state;
	assert_int_equal(sip->udp_mtu, 1300);
	assert_int_equal(sip->t1, 10);
	assert_int_equal(sip->ring_timeout, 120000);
	assert_int_equal(sip->session_expires, 2000);
	assert_int_equal(sip->min_se, 1000);
	assert_int_equal(sip->listener_count, 4);
	assert_int_equal(sip->listeners[0].transports, TRANSPORT_UDP);
	assert_int_equal(sip->listeners[1].transports, TRANSPORT_TCP);
	assert_address(&sip->listeners[0].address, "0.0.0.0:5070");
	assert_address(&sip->listeners[0].advertise, "192.0.2.1:5070");
	assert_address(&sip->listeners[1].advertise, "192.0.2.1:80");
	assert_address(&sip->listeners[2].advertise, "[2001:db8::1]:5080");
	assert_address(&sip->listeners[3].advertise, "[2001:db8::1:5080]:5060");
	directory_unref(directory);
}

static void media_and_admin_settings(void **state)
{
	const struct directory *directory = assert_loaded(load_text(SERVER(
		SIP ROLE "<media address='::1 127.0.0.2' advertise='192.0.2.1' ports='5060-5063'"
			 " workers='3' codecs='amr-wb\n opus'/>"
			 "<admin address='0.0.0.0' port='81' token=' a&amp;b '/>")));
	const struct media_config *media = &directory->media;

	(void)state;
	assert_int_equal(media->interface_count, 2);
	assert_address(&media->interfaces[0].advertise, "[::1]:0");
	assert_address(&media->interfaces[1].address, "127.0.0.2:0");
	assert_address(&media->interfaces[1].advertise, "192.0.2.1:0");
	assert_int_equal(media->first_port, 5060);
	assert_int_equal(media->last_port, 5063);
	assert_int_equal(media->workers, 3);
	assert_int_equal(media->codecs.count, 2);
	assert_string_equal(media->codecs.items[0], "AMR-WB");
	assert_string_equal(media->codecs.items[1], "OPUS");
	assert_true(directory->admin.enabled);
	assert_address(&directory->admin.address, "0.0.0.0:81");
	assert_string_equal(directory->admin.token, "a&b");
	directory_unref(directory);
}

static void role_and_floor_settings(void **state)
{
	const struct directory *directory = assert_loaded(load_text(SERVER(
		SIP MEDIA
		"<participating psi='sip:p@x sip:x' terminating-psi='sip:t@x' anchor-speech='0' "
		"strict='1'/>"
		"<controlling psi='sip:x' strict='true' private-max-duration='1h'/>"
		"<floor t1='6s' t2='65535s' t3='0' t4='0s' t7='17ms' t8='18ms' t20='20ms' c7='7'"
		" t11='11ms' t12='12ms' priority-levels='4' c20='20' pre-empt-from='0' "
		"queue-depth='253'/>")));

	(void)state;
	assert_true(uri_list_has(&directory->participating.psis, "sip:x"));
	assert_false(uri_list_has(&directory->participating.psis, "sip:t@x"));
	assert_true(uri_list_has(&directory->participating.terminating_psis, "sip:t@x"));
	assert_false(directory->participating.anchor_speech);
	assert_true(directory->participating.strict);
	assert_true(uri_list_has(&directory->controlling.psis, "sip:x"));
	assert_true(directory->controlling.strict);
	assert_int_equal(directory->controlling.private_max_duration, 3600000);
	assert_floor(&directory->floor, (struct floor_config){ .t1 = 6000,
	                                                       .t2 = 65535000,
	                                                       .t7 = 17,
	                                                       .t8 = 18,
	                                                       .t11 = 11,
	                                                       .t12 = 12,
	                                                       .t20 = 20,
	                                                       .c7 = 7,
	                                                       .c20 = 20,
	                                                       .priority_levels = 4,
	                                                       .queue_depth = 253 });
	directory_unref(directory);
}

static void user_settings(void **state)
{
	const struct directory *directory = assert_loaded(load_text(
		WITH("<user id='sip:a@x' allow=''/>"
	             "<user id='sip:b@x' contact='sip:b@phone.example;transport=TCP'"
	             " answer-mode='manual' allow='force-auto-answer regroup' deny='private-call'"
	             " max-private-calls='1' max-group-calls='2'><may-call id='sip:a@x'/>"
	             "<accepts-calls-from id='sip:c@x'/><may-call id='tel:+1555'/></user>")));
	const struct user *a = directory_user(directory, "sip:a@x");
	const struct user *b = directory_user(directory, "sip:b@x");

	(void)state;
	assert_string_equal(a->public_id, "sip:a@x");
	assert_null(a->contact);
	assert_false(a->manual_answer);
	assert_true(user_may(a, ALLOW_PRIVATE_CALL) && !user_may(b, ALLOW_PRIVATE_CALL));
	assert_true(!user_may(a, ALLOW_FORCE_AUTO_ANSWER) && user_may(b, ALLOW_FORCE_AUTO_ANSWER));
	assert_true(user_may(b, ALLOW_REGROUP) && user_may(b, ALLOW_PREARRANGED_GROUP_CALL));
	assert_string_equal(b->contact, "sip:b@phone.example;transport=TCP");
	assert_true(b->manual_answer);
	assert_int_equal(b->max_private_calls, 1);
	assert_int_equal(b->max_group_calls, 2);
	assert_int_equal(b->private_call_list.count, 2);
	assert_true(uri_list_has(&b->private_call_list, "tel:+1555"));
	assert_int_equal(b->incoming_private_call_list.count, 1);
	assert_true(uri_list_has(&b->incoming_private_call_list, "sip:c@x"));
	directory_unref(directory);
}

static void group_settings(void **state)
{
	const struct directory *directory = assert_loaded(load_text(
		WITH("<group id='sip:plain@x'/>"
	             "<group id='sip:full@x' type='chat' hang-time='0' max-duration='5m'"
	             " max-participants='4' min-affiliated='2' disabled='true' "
	             "preconfigured-only='true'>"
	             "<member id='sip:b@x'/><member id='sip:a@x' priority='255' affiliated='true'"
	             " receive-only='true' may-initiate='false' may-join='false'/></group>"
	             "<floor t4='7s'/>")));
	const struct group *plain = directory_group(directory, "sip:plain@x");
	const struct group *full = directory_group(directory, "sip:full@x");
	const struct member *b = &full->members[0], *a = &full->members[1];

	(void)state;
	assert_int_equal(plain->type, GROUP_PREARRANGED);
	assert_int_equal(plain->hang_time, 7000);
	assert_false(plain->disabled || plain->preconfigured_only);
	assert_int_equal(full->type, GROUP_CHAT);
	assert_int_equal(full->hang_time, 0);
	assert_int_equal(full->max_duration, 300000);
	assert_int_equal(full->max_participants, 4);
	assert_int_equal(full->min_affiliated, 2);
	assert_true(full->disabled && full->preconfigured_only);
	assert_int_equal(full->member_count, 2);
	assert_int_equal(b->priority, 0);
	assert_true(!b->affiliated && !b->receive_only && b->may_initiate && b->may_join);
	assert_int_equal(a->priority, 255);
	assert_true(a->affiliated && a->receive_only && !a->may_initiate && !a->may_join);
	directory_unref(directory);
}

static void emergency_and_floor_settings_of_a_group(void **state)
{
	const struct directory *directory = assert_loaded(
		load_text(WITH("<group id='sip:g@x' dual-floor='1' ends-with-originator='1' "
	                       "min-to-start='2' preferred-codecs='evs amr'>"
	                       "<member id='sip:a@x'/><member id='sip:b@x' required='1' "
	                       "multi-talker='1' may-alert='0'/></group>"
	                       "<resource-priority emergency='MCPTTQ.3'/>")));
	const struct group *group = directory_group(directory, "sip:g@x");
	const struct member *a = &group->members[0], *b = &group->members[1];

	(void)state;
	assert_true(group->dual_floor && group->ends_with_originator && !group->audio_cut_in);
	assert_int_equal(group->min_to_start, 2);
	assert_int_equal(group->required_timeout, 5000);
	assert_int_equal(group->required_action, REQUIRED_PROCEED);
	assert_string_equal(group->preferred_codecs.items[0], "EVS");
	assert_true(a->may_declare_emergency && a->may_declare_imminent_peril && a->may_alert &&
	            a->may_watch_roster);
	assert_false(a->required || a->affiliation_required || a->multi_talker);
	assert_true(b->required && b->multi_talker && !b->may_alert);
	assert_string_equal(directory->resource_priority.emergency, "mcpttq.3");
	assert_string_equal(directory->resource_priority.normal, "mcpttp.0");
	directory_unref(directory);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_smallest_file_gets_the_defaults),
		cmocka_unit_test(sip_settings),
		cmocka_unit_test(media_and_admin_settings),
		cmocka_unit_test(role_and_floor_settings),
		cmocka_unit_test(user_settings),
		cmocka_unit_test(group_settings),
		cmocka_unit_test(emergency_and_floor_settings_of_a_group),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
