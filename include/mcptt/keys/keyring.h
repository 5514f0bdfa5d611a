/*
 * One user's key material, and the KMSs that the user trusts, as mcptt-kms writes them into a
 * folder (docs/keys.md). Any number of threads may use a keyring at once.
 *
 * A build without the `keys` feature has the same functions, and keyring_load() fails and says so.
 * Nothing else in this module can be reached without a keyring, so callers need no other check.
 */
#pragma once

#include <time.h>

#include "mcptt/base/text.h"

struct keyring;

/*
 * Reads and checks the keys of `user`, an MCPTT ID; slow, like pck_open(). Logs a warning if they
 * run out soon. On failure it appends to `why` a sentence that names the file and the remedy:
 * -ENOTSUP without the feature, -EACCES if others may read the keys, -EKEYEXPIRED, -EBADMSG,
 * -ENOENT, ...
 */
int keyring_load(struct keyring **out, const char *folder, const char *user, time_t now,
                 struct text *why);
/* Wipes the secrets. Accepts NULL. */
void keyring_free(struct keyring *keyring);
/* When the last key period ends. */
time_t keyring_expiry(const struct keyring *keyring);
