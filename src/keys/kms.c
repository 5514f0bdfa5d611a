#include "mcptt/keys/kms.h"

#include <ctype.h>
#include <errno.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "certificate.h"
#include "user_keys.h"

enum {
	KEY_PERIOD = 30 * DAY
};

static const struct key_file_kind master_file = { "mcptt-kms-master", ".secret", true };

struct kms {
	struct certificate certificate;
	struct ibc_master master;
};

static int fail(struct text *why, int err, const char *subject, const char *problem)
{
	text_printf(why, "%s: %s", subject, problem ? problem : strerror(-err));
	return err;
}

static bool copy_word(char out[URI_MAX + 1], const char *word)
{
	for (const char *c = word; *c; c++)
		if (!isgraph((unsigned char)*c))
			return false;
	return *word && snprintf(out, URI_MAX + 1, "%s", word) <= URI_MAX;
}

static int describe(struct certificate *kms, const char *uri, const char *const *domains,
                    struct text *why)
{
	static const char rule[] = "a name has 1 to 255 ASCII characters, and no space";

	if (!copy_word(kms->uri, uri))
		return fail(why, -EINVAL, uri, rule);
	for (; *domains; domains++) {
		if (kms->domain_count == KMS_DOMAINS_MAX)
			return fail(why, -EINVAL, *domains, "a KMS has at most 16 domains");
		if (!copy_word(kms->domains[kms->domain_count++], *domains))
			return fail(why, -EINVAL, *domains, rule);
	}
	kms->key_period = KEY_PERIOD;
	return 0;
}

static int save_certificate(const struct certificate *kms, const char *folder, struct text *why)
{
	struct key_file file;

	key_file_name(&file, &certificate_file, folder, kms->uri, why);
	certificate_write(kms, &file);
	key_file_save(&file, false);
	return key_file_close(&file);
}

static int save(const struct kms *kms, const char *folder, struct text *why)
{
	struct key_file file;

	if (mkdir(folder, S_IRWXU) != 0 && errno != EEXIST)
		return fail(why, -errno, folder, NULL);
	key_file_name(&file, &master_file, folder, "master", why);
	key_file_begin(&file);
	key_file_put_word(&file, "kms", kms->certificate.uri);
	key_file_put_hex(&file, "z-secret", kms->master.z, sizeof(kms->master.z));
	key_file_put_hex(&file, "ksak", kms->master.ksak, sizeof(kms->master.ksak));
	key_file_save(&file, false);
	if (file.err == -EEXIST)
		text_add(why, "; this folder has a KMS already");

	int err = file.err ? file.err : save_certificate(&kms->certificate, folder, why);
	if (err && !file.err)
		unlink(file.path); /* so that the next attempt is not refused */
	key_file_close(&file);
	return err;
}

int kms_create(const char *folder, const char *uri, const char *const *domains, struct text *why)
{
	struct kms kms = { 0 };

	if (ibc_unavailable())
		return fail(why, -ENOTSUP, folder, ibc_unavailable());
	int err = describe(&kms.certificate, uri, domains, why);
	if (err)
		return err;

	err = ibc_draw_master(&kms.master);
	if (!err)
		err = ibc_publish(&kms.certificate.keys, &kms.master);
	err = err ? fail(why, err, uri, NULL) : save(&kms, folder, why);
	sodium_memzero(&kms.master, sizeof(kms.master));
	return err;
}

static int read_certificate(struct kms *kms, const char *folder, const char *uri, struct text *why)
{
	struct ibc_public expected;
	struct key_file file;

	key_file_name(&file, &certificate_file, folder, uri, why);
	certificate_read(&kms->certificate, &file);
	int err = file.err ? file.err : ibc_publish(&expected, &kms->master);
	if (err || memcmp(&expected, &kms->certificate.keys, sizeof(expected)) != 0)
		key_file_fail(&file, err ? err : -EBADMSG, "it does not fit master.secret");
	return key_file_close(&file);
}

static int load(struct kms *kms, const char *folder, struct text *why)
{
	char uri[URI_MAX + 1];
	struct key_file file;

	key_file_name(&file, &master_file, folder, "master", why);
	key_file_load(&file);
	if (file.err == -ENOENT)
		text_printf(why, "; 'mcptt-kms init %s' makes it", folder);
	key_file_get_word(&file, "kms", uri, sizeof(uri));
	key_file_get_hex(&file, "z-secret", kms->master.z, sizeof(kms->master.z));
	key_file_get_hex(&file, "ksak", kms->master.ksak, sizeof(kms->master.ksak));
	key_file_expect_end(&file);
	return key_file_close(&file) ? file.err : read_certificate(kms, folder, uri, why);
}

static void issue_periods(struct user_keys *keys, const struct kms *kms, time_t from, time_t until,
                          struct key_file *file)
{
	const struct certificate *certificate = &kms->certificate;
	int64_t first = certificate_period(certificate, from);
	int64_t last = certificate_period(certificate, until);

	if (first < 0 || last > UINT32_MAX || last - first >= USER_PERIODS_MAX) {
		key_file_fail(file, -ERANGE, "it holds at most %d key periods; ask for fewer days",
		              USER_PERIODS_MAX);
		return;
	}
	keys->first_period = first;
	for (int64_t period = first; period <= last && !file->err; period++) {
		struct ibc_identity uid = certificate_uid(certificate, keys->user, period);
		int err = ibc_issue(&keys->periods[keys->period_count++], &kms->master, &uid);

		if (err)
			key_file_fail(file, err, "%s", strerror(-err));
	}
}

static int issue(const struct kms *kms, const char *folder, const struct uri_key *user, time_t from,
                 time_t until, struct text *why)
{
	struct user_keys keys = { 0 };
	struct key_file file;

	memcpy(keys.user, user->text, sizeof(keys.user));
	memcpy(keys.kms, kms->certificate.uri, sizeof(keys.kms));
	key_file_name(&file, &user_file, folder, keys.user, why);
	issue_periods(&keys, kms, from, until, &file);
	user_keys_write(&keys, &file);
	key_file_save(&file, true);
	sodium_memzero(&keys, sizeof(keys));
	return key_file_close(&file);
}

int kms_issue(const char *folder, const char *user, time_t now, unsigned days, time_t *expiry,
              struct text *why)
{
	const time_t until = now + (time_t)days * DAY;
	struct kms kms = { 0 };
	struct uri_key id;

	if (ibc_unavailable())
		return fail(why, -ENOTSUP, folder, ibc_unavailable());
	if (!uri_key(&id, user))
		return fail(why, -EINVAL, user, "not an MCPTT ID, such as sip:alice@mcptt.example");

	int err = load(&kms, folder, why);
	if (!err) /* From yesterday, for a peer whose clock is still in the period before. */
		err = issue(&kms, folder, &id, now - DAY, until, why);
	if (!err)
		*expiry = certificate_period_start(&kms.certificate,
		                                   certificate_period(&kms.certificate, until) + 1);
	sodium_memzero(&kms.master, sizeof(kms.master));
	return err;
}
