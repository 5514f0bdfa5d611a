/* What a KMS publishes (TS 33.180 D.3.2), and the key periods and UIDs that follow from it. */
#pragma once

#include <time.h>

#include "ibc.h"
#include "key_file.h"
#include "mcptt/keys/kms.h"
#include "mcptt/wire/uri.h"

#define NTP_EPOCH_OFFSET INT64_C(2208988800) /* from 1900 to 1970, in seconds */

enum {
	DAY = 24 * 60 * 60
};

struct certificate {
	char uri[URI_MAX + 1];
	char domains[KMS_DOMAINS_MAX][URI_MAX + 1]; /* the hosts of its users' IDs */
	size_t domain_count;
	uint32_t key_period; /* seconds */
	uint32_t key_offset;
	bool base64_uid; /* SAKKE and ECCSI are given a UID as text, as some peers do it */
	struct ibc_public keys;
};

extern const struct key_file_kind certificate_file;

/* Loads the file and checks the keys. */
void certificate_read(struct certificate *out, struct key_file *file);
void certificate_write(const struct certificate *kms, struct key_file *file);
bool certificate_covers(const struct certificate *kms, const char *domain);

/* The number of the key period that holds a Unix time, and the time at which a period begins. */
int64_t certificate_period(const struct certificate *kms, time_t time);
time_t certificate_period_start(const struct certificate *kms, int64_t period);
/* The identity of a user in one key period (TS 33.180 F.2.1). */
struct ibc_identity certificate_uid(const struct certificate *kms, const char *user,
                                    int64_t period);
