#include "fixture.h"

#define IWF(attributes, radios) "<iwf " attributes ">" radios "</iwf>"
#define GROUP(id, member) "<group id='" id "'><member id='" member "'/></group>"

static void an_iwf_alone_is_a_role_and_serves_only_radios(void **state)
{
	const struct directory *directory = assert_loaded(load_text(
		SERVER(SIP MEDIA IWF("", "<radio id='sip:r@x'/>") "<user id='sip:u@x'/>")));

	(void)state;
	assert_false(directory->participating.enabled);
	assert_string_equal(directory->participating.psis.items[0], "sip:iwf@mcptt.example");
	assert_int_equal(directory->participating.max_registration, 3600 * 1000);
	assert_true(directory_serves(directory, directory_user(directory, "sip:r@x")));
	assert_false(directory_serves(directory, directory_user(directory, "sip:u@x")));
	directory_unref(directory);
}

static void a_radio_has_the_iwfs_settings_unless_it_has_its_own(void **state)
{
	const struct directory *directory = assert_loaded(load_text(WITH(IWF(
		"vox-threshold='-50dB'", "<radio id='sip:a@x' vox-hang-time='2s'/>"
					 "<radio id='sip:b@x' vox-threshold='-9' ptt='dtmf'/>"))));
	const struct push_to_talk *a = &directory_user(directory, "sip:a@x")->push_to_talk;
	const struct push_to_talk *b = &directory_user(directory, "sip:b@x")->push_to_talk;

	(void)state;
	assert_true(a->mode == PTT_VOX && a->vox_threshold == 50 && a->vox_hang_time == 2000);
	assert_true(b->mode == PTT_DTMF && b->vox_threshold == 9 && b->vox_hang_time == 700);
	directory_unref(directory);
}

static void a_radio_is_affiliated_to_what_it_lists_or_else_to_all_its_groups(void **state)
{
	const struct directory *directory = assert_loaded(load_text(
		WITH(IWF("", "<radio id='sip:a@x'/>"
	                     "<radio id='sip:b@x'><implicit-affiliation id='sip:g@x'/></radio>")
	                     GROUP("sip:g@x", "sip:a@x") GROUP("sip:h@x", "sip:a@x")
	                             GROUP("sip:i@x", "sip:b@x"))));

	(void)state;
	assert_int_equal(directory_user(directory, "sip:a@x")->implicit_affiliations.count, 2);
	assert_int_equal(directory_user(directory, "sip:b@x")->implicit_affiliations.count, 1);
	directory_unref(directory);
}

static void mistakes_are_named(void **state)
{
	static const struct refusal refusals[] = {
		{ WITH(IWF("vox-threshold='35dB'", "")), "1: <iwf> vox-threshold: " },
		{ WITH(IWF("vox-threshold='-91dB'", "")), "1: <iwf> vox-threshold: " },
		{ WITH(IWF("vox-threshold='-dB'", "")), "1: <iwf> vox-threshold: " },
		{ WITH(IWF("keys='/dev/null'", "")), "1: <iwf> keys: " },
		{ WITH(IWF("", "<radio id='sip:a@x' ptt='key'/>")), "1: <radio> ptt: " },
		{ WITH(IWF("", "<radio id='sip:a@x' secure='true'/>")),
		  "1: <radio> is secure, but" },
		{ WITH("<user id='sip:a@x'/>" IWF("", "<radio id='sip:a@x'/>")),
		  "1: <radio> id: " },
	};

	(void)state;
	assert_refusals(refusals, COUNT_OF(refusals));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_iwf_alone_is_a_role_and_serves_only_radios),
		cmocka_unit_test(a_radio_has_the_iwfs_settings_unless_it_has_its_own),
		cmocka_unit_test(a_radio_is_affiliated_to_what_it_lists_or_else_to_all_its_groups),
		cmocka_unit_test(mistakes_are_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
