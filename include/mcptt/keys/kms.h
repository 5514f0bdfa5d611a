/*
 * A KMS for a laboratory: it keeps its master secrets in a folder, and writes users' keys there
 * instead of serving them (TS 33.180 5.3). On failure these append a sentence to `why`.
 */
#pragma once

#include <stddef.h>
#include <time.h>

#include "mcptt/base/text.h"

enum {
	KMS_DAYS_MAX = 3660,
	KMS_DOMAINS_MAX = 16,
};

/*
 * Makes the folder if need be, and never replaces a KMS. Those who hold the certificate take it to
 * speak for the users of `domains`, a list that ends with NULL.
 */
int kms_create(const char *folder, const char *uri, const char *const *domains, struct text *why);
/* Keys from a day before `now` until at least `days` after it, in place of any that `user` had. */
int kms_issue(const char *folder, const char *user, time_t now, unsigned days, time_t *expiry,
              struct text *why);
