#include "load_tally.h"

#include <inttypes.h>
#include <sys/param.h>
#include <time.h>

#include "mcptt/base/macros.h"

struct name {
	const char *key, *label;
};

static const struct name measures[LOAD_MEASURE_COUNT] = {
	[LOAD_ACCESS_TIME] = { "access_time", "access time" },
	[LOAD_END_TO_END_ACCESS_TIME] = { "end_to_end_access_time", "end-to-end access time" },
	[LOAD_SPEECH_DELAY] = { "speech_delay", "speech delay" },
	[LOAD_LATE_ENTRY] = { "late_entry", "late entry" },
	[LOAD_SIGN_ON] = { "sign_on", "signing on" },
	[LOAD_OWN_DELAY] = { "own_delay", "this process's delay" },
};

static const struct name failures[LOAD_FAILURE_COUNT] = {
	[LOAD_NOT_SIGNED_ON] = { "not_signed_on", "not signed on" },
	[LOAD_CALL_REFUSED] = { "call_refused", "refused" },
	[LOAD_CALL_DROPPED] = { "call_dropped", "dropped" },
	[LOAD_NO_FLOOR] = { "no_floor", "without the floor" },
	[LOAD_STALLED] = { "stalled", "stalled" },
};

static const struct {
	const char *name;
	unsigned percent;
} columns[] = { { "p50", 50 }, { "p95", 95 }, { "p99", 99 }, { "max", 100 } };

uint64_t load_clock(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

void histogram_add(struct histogram *histogram, uint64_t microseconds)
{
	uint32_t time = MIN(microseconds, UINT32_MAX);
	unsigned shift = 0;

	while (time >> shift >= 2 * HISTOGRAM_STEPS)
		shift++;
	histogram->buckets[shift * HISTOGRAM_STEPS + (time >> shift)]++;
	histogram->count++;
	histogram->max = MAX(histogram->max, time);
}

static uint64_t highest_in(size_t bucket)
{
	size_t shift = bucket < HISTOGRAM_STEPS ? 0 : bucket / HISTOGRAM_STEPS - 1;

	return ((uint64_t)(bucket - shift * HISTOGRAM_STEPS + 1) << shift) - 1;
}

uint32_t histogram_percentile(const struct histogram *histogram, unsigned percent)
{
	uint64_t rank = howmany(histogram->count * percent, 100);
	size_t bucket = 0;

	for (uint64_t seen = histogram->buckets[0]; seen < rank; seen += histogram->buckets[bucket])
		bucket++;
	return MIN(highest_in(bucket), histogram->max);
}

uint64_t load_failures(const struct load_tally *tally)
{
	uint64_t sum = 0;

	for (size_t i = 0; i < LOAD_FAILURE_COUNT; i++)
		sum += tally->failures[i];
	return sum;
}

double load_loss_percent(const struct load_tally *tally)
{
	return tally->lost ? 100.0 * (double)tally->lost / (double)(tally->received + tally->lost)
	                   : 0;
}

/* Without samples there is no time, and `none` stands in its place. */
static void print_time(FILE *out, int width, const struct histogram *times, size_t column,
                       const char *none)
{
	if (times->count > 0)
		fprintf(out, "%*.3f", width,
		        histogram_percentile(times, columns[column].percent) / 1000.0);
	else
		fprintf(out, "%*s", width, none);
}

static void print_table(FILE *out, const struct load_tally *tally)
{
	fprintf(out, "\n%-22s %10s", "milliseconds", "samples");
	for (size_t column = 0; column < COUNT_OF(columns); column++)
		fprintf(out, "%11s", columns[column].name);
	for (size_t i = 0; i < LOAD_MEASURE_COUNT; i++) {
		fprintf(out, "\n%-22s %10" PRIu64, measures[i].label, tally->times[i].count);
		for (size_t column = 0; column < COUNT_OF(columns); column++)
			print_time(out, 11, &tally->times[i], column, "-");
	}
	fputc('\n', out);
}

void load_print_text(FILE *out, const struct load_tally *tally)
{
	fprintf(out, "users     %" PRIu64 "; groups %" PRIu64 ", pairs %" PRIu64 "\n", tally->users,
	        tally->groups, tally->pairs);
	fprintf(out, "time      %.1f s, for %.1f s of which this process was busy\n",
	        tally->seconds, tally->cpu_seconds);
	fprintf(out, "calls     %" PRIu64 " group, %" PRIu64 " private; talk bursts %" PRIu64 "\n",
	        tally->group_calls, tally->private_calls, tally->bursts);
	fprintf(out,
	        "packets   %" PRIu64 " sent, %" PRIu64 " received, %" PRIu64 " lost (%.3f%%)\n",
	        tally->sent, tally->received, tally->lost, load_loss_percent(tally));
	fprintf(out, "failures  %" PRIu64, load_failures(tally));
	for (size_t i = 0; i < LOAD_FAILURE_COUNT; i++)
		if (tally->failures[i] > 0)
			fprintf(out, "; %" PRIu64 " %s", tally->failures[i], failures[i].label);
	fputc('\n', out);
	print_table(out, tally);
}

void load_print_json(FILE *out, const struct load_tally *tally)
{
	fprintf(out, "{\"users\":%" PRIu64 ",\"groups\":%" PRIu64 ",\"pairs\":%" PRIu64,
	        tally->users, tally->groups, tally->pairs);
	fprintf(out, ",\"seconds\":%.3f,\"cpu_seconds\":%.3f", tally->seconds, tally->cpu_seconds);
	fprintf(out,
	        ",\"group_calls\":%" PRIu64 ",\"private_calls\":%" PRIu64 ",\"bursts\":%" PRIu64,
	        tally->group_calls, tally->private_calls, tally->bursts);
	fprintf(out,
	        ",\"packets\":{\"sent\":%" PRIu64 ",\"received\":%" PRIu64 ",\"lost\":%" PRIu64
	        ",\"loss_percent\":%.6f},\"failures\":",
	        tally->sent, tally->received, tally->lost, load_loss_percent(tally));
	for (size_t i = 0; i < LOAD_FAILURE_COUNT; i++)
		fprintf(out, "%c\"%s\":%" PRIu64, i ? ',' : '{', failures[i].key,
		        tally->failures[i]);
	for (size_t i = 0; i < LOAD_MEASURE_COUNT; i++) {
		fprintf(out, "},\"%s\":{\"samples\":%" PRIu64, measures[i].key,
		        tally->times[i].count);
		for (size_t column = 0; column < COUNT_OF(columns); column++) {
			fprintf(out, ",\"%s_ms\":", columns[column].name);
			print_time(out, 0, &tally->times[i], column, "null");
		}
	}
	fputs("}}\n", out);
}
