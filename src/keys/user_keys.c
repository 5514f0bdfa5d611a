#include "user_keys.h"

#include <errno.h>

const struct key_file_kind user_file = { "mcptt-user-keys", ".user", true };

static void read_period(struct user_keys *out, struct key_file *file)
{
	struct ibc_private *keys = &out->periods[out->period_count];
	uint32_t period = key_file_get_number(file, "period");

	if (out->period_count == 0)
		out->first_period = period;
	if (period != (uint64_t)out->first_period + out->period_count++)
		key_file_fail(file, -EBADMSG, "each period must follow the one before it");
	key_file_get_hex(file, "rsk", keys->rsk, sizeof(keys->rsk));
	key_file_get_hex(file, "ssk", keys->ssk, sizeof(keys->ssk));
	key_file_get_hex(file, "pvt", keys->pvt, sizeof(keys->pvt));
}

void user_keys_read(struct user_keys *out, struct key_file *file)
{
	key_file_load(file);
	key_file_get_word(file, "user", out->user, sizeof(out->user));
	key_file_get_word(file, "kms", out->kms, sizeof(out->kms));
	out->period_count = 0;
	do
		read_period(out, file);
	while (out->period_count < USER_PERIODS_MAX && key_file_has(file, "period"));
	key_file_expect_end(file);
}

void user_keys_write(const struct user_keys *keys, struct key_file *file)
{
	key_file_begin(file);
	key_file_put_word(file, "user", keys->user);
	key_file_put_word(file, "kms", keys->kms);
	for (uint32_t i = 0; i < keys->period_count; i++) {
		const struct ibc_private *period = &keys->periods[i];

		key_file_put_number(file, "period", keys->first_period + i);
		key_file_put_hex(file, "rsk", period->rsk, sizeof(period->rsk));
		key_file_put_hex(file, "ssk", period->ssk, sizeof(period->ssk));
		key_file_put_hex(file, "pvt", period->pvt, sizeof(period->pvt));
	}
}

const struct ibc_private *user_keys_for(const struct user_keys *keys, int64_t period)
{
	int64_t index = period - keys->first_period;

	return index >= 0 && index < keys->period_count ? &keys->periods[index] : NULL;
}
