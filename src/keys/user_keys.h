/* What a KMS has issued to one user, for a run of key periods (TS 33.180 D.3.3). */
#pragma once

#include "ibc.h"
#include "key_file.h"
#include "mcptt/wire/uri.h"

enum {
	USER_PERIODS_MAX = 128
};

struct user_keys {
	char user[URI_MAX + 1]; /* spelled as it went into the UIDs */
	char kms[URI_MAX + 1];
	uint32_t first_period;
	uint32_t period_count;
	struct ibc_private periods[USER_PERIODS_MAX];
};

extern const struct key_file_kind user_file;

void user_keys_read(struct user_keys *out, struct key_file *file);
void user_keys_write(const struct user_keys *keys, struct key_file *file);
/* NULL if none were issued for that period. */
const struct ibc_private *user_keys_for(const struct user_keys *keys, int64_t period);
