#include "keyring_private.h"

#include <dirent.h>
#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"

enum {
	WARNING_DAYS = 30
};

void keyring_free(struct keyring *keyring)
{
	if (!keyring)
		return;
	replay_destroy(&keyring->replays);
	free(keyring->partners);
	sodium_memzero(&keyring->own, sizeof(keyring->own));
	free(keyring);
}

time_t keyring_expiry(const struct keyring *keyring)
{
	const struct user_keys *own = &keyring->own;

	return certificate_period_start(&keyring->home,
	                                (int64_t)own->first_period + own->period_count);
}

const struct ibc_private *keyring_keys_at(const struct keyring *keyring, time_t time)
{
	time_t left = keyring_expiry(keyring) - time;

	if (left > 0 && left < (time_t)WARNING_DAYS * DAY)
		log_warning("the keys of %s run out in less than %d days; renew them with "
		            "'mcptt-kms issue'",
		            keyring->own.user, (int)(left / DAY) + 1);
	return user_keys_for(&keyring->own, certificate_period(&keyring->home, time));
}

const struct certificate *keyring_kms_of(const struct keyring *keyring, const char *user)
{
	struct uri own;
	struct uri other;

	if (!uri_parse(&own, keyring->own.user) || !uri_parse(&other, user) ||
	    str_equal(own.host, other.host) || certificate_covers(&keyring->home, other.host))
		return &keyring->home;
	for (size_t i = 0; i < keyring->partner_count; i++)
		if (certificate_covers(&keyring->partners[i], other.host))
			return &keyring->partners[i];
	return &keyring->home;
}

/* Whoever may add a certificate to the folder may speak for its domains. */
static int check_folder(const char *folder, struct text *why)
{
	struct stat status;

	if (stat(folder, &status) != 0) {
		int err = -errno;

		text_printf(why, "%s: %s; 'mcptt-kms init' makes a key folder", folder,
		            strerror(-err));
		return err;
	}
	if (status.st_mode & S_IWOTH) {
		text_printf(why, "%s: anyone may add files to it; use chmod 700", folder);
		return -EACCES;
	}
	return 0;
}

static int read_home(struct keyring *keyring, const char *folder, struct text *why)
{
	struct key_file file;

	key_file_name(&file, &certificate_file, folder, keyring->own.kms, why);
	certificate_read(&keyring->home, &file);
	if (!str_equal(keyring->home.uri, keyring->own.kms))
		key_file_fail(&file, -EBADMSG, "not the certificate of %s", keyring->own.kms);
	return key_file_close(&file);
}

/* Those of one period only, since each takes 13 ms. */
static void check_own(const struct keyring *keyring, struct key_file *file, time_t now)
{
	const struct certificate *home = &keyring->home;
	const struct ibc_private *keys = keyring_keys_at(keyring, now);

	if (!keys) {
		key_file_fail(file, -EKEYEXPIRED, "%s; renew them with 'mcptt-kms issue'",
		              now < keyring_expiry(keyring)
		                      ? "by this machine's clock the keys are not valid yet"
		                      : "the keys have run out");
		return;
	}
	struct ibc_identity uid =
		certificate_uid(home, keyring->own.user, certificate_period(home, now));
	int err = ibc_check_private(&home->keys, &uid, keys);
	if (err)
		key_file_fail(file, err, "the keys do not fit the certificate of %s", home->uri);
}

static int read_own(struct keyring *keyring, const char *folder, const char *user, time_t now,
                    struct text *why)
{
	struct key_file file;

	key_file_name(&file, &user_file, folder, user, why);
	user_keys_read(&keyring->own, &file);
	if (file.err == -ENOENT)
		text_printf(why, "; 'mcptt-kms issue %s %s' makes it", folder, user);
	if (!uri_equal(keyring->own.user, user))
		key_file_fail(&file, -EBADMSG, "these are not the keys of %s", user);

	int err = file.err ? file.err : read_home(keyring, folder, why);
	if (!err)
		check_own(keyring, &file, now);
	return key_file_close(&file) ? file.err : err;
}

static int is_certificate(const struct dirent *entry)
{
	return entry->d_name[0] != '.' &&
	       str_equal(strrchr(entry->d_name, '.'), certificate_file.suffix);
}

static int read_partner(struct keyring *keyring, const char *folder, const char *name,
                        struct text *why)
{
	struct certificate *partner = &keyring->partners[keyring->partner_count];
	struct key_file file;

	key_file_at(&file, &certificate_file, folder, name, why);
	certificate_read(partner, &file);
	if (!file.err && !str_equal(partner->uri, keyring->home.uri)) {
		if (partner->domain_count == 0)
			log_warning("%s: it lists no domain, so it speaks for nobody", file.path);
		keyring->partner_count++;
	}
	return key_file_close(&file);
}

static int read_partners(struct keyring *keyring, const char *folder, struct text *why)
{
	struct dirent **entries;
	int count = scandir(folder, &entries, is_certificate, alphasort);

	if (count < 0) {
		int err = -errno;

		text_printf(why, "%s: %s", folder, strerror(-err));
		return err;
	}
	keyring->partners = calloc(count + 1, sizeof(*keyring->partners));
	int err = keyring->partners ? 0 : -ENOMEM;
	if (err)
		text_add(why, strerror(-err));
	for (int i = 0; i < count; i++) {
		if (!err)
			err = read_partner(keyring, folder, entries[i]->d_name, why);
		free(entries[i]);
	}
	free(entries);
	return err;
}

static int fill(struct keyring *keyring, const char *folder, const char *user, time_t now,
                struct text *why)
{
	struct uri_key id;

	if (!uri_key(&id, user)) {
		text_printf(why, "'%s' is not an MCPTT ID, such as sip:alice@mcptt.example", user);
		return -EINVAL;
	}
	int err = check_folder(folder, why);
	if (!err)
		err = read_own(keyring, folder, id.text, now, why);
	return err ? err : read_partners(keyring, folder, why);
}

int keyring_load(struct keyring **out, const char *folder, const char *user, time_t now,
                 struct text *why)
{
	if (ibc_unavailable()) {
		text_add(why, ibc_unavailable());
		return -ENOTSUP;
	}
	struct keyring *keyring = calloc(1, sizeof(*keyring));
	if (!keyring) {
		text_add(why, strerror(ENOMEM));
		return -ENOMEM;
	}
	replay_init(&keyring->replays);
	int err = fill(keyring, folder, user, now, why);
	if (err) {
		keyring_free(keyring);
		return err;
	}
	*out = keyring;
	return 0;
}
