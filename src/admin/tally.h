/*
 * What is counted of calls and refusals. Every index comes from a list of ours, so a peer cannot
 * add a series to the metrics.
 */
#pragma once

#include "mcptt/call/ledger_reading.h"

enum outcome {
	OUTCOME_COMPLETED,
	OUTCOME_REFUSED,
	OUTCOME_CANCELLED,
	OUTCOME_COUNT,
};

enum {
	CALL_TYPE_COUNT = CALL_AMBIENT_LISTENING + 1,
	SET_UP_BUCKETS = 15,
	/* TS 24.379 table 4.4.2-2 */
	FIRST_WARNING = 100,
	LAST_WARNING = 201,
	COUNTED_STATUSES = 20,
};

/* The upper bound of each bucket but the last, in microseconds. */
extern const uint32_t set_up_bounds[SET_UP_BUCKETS - 1];
extern const int counted_statuses[COUNTED_STATUSES];

struct refusal_tally {
	uint64_t by_warning[LAST_WARNING - FIRST_WARNING + 2]; /* the last: any other, or none */
	uint64_t by_status[COUNTED_STATUSES + 1];              /* likewise */
};

struct tally {
	uint64_t answered[CALL_TYPE_COUNT];
	uint64_t finished[CALL_TYPE_COUNT][OUTCOME_COUNT];
	uint64_t set_ups[SET_UP_BUCKETS]; /* not cumulative */
	uint64_t set_up_sum;              /* microseconds */
	struct refusal_tally refused_calls;
	struct refusal_tally refused_others;
	uint64_t reloads_applied;
	uint64_t reloads_refused;
	bool last_reload_failed;
};

enum outcome outcome_of(const struct ledger_entry *finished);
const char *outcome_name(enum outcome outcome);
/* The number that a warning text begins with, if it is one of the standard's; else 0. */
unsigned warning_code(const char *warning);

void tally_answered(struct tally *tally, const struct ledger_entry *entry);
void tally_finished(struct tally *tally, const struct ledger_entry *entry);
void tally_refused(struct tally *tally, enum method method, int status, const char *warning);
uint64_t tally_sum(const uint64_t *counts, size_t count);
uint64_t tally_outcomes(const struct tally *tally, enum outcome outcome);
