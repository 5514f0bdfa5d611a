/* What a load run has counted and timed, and how it is shown. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* The first four are the key performance indicators of TS 22.179 6.15. */
enum load_measure {
	LOAD_ACCESS_TIME,
	LOAD_END_TO_END_ACCESS_TIME,
	LOAD_SPEECH_DELAY,
	LOAD_LATE_ENTRY,
	LOAD_SIGN_ON,
	LOAD_OWN_DELAY,
	LOAD_MEASURE_COUNT,
};

enum load_failure {
	LOAD_NOT_SIGNED_ON,
	LOAD_CALL_REFUSED,
	LOAD_CALL_DROPPED,
	LOAD_NO_FLOOR,
	LOAD_STALLED,
	LOAD_FAILURE_COUNT,
};

enum {
	/* Each doubling has this many buckets, so a percentile is less than 1% too high. */
	HISTOGRAM_STEPS = 128,
	HISTOGRAM_DOUBLINGS = 26, /* to 2^32 microseconds */
};

struct histogram {
	uint64_t count;
	uint32_t max;
	uint64_t buckets[HISTOGRAM_DOUBLINGS * HISTOGRAM_STEPS];
};

struct load_tally {
	uint64_t users, groups, pairs;
	uint64_t group_calls, private_calls, bursts;
	uint64_t sent, received, lost; /* packets of speech */
	uint64_t failures[LOAD_FAILURE_COUNT];
	struct histogram times[LOAD_MEASURE_COUNT];
	double seconds, cpu_seconds; /* from the first call to the last */
};

/* Monotonic microseconds. */
uint64_t load_clock(void);

void histogram_add(struct histogram *histogram, uint64_t microseconds);
/* The least time that this share of the samples does not exceed. There must be some. */
uint32_t histogram_percentile(const struct histogram *histogram, unsigned percent);

uint64_t load_failures(const struct load_tally *tally);
double load_loss_percent(const struct load_tally *tally);
void load_print_text(FILE *out, const struct load_tally *tally);
void load_print_json(FILE *out, const struct load_tally *tally);
