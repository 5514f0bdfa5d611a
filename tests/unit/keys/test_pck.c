/* A key's way from one user to another, and every check on receipt. */
#include "lab.h"

#include <pthread.h>
#include <sodium.h>

#include "keyring_private.h"
#include "mikey.h"

#define PAT "sip:pat@partner.example"
#define PCK_TEST(test) cmocka_unit_test_setup_teardown(test, load_users, lab_close)

struct offer {
	struct pck pck;
	uint8_t bytes[MIKEY_MESSAGE_MAX];
	size_t length;
};

static struct keyring *alice;
static struct keyring *bob;

static int load_users(void **state)
{
	if (lab_open(state))
		return -1;
	lab_copy("version-1");
	alice = lab_load("version-1", ALICE, NOW);
	bob = lab_load("version-1", BOB, NOW);
	return 0;
}

static struct offer make(const struct keyring *from, const char *to, time_t now)
{
	struct text value = { 0 };
	struct offer offer;
	const char *why;

	assert_int_equal(pck_make(&offer.pck, &value, from, to, now, &why), 0);
	assert_memory_equal(value.data, "mikey ", 6);
	assert_int_equal(sodium_base642bin(offer.bytes, sizeof(offer.bytes), value.data + 6,
	                                   value.length - 6, NULL, &offer.length, NULL,
	                                   sodium_base64_VARIANT_ORIGINAL),
	                 0);
	text_free(&value);
	return offer;
}

static void assert_opens(const struct offer *offer, struct keyring *by, const char *from,
                         time_t now)
{
	const char *why = NULL;
	struct pck pck;

	if (pck_open_message(&pck, by, offer->bytes, offer->length, from, now, &why) != 0)
		fail_msg("%s", why);
	assert_memory_equal(pck.key, offer->pck.key, PCK_SIZE);
	assert_int_equal(pck.id, offer->pck.id);
	assert_int_equal(pck.rand_length, offer->pck.rand_length);
	assert_memory_equal(pck.rand, offer->pck.rand, pck.rand_length);
	assert_true(offer->pck.initiator && !pck.initiator);
}

static void assert_refused(const struct offer *offer, struct keyring *by, const char *from,
                           time_t now, const char *problem)
{
	const char *why = NULL;
	struct pck pck;

	assert_int_not_equal(
		pck_open_message(&pck, by, offer->bytes, offer->length, from, now, &why), 0);
	assert_contains(why, problem);
}

static void sign_as_alice(struct offer *offer)
{
	struct ibc_identity uid =
		certificate_uid(&alice->home, ALICE, certificate_period(&alice->home, NOW));
	size_t length = offer->length - ECCSI_SIGNATURE_SIZE;

	assert_int_equal(ibc_sign(offer->bytes + length, &alice->home.keys, &uid,
	                          keyring_keys_at(alice, NOW), offer->bytes, length),
	                 0);
}

static void each_key_is_new_and_opens_once(void **state)
{
	struct offer first = make(alice, BOB, NOW);
	struct offer second = make(alice, "SIP:bob@MCPTT.example", NOW);

	assert_int_equal(first.pck.id >> 28, 1);
	assert_memory_not_equal(first.pck.key, second.pck.key, PCK_SIZE);
	assert_memory_not_equal(first.pck.rand, second.pck.rand, MIKEY_RAND_MIN);
	assert_opens(&first, bob, ALICE, NOW);
	assert_opens(&second, bob, "sip:%61lice@Mcptt.Example", NOW);
	assert_refused(&first, bob, ALICE, NOW, "replay");
	sign_as_alice(&first);
	assert_refused(&first, bob, ALICE, NOW, "replay");
}

static void a_message_of_another_implementation_opens(void **state)
{
	const time_t sent = 0xec898da8 - NTP_EPOCH_OFFSET;
	const char *why = NULL;
	struct pck pck;

	lab_copy("streamwide");
	struct keyring *keyring = lab_load("streamwide", "sip:bob@streamwide.com", sent);
	const char *value = lab_read("streamwide/key-mgmt");
	assert_int_equal(pck_open(&pck, keyring, value, "sip:eve@streamwide.com", sent, &why),
	                 -EPERM);
	assert_int_equal(pck_open(&pck, keyring, value, "sip:alice@streamwide.com", sent, &why), 0);
	assert_starts_with_hex(pck.key, "b4c96b703acd5c1bf7d4cc45068d9965");
	assert_starts_with_hex(pck.rand, "02a28bddaf984c5e0563bc1ce857df83");
	assert_int_equal(pck.id, 0x16992638);
}

static void the_identities_must_be_those_of_the_call(void **state)
{
	struct offer offer = make(alice, BOB, NOW);

	assert_refused(&offer, bob, "sip:carol@mcptt.example", NOW, "not from the user");
	assert_refused(&offer, bob, "nobody", NOW, "no valid MCPTT ID");
	assert_refused(&offer, bob, NULL, NOW, "no valid MCPTT ID");
	assert_refused(&offer, alice, ALICE, NOW, "for another user");
}

static void the_time_must_be_near(void **state)
{
	struct offer offer = make(alice, BOB, NOW);

	assert_refused(&offer, bob, ALICE, NOW + 301, "5 minutes");
	assert_refused(&offer, bob, ALICE, NOW - 301, "5 minutes");
	assert_opens(&offer, bob, ALICE, NOW + 300);
}

static void assert_crosses(time_t moment)
{
	lab_issue("version-1", ALICE, moment, 1);
	lab_issue("version-1", BOB, moment, 1);
	struct keyring *from = lab_load("version-1", ALICE, moment);
	struct keyring *to = lab_load("version-1", BOB, moment);
	struct offer before = make(from, BOB, moment - 1);
	struct offer after = make(from, BOB, moment);

	assert_opens(&before, to, ALICE, moment);
	assert_opens(&after, to, ALICE, moment - 1);
}

static void a_call_may_cross_the_end_of_a_key_period_or_of_the_ntp_era(void **state)
{
	assert_crosses(keyring_expiry(alice));
	assert_crosses((INT64_C(1) << 32) - NTP_EPOCH_OFFSET);
}

static void keys_that_have_run_out_say_so(void **state)
{
	struct text value = { 0 };
	const char *why = NULL;
	struct pck pck;

	assert_int_equal(pck_make(&pck, &value, alice, BOB, keyring_expiry(alice), &why),
	                 -EKEYEXPIRED);
	assert_contains(why, "mcptt-kms issue");
	assert_null(value.data);
}

static void no_octet_can_be_changed(void **state)
{
	const struct offer intact = make(alice, BOB, NOW);
	const size_t before_sakke = intact.length - ECCSI_SIGNATURE_SIZE - 2 - SAKKE_DATA_SIZE;

	for (size_t i = 0; i < intact.length; i += i < before_sakke ? 1 : 16) {
		struct offer offer = intact;

		offer.bytes[i] ^= 1;
		/* Damaged SAKKE data fails on the signature: it is never decapsulated. */
		assert_refused(&offer, bob, ALICE, NOW,
		               i < before_sakke ? "I_MESSAGE" : "signature");
	}
	assert_opens(&intact, bob, ALICE, NOW);
}

static void a_signed_message_may_still_be_wrong(void **state)
{
	struct offer offer = make(alice, BOB, NOW);

	offer.bytes[offer.length - ECCSI_SIGNATURE_SIZE - 3] ^= 1; /* H */
	sign_as_alice(&offer);
	assert_refused(&offer, bob, ALICE, NOW, "not encapsulated for this user");
	offer.bytes[4] &= 0x0f; /* the purpose of a GMK */
	sign_as_alice(&offer);
	assert_refused(&offer, bob, ALICE, NOW, "not a PCK");
}

static void the_attribute_must_be_mikey_in_base64(void **state)
{
	static const char *const values[] = { "",           "mikey",   "mikey ",
		                              "other AAAA", "mikey ?", "mikey AAAA" };
	struct text huge = { 0 };
	const char *why = NULL;
	struct pck pck;

	for (size_t i = 0; i < COUNT_OF(values); i++)
		assert_int_equal(pck_open(&pck, bob, values[i], ALICE, NOW, &why), -EBADMSG);
	text_printf(&huge, "mikey %06000d", 0);
	assert_int_equal(pck_open(&pck, bob, huge.data, ALICE, NOW, &why), -EBADMSG);
	assert_contains(why, "4096");
	text_free(&huge);
}

static void a_kms_of_the_same_name_is_not_ours(void **state)
{
	lab_create("twin", "kms.mcptt.example", "mcptt.example", ALICE);
	struct offer offer = make(lab_load("twin", ALICE, NOW), BOB, NOW);

	assert_refused(&offer, bob, ALICE, NOW, "signature");
}

static void a_partner_is_trusted_for_its_own_domain(void **state)
{
	lab_create("partner", "kms.partner", "partner.example", PAT);
	lab_edit("partner/kms.partner.kms", "uid-form raw", "uid-form base64");
	lab_edit("partner/kms.partner.kms", "domain ", "domain mcptt.example\ndomain ");
	lab_issue("partner", PAT, NOW, 1);
	lab_issue("partner", ALICE, NOW, 1);
	lab_write("version-1/partner.kms", lab_read("partner/kms.partner.kms"));
	struct keyring *trusting = lab_load("version-1", BOB, NOW);
	struct offer posing = make(lab_load("partner", ALICE, NOW), BOB, NOW);
	assert_refused(&posing, trusting, ALICE, NOW, "KMS that is not trusted");

	lab_edit("partner/kms.partner.kms", "domain mcptt.example\n", "");
	struct offer misdirected = make(lab_load("partner", PAT, NOW), BOB, NOW);
	assert_refused(&misdirected, trusting, PAT, NOW, "user of another KMS");

	lab_write("partner/ours.kms", lab_read("version-1/kms.mcptt.example.kms"));
	struct keyring *pat = lab_load("partner", PAT, NOW);
	struct offer there = make(trusting, PAT, NOW);
	struct offer back = make(pat, BOB, NOW);
	assert_refused(&back, bob, PAT, NOW, "KMS that is not trusted");
	assert_opens(&there, pat, BOB, NOW);
	assert_opens(&back, trusting, PAT, NOW);
}

struct attempt {
	pthread_t thread;
	const struct offer *shared;
	int own_result, shared_result;
};

static void *call_and_answer(void *argument)
{
	struct attempt *attempt = argument;
	struct text value = { 0 };
	const char *why;
	struct pck pck;

	attempt->own_result = pck_make(&pck, &value, alice, BOB, NOW, &why) ||
	                      pck_open(&pck, bob, value.data, ALICE, NOW, &why);
	attempt->shared_result = pck_open_message(&pck, bob, attempt->shared->bytes,
	                                          attempt->shared->length, ALICE, NOW, &why);
	text_free(&value);
	return NULL;
}

static void threads_share_a_keyring(void **state)
{
	const struct offer shared = make(alice, BOB, NOW);
	struct attempt attempts[4];
	size_t replays = 0;

	for (size_t i = 0; i < COUNT_OF(attempts); i++) {
		attempts[i].shared = &shared;
		assert_int_equal(
			pthread_create(&attempts[i].thread, NULL, call_and_answer, &attempts[i]),
			0);
	}
	for (size_t i = 0; i < COUNT_OF(attempts); i++)
		pthread_join(attempts[i].thread, NULL);
	for (size_t i = 0; i < COUNT_OF(attempts); i++) {
		assert_int_equal(attempts[i].own_result, 0);
		replays += attempts[i].shared_result == -EALREADY;
	}
	assert_int_equal(replays, COUNT_OF(attempts) - 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PCK_TEST(each_key_is_new_and_opens_once),
		LAB_TEST(a_message_of_another_implementation_opens),
		PCK_TEST(the_identities_must_be_those_of_the_call),
		PCK_TEST(the_time_must_be_near),
		PCK_TEST(a_call_may_cross_the_end_of_a_key_period_or_of_the_ntp_era),
		PCK_TEST(keys_that_have_run_out_say_so),
		PCK_TEST(no_octet_can_be_changed),
		PCK_TEST(a_signed_message_may_still_be_wrong),
		PCK_TEST(the_attribute_must_be_mikey_in_base64),
		PCK_TEST(a_kms_of_the_same_name_is_not_ours),
		PCK_TEST(a_partner_is_trusted_for_its_own_domain),
		PCK_TEST(threads_share_a_keyring),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
