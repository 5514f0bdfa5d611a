#pragma once

#include "certificate.h"
#include "mcptt/keys/keyring.h"
#include "replay.h"
#include "user_keys.h"

/* Nothing but `replays` changes once it is loaded. */
struct keyring {
	struct user_keys own;
	struct certificate home;
	struct certificate *partners;
	size_t partner_count;
	struct replay_cache replays;
};

/*
 * The one KMS that speaks for a user: the partner that lists the user's domain, or else our own.
 * No partner speaks for our own user's domain, or for one that our KMS lists.
 */
const struct certificate *keyring_kms_of(const struct keyring *keyring, const char *user);
/* The user's keys at that time, or NULL. Logs a warning if the last of them run out soon. */
const struct ibc_private *keyring_keys_at(const struct keyring *keyring, time_t time);
