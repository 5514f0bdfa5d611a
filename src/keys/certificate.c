#include "certificate.h"

#include <errno.h>
#include <sodium.h>
#include <string.h>

#include "mcptt/base/str.h"

const struct key_file_kind certificate_file = { "mcptt-kms-certificate", ".kms", false };

static void read_uid_form(struct certificate *out, struct key_file *file)
{
	char form[URI_MAX + 1];

	key_file_get_word(file, "uid-form", form, sizeof(form));
	out->base64_uid = str_equal(form, "base64");
	if (!out->base64_uid && !str_equal(form, "raw"))
		key_file_fail(file, -EBADMSG, "'uid-form' takes raw or base64");
}

void certificate_read(struct certificate *out, struct key_file *file)
{
	key_file_load(file);
	key_file_get_word(file, "kms", out->uri, sizeof(out->uri));
	out->domain_count = 0;
	while (out->domain_count < KMS_DOMAINS_MAX && key_file_has(file, "domain"))
		key_file_get_word(file, "domain", out->domains[out->domain_count++], URI_MAX + 1);
	out->key_period = key_file_get_number(file, "key-period");
	if (out->key_period == 0)
		key_file_fail(file, -EBADMSG, "'key-period' cannot be 0");
	out->key_offset = key_file_get_number(file, "key-offset");
	read_uid_form(out, file);
	key_file_get_hex(file, "z", out->keys.z, sizeof(out->keys.z));
	key_file_get_hex(file, "kpak", out->keys.kpak, sizeof(out->keys.kpak));
	key_file_expect_end(file);

	int err = file->err ? 0 : ibc_check_public(&out->keys);
	if (err)
		key_file_fail(file, err, "'z' or 'kpak' is not a point of its curve");
}

void certificate_write(const struct certificate *kms, struct key_file *file)
{
	key_file_begin(file);
	key_file_put_word(file, "kms", kms->uri);
	for (size_t i = 0; i < kms->domain_count; i++)
		key_file_put_word(file, "domain", kms->domains[i]);
	key_file_put_number(file, "key-period", kms->key_period);
	key_file_put_number(file, "key-offset", kms->key_offset);
	key_file_put_word(file, "uid-form", kms->base64_uid ? "base64" : "raw");
	key_file_put_hex(file, "z", kms->keys.z, sizeof(kms->keys.z));
	key_file_put_hex(file, "kpak", kms->keys.kpak, sizeof(kms->keys.kpak));
}

bool certificate_covers(const struct certificate *kms, const char *domain)
{
	for (size_t i = 0; i < kms->domain_count; i++)
		if (str_equal_nocase(kms->domains[i], domain))
			return true;
	return false;
}

int64_t certificate_period(const struct certificate *kms, time_t time)
{
	return (time + NTP_EPOCH_OFFSET - kms->key_offset) / kms->key_period;
}

time_t certificate_period_start(const struct certificate *kms, int64_t period)
{
	return period * kms->key_period + kms->key_offset - NTP_EPOCH_OFFSET;
}

/* TS 33.220 B.2: each parameter is followed by its length. */
static void hash_parameter(crypto_hash_sha256_state *hash, const void *bytes, size_t length)
{
	const uint8_t suffix[] = { length >> 8, length };

	crypto_hash_sha256_update(hash, bytes, length);
	crypto_hash_sha256_update(hash, suffix, sizeof(suffix));
}

static void hash_string(crypto_hash_sha256_state *hash, const char *string)
{
	hash_parameter(hash, string, strlen(string));
}

/* In as few octets as it takes, but at least one. */
static void hash_number(crypto_hash_sha256_state *hash, uint64_t number)
{
	uint8_t octets[sizeof(number)];
	size_t first = sizeof(octets);

	do {
		octets[--first] = number;
		number >>= 8;
	} while (number);
	hash_parameter(hash, octets + first, sizeof(octets) - first);
}

struct ibc_identity certificate_uid(const struct certificate *kms, const char *user, int64_t period)
{
	static const uint8_t function_code = 0;
	struct ibc_identity uid = { .length = crypto_hash_sha256_BYTES };
	uint8_t digest[crypto_hash_sha256_BYTES];
	crypto_hash_sha256_state hash;

	crypto_hash_sha256_init(&hash);
	crypto_hash_sha256_update(&hash, &function_code, 1);
	hash_string(&hash, "MIKEY-SAKKE-UID");
	hash_string(&hash, user);
	hash_string(&hash, kms->uri);
	hash_number(&hash, kms->key_period);
	hash_number(&hash, kms->key_offset);
	hash_number(&hash, period);
	crypto_hash_sha256_final(&hash, digest);

	if (kms->base64_uid)
		uid.length =
			strlen(sodium_bin2base64((char *)uid.bytes, sizeof(uid.bytes), digest,
		                                 sizeof(digest), sodium_base64_VARIANT_ORIGINAL));
	else
		memcpy(uid.bytes, digest, sizeof(digest));
	return uid;
}
