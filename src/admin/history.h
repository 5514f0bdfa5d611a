/* The last minutes, second by second, so that the console's charts are full when it opens. */
#pragma once

#include "json.h"
#include "tally.h"

enum {
	HISTORY_INTERVAL_MS = 1000,
	HISTORY_SAMPLES = 301, /* five minutes lie between them */
};

enum reading_kind {
	READ_TIME, /* milliseconds, by loop_now() */
	READ_CALLS_ACTIVE,
	READ_ANSWERED,
	READ_REFUSED,
	READ_SET_UP_SUM,
	READ_GRANTS,
	READ_GRANT_SUM,
	READ_PACKETS_RECEIVED,
	READ_PACKETS_SENT,
	READ_PACKETS_DROPPED,
	READING_KINDS,
};

struct history {
	const struct node *node;
	const struct tally *tally;
	struct timer timer;
	uint64_t taken;
	uint64_t samples[HISTORY_SAMPLES][READING_KINDS]; /* a ring */
};

void history_start(struct history *history, const struct node *node, const struct tally *tally);
/* Safe on a zeroed one. */
void history_stop(struct history *history);
json_t *history_json(const struct history *history);
