/* The test data of RFC 6507 appendix A, RFC 6508 appendix A and TS 33.180 F.2.1.2. */
#include "lab.h"

#include "certificate.h"

#define KPAK                                                                                       \
	"0450d4670bde75244f28d2838a0d25558a7a72686d4522d4c8273fb6442aebfa93"                       \
	"dbdd37551afd263b5dfd617f3960c65a8c298850ff99f20366dce7d4367217f4"
#define PVT                                                                                        \
	"04758a142779be89e829e71984cb40ef758cc4ad775fc5b9a3e1c8ed52f6fa36d9"                       \
	"a79d247692f4eda3a6bdab77d6aa6474a464ae4934663c5265ba7018ba091f79"
#define SSK "23f374ae1f4033f3e9dbddaaef20f4cf0b86bbd5a138a5ae9e7e006b34489a0d"
#define R "269d4c8fdeb66a74e4ef8c0d5dcc597ddfe6029c2affc4936008cd2cc1045d81"
#define S "e09b528d0ef8d6df1aa3ecbf80110cfcec9fc68252cebb679f4134846940ccfd"
#define ZERO "0000000000000000000000000000000000000000000000000000000000000000"
#define Q "ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551"
#define SSV "123456789abcdef0123456789abcdef0"

static const struct ibc_identity identity = { "2011-02\0tel:+447700900123", 26 };
static const struct ibc_identity stranger = { "2011-03\0tel:+447700900123", 26 };
static const uint8_t message[] = "message";
static struct ibc_public kms;
static struct ibc_private keys;

static int issue_keys(void **state)
{
	struct ibc_master master = { 0 };

	from_hex(master.z + sizeof(master.z) - 20, 20, "aff429d35f84b110d094803b3595a6e2998bc99f");
	from_hex(master.ksak + sizeof(master.ksak) - 3, 3, "012345");
	return ibc_publish(&kms, &master) || ibc_issue(&keys, &master, &identity);
}

static void the_kms_derives_the_published_keys(void **state)
{
	assert_starts_with_hex(kms.kpak, KPAK);
	assert_starts_with_hex(kms.z, "045958ef1b1679bf");
	assert_starts_with_hex(keys.rsk, "0493af67e5007ba6");
	assert_int_equal(ibc_check_public(&kms), 0);
	assert_int_equal(ibc_check_private(&kms, &identity, &keys), 0);
	assert_int_equal(ibc_check_private(&kms, &stranger, &keys), -EBADMSG);
}

static int verify(const char *hex, const struct ibc_identity *signer, size_t length)
{
	uint8_t signature[ECCSI_SIGNATURE_SIZE];

	assert_int_equal(from_hex(signature, sizeof(signature), hex), sizeof(signature));
	return ibc_verify(signature, &kms, signer, message, length);
}

static void the_published_signature_verifies(void **state)
{
	assert_int_equal(verify(R S PVT, &identity, sizeof(message)), 0);
	assert_int_equal(verify(R S PVT, &identity, sizeof(message) - 1), -EBADMSG);
	assert_int_equal(verify(R S PVT, &stranger, sizeof(message)), -EBADMSG);
}

static void degenerate_signatures_do_not(void **state)
{
	static const char *const signatures[] = {
		ZERO ZERO PVT, ZERO S PVT, R ZERO PVT,         ZERO Q PVT,   Q Q PVT,
		S R PVT,       R S KPAK,   R S "04" ZERO ZERO, R S "04" R S,
	};

	for (size_t i = 0; i < COUNT_OF(signatures); i++)
		assert_int_equal(verify(signatures[i], &identity, sizeof(message)), -EBADMSG);
}

static void the_published_pair_signs(void **state)
{
	uint8_t signature[ECCSI_SIGNATURE_SIZE];
	struct ibc_private published = keys;

	from_hex(published.ssk, sizeof(published.ssk), SSK);
	assert_int_equal(ibc_check_private(&kms, &identity, &published), -EBADMSG);
	from_hex(published.pvt, sizeof(published.pvt), PVT);
	assert_int_equal(ibc_check_private(&kms, &identity, &published), 0);
	assert_int_equal(ibc_sign(signature, &kms, &identity, &published, message, sizeof(message)),
	                 0);
	assert_int_equal(ibc_verify(signature, &kms, &identity, message, sizeof(message)), 0);
}

static void the_published_secret_is_encapsulated_and_recovered(void **state)
{
	uint8_t data[SAKKE_DATA_SIZE];
	uint8_t ssv[SAKKE_SSV_SIZE];
	uint8_t recovered[SAKKE_SSV_SIZE];

	from_hex(ssv, sizeof(ssv), SSV);
	assert_int_equal(ibc_encapsulate(data, &kms, &identity, ssv), 0);
	assert_starts_with_hex(data, "0444e8ad44ab8592");
	assert_starts_with_hex(data + SAKKE_POINT_SIZE, "89e0bc661aa1e91638e6acc84e496507");
	assert_int_equal(ibc_decapsulate(recovered, &kms, &identity, &keys, data), 0);
	assert_starts_with_hex(recovered, SSV);

	assert_int_equal(ibc_decapsulate(recovered, &kms, &stranger, &keys, data), -EBADMSG);
	assert_starts_with_hex(recovered, "00000000000000000000000000000000");
	data[SAKKE_POINT_SIZE] ^= 1;
	assert_int_equal(ibc_decapsulate(recovered, &kms, &identity, &keys, data), -EBADMSG);
	memset(data + 1, 0, SAKKE_POINT_SIZE - 1);
	assert_int_equal(ibc_decapsulate(recovered, &kms, &identity, &keys, data), -EBADMSG);
}

static void the_published_uid(void **state)
{
	struct certificate example = { .uri = "kms.example.org", .key_period = 2592000 };

	assert_int_equal(certificate_period(&example, 3599719634 - NTP_EPOCH_OFFSET), 1388);
	struct ibc_identity uid = certificate_uid(&example, "sip:user@example.org", 1388);
	assert_int_equal(uid.length, 32);
	assert_starts_with_hex(uid.bytes,
	                       "3a81fb14c3b1d0fe43c9c577104d55a6d81788bfd2f09743c4557746a5a0353b");

	example.base64_uid = true;
	uid = certificate_uid(&example, "sip:user@example.org", 1388);
	assert_int_equal(uid.length, 44);
	assert_memory_equal(uid.bytes, "OoH7FMOx0P5DycV3EE1VptgXiL/S8JdDxFV3RqWgNTs=", 44);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_kms_derives_the_published_keys),
		cmocka_unit_test(the_published_signature_verifies),
		cmocka_unit_test(degenerate_signatures_do_not),
		cmocka_unit_test(the_published_pair_signs),
		cmocka_unit_test(the_published_secret_is_encapsulated_and_recovered),
		cmocka_unit_test(the_published_uid),
	};

	return cmocka_run_group_tests(tests, issue_keys, NULL);
}
