/* The files of a key folder. */
#include "lab.h"

#include <sys/stat.h>
#include <unistd.h>

#include "certificate.h"

#define FOLDER "version-1"
#define USER_FILE FOLDER "/alice@mcptt.example.user"
#define CERTIFICATE FOLDER "/kms.mcptt.example.kms"

static void assert_not_loaded(time_t now, int err, const char *problem)
{
	struct text why = { 0 };
	struct keyring *keyring;

	assert_int_equal(keyring_load(&keyring, FOLDER, ALICE, now, &why), err);
	assert_contains(why.data, problem);
	text_free(&why);
}

static void assert_not_issued(const char *user, int err, const char *problem)
{
	struct text why = { 0 };
	time_t expiry;

	assert_int_equal(kms_issue(FOLDER, user, NOW, 1, &expiry, &why), err);
	assert_contains(why.data, problem);
	text_free(&why);
}

static void the_first_version_is_still_read(void **state)
{
	lab_copy(FOLDER);
	lab_load(FOLDER, ALICE, NOW);
	lab_issue(FOLDER, "sip:carol@mcptt.example", NOW, 1);
	lab_load(FOLDER, "sip:carol@mcptt.example", NOW);
}

static void keys_last_from_yesterday_for_as_long_as_was_asked(void **state)
{
	const time_t until = NOW + (time_t)70 * DAY;

	lab_copy(FOLDER);
	time_t expiry = lab_issue(FOLDER, ALICE, NOW, 70);
	assert_in_range(expiry, until + 1, until + (time_t)30 * DAY);
	assert_int_equal(keyring_expiry(lab_load(FOLDER, ALICE, NOW - DAY)), expiry);
	lab_load(FOLDER, ALICE, expiry - 1);
	assert_not_loaded(expiry, -EKEYEXPIRED, "have run out; renew them");
	assert_not_loaded(NOW - (time_t)32 * DAY, -EKEYEXPIRED, "not valid yet");
}

static void files_that_others_can_reach_are_refused(void **state)
{
	static const struct {
		const char *path;
		mode_t bad, good;
		const char *problem;
	} cases[] = {
		{ USER_FILE, 0604, 0640, ".user: anyone may read" },
		{ CERTIFICATE, 0646, 0644, ".kms: anyone may change" },
		{ FOLDER, 0777, 0755, "anyone may add" },
	};

	lab_copy(FOLDER);
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		assert_int_equal(chmod(cases[i].path, cases[i].bad), 0);
		assert_not_loaded(NOW, -EACCES, cases[i].problem);
		assert_int_equal(chmod(cases[i].path, cases[i].good), 0);
	}
	lab_load(FOLDER, ALICE, NOW);
	assert_int_equal(chmod(FOLDER "/master.secret", 0644), 0);
	assert_not_issued(BOB, -EACCES, "master.secret: anyone may read");
}

static void damage_is_named_by_file_and_line(void **state)
{
	static const struct {
		const char *path, *old, *replacement, *problem;
	} cases[] = {
		{ USER_FILE, "keys 1", "keys 2", ".user:1: version 2, but" },
		{ USER_FILE, "mcptt-user", "other", ".user:1: expected 'mcptt-user-keys'" },
		{ USER_FILE, "sip:alice", "sip:bob", "not the keys of " ALICE },
		{ USER_FILE, "period ", "period x", ".user:4: 'period' takes a number" },
		{ USER_FILE, "period ", "period 9", ".user:8: each period must follow" },
		{ USER_FILE, "rsk 04", "rsk 0", ".user:5: 'rsk' takes 514 hexadecimal digits" },
		{ USER_FILE, "pvt 04", "pvt zz", ".user:7: 'pvt' takes 130" },
		{ USER_FILE, "\nssk", "\nkss", ".user:6: expected 'ssk'" },
		{ CERTIFICATE, "kms kms.", "kms other.",
		  "not the certificate of kms.mcptt.example" },
		{ CERTIFICATE, "key-period 2592000", "key-period 0",
		  ".kms:4: 'key-period' cannot be 0" },
		{ CERTIFICATE, "uid-form raw", "uid-form hex", ".kms:6: 'uid-form' takes" },
		{ CERTIFICATE, "kpak 04", "kpak 05", "not a point" },
		{ CERTIFICATE, "uid-form raw", "uid-form base64", ".user: the keys do not fit" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		lab_copy(FOLDER);
		lab_edit(cases[i].path, cases[i].old, cases[i].replacement);
		assert_not_loaded(NOW, -EBADMSG, cases[i].problem);
	}
}

static void missing_and_mixed_up_files(void **state)
{
	assert_not_loaded(NOW, -ENOENT, "'mcptt-kms init'");
	assert_not_issued(ALICE, -ENOENT, "'mcptt-kms init " FOLDER "'");
	lab_copy(FOLDER);
	lab_write(FOLDER "/partner.kms", "");
	assert_not_loaded(NOW, -EBADMSG, "partner.kms: the file is empty");

	lab_create("twin", "kms.mcptt.example", NULL, ALICE);
	lab_write(CERTIFICATE, lab_read("twin/kms.mcptt.example.kms"));
	assert_not_loaded(NOW, -EBADMSG, "do not fit the certificate");
	assert_not_issued(ALICE, -EBADMSG, "does not fit master.secret");

	assert_int_equal(unlink(USER_FILE), 0);
	assert_not_loaded(NOW, -ENOENT, "'mcptt-kms issue " FOLDER " " ALICE "'");
	assert_int_equal(mkfifo(USER_FILE, 0600), 0);
	assert_not_loaded(NOW, -EBADMSG, "not a file");
}

static void an_id_cannot_name_a_file_elsewhere(void **state)
{
	lab_copy(FOLDER);
	lab_issue(FOLDER, "sip:../x@mcptt.example", NOW, 1);
	assert_int_equal(access(FOLDER "/%2E.%2Fx@mcptt.example.user", F_OK), 0);
	lab_load(FOLDER, "sip:../x@mcptt.example", NOW);
	assert_not_issued("alice", -EINVAL, "not an MCPTT ID");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		LAB_TEST(the_first_version_is_still_read),
		LAB_TEST(keys_last_from_yesterday_for_as_long_as_was_asked),
		LAB_TEST(files_that_others_can_reach_are_refused),
		LAB_TEST(damage_is_named_by_file_and_line),
		LAB_TEST(missing_and_mixed_up_files),
		LAB_TEST(an_id_cannot_name_a_file_elsewhere),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
