#include "tally.h"

#include <string.h>

#include "mcptt/base/str.h"

enum {
	REQUEST_TERMINATED = 487
};

const uint32_t set_up_bounds[] = { 500,    1000,   2500,   5000,    10000,   25000,   50000,
	                           100000, 300000, 500000, 1000000, 2500000, 5000000, 15000000 };

const int counted_statuses[] = { 300, 302, 400, 403, 404, 408, 412, 415, 422, 423,
	                         480, 481, 486, 488, 489, 500, 501, 503, 504, 603 };

enum outcome outcome_of(const struct ledger_entry *finished)
{
	if (finished->answered)
		return OUTCOME_COMPLETED;
	return finished->status == REQUEST_TERMINATED ? OUTCOME_CANCELLED : OUTCOME_REFUSED;
}

const char *outcome_name(enum outcome outcome)
{
	static const char *const names[] = { "completed", "refused", "cancelled" };

	return names[outcome];
}

unsigned warning_code(const char *warning)
{
	uint32_t code;

	if (!warning || !str_to_u32(warning, strcspn(warning, " "), LAST_WARNING, &code))
		return 0;
	return code >= FIRST_WARNING ? code : 0;
}

void tally_answered(struct tally *tally, const struct ledger_entry *entry)
{
	uint64_t time = entry->answered > entry->started ? entry->answered - entry->started : 0;
	size_t bucket = 0;

	while (bucket < COUNT_OF(set_up_bounds) && time > set_up_bounds[bucket])
		bucket++;
	tally->set_ups[bucket]++;
	tally->set_up_sum += time;
	tally->answered[entry->type]++;
}

void tally_finished(struct tally *tally, const struct ledger_entry *entry)
{
	tally->finished[entry->type][outcome_of(entry)]++;
}

void tally_refused(struct tally *tally, enum method method, int status, const char *warning)
{
	struct refusal_tally *refusals =
		method == METHOD_INVITE ? &tally->refused_calls : &tally->refused_others;
	unsigned code = warning_code(warning);
	size_t index = 0;

	if (status == REQUEST_TERMINATED)
		return;
	while (index < COUNTED_STATUSES && counted_statuses[index] != status)
		index++;
	refusals->by_status[index]++;
	refusals->by_warning[code ? code - FIRST_WARNING : COUNT_OF(refusals->by_warning) - 1]++;
}

uint64_t tally_sum(const uint64_t *counts, size_t count)
{
	uint64_t sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += counts[i];
	return sum;
}

uint64_t tally_outcomes(const struct tally *tally, enum outcome outcome)
{
	uint64_t sum = 0;

	for (size_t type = 0; type < CALL_TYPE_COUNT; type++)
		sum += tally->finished[type][outcome];
	return sum;
}
