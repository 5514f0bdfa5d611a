#include "history.h"

#include "mcptt/media/floor_view.h"

/* Each is how much one reading has grown, for each step that another has. */
static const struct series {
	const char *name;
	enum reading_kind grown;
	enum reading_kind per;
	double scale;
} ratios[] = {
	{ "answered_per_second", READ_ANSWERED, READ_TIME, 1e3 },
	{ "refused_per_second", READ_REFUSED, READ_TIME, 1e3 },
	{ "packets_received_per_second", READ_PACKETS_RECEIVED, READ_TIME, 1e3 },
	{ "packets_sent_per_second", READ_PACKETS_SENT, READ_TIME, 1e3 },
	{ "packets_dropped_per_second", READ_PACKETS_DROPPED, READ_TIME, 1e3 },
	{ "mean_set_up_seconds", READ_SET_UP_SUM, READ_ANSWERED, 1e-6 },
	{ "mean_floor_grant_seconds", READ_GRANT_SUM, READ_GRANTS, 1e-6 },
};

static void take_sample(void *owner)
{
	struct history *history = owner;
	const struct tally *tally = history->tally;
	const struct media_counters media = media_counters(history->node->media);
	const struct grant_times grants = media_grant_times(history->node->media);
	uint64_t *sample = history->samples[history->taken++ % HISTORY_SAMPLES];

	sample[READ_TIME] = loop_now();
	sample[READ_CALLS_ACTIVE] = history->node->calls_active;
	sample[READ_ANSWERED] = tally_sum(tally->answered, CALL_TYPE_COUNT);
	sample[READ_REFUSED] = tally_outcomes(tally, OUTCOME_REFUSED);
	sample[READ_SET_UP_SUM] = tally->set_up_sum;
	sample[READ_GRANTS] = tally_sum(grants.counts, GRANT_TIME_BUCKETS);
	sample[READ_GRANT_SUM] = grants.sum;
	sample[READ_PACKETS_RECEIVED] = media.packets_received;
	sample[READ_PACKETS_SENT] = media.packets_sent;
	sample[READ_PACKETS_DROPPED] = media.packets_dropped;
	timer_start(&history->timer, HISTORY_INTERVAL_MS);
}

void history_start(struct history *history, const struct node *node, const struct tally *tally)
{
	history->node = node;
	history->tally = tally;
	timer_init(&history->timer, node->loop, take_sample, history);
	take_sample(history);
}

void history_stop(struct history *history)
{
	timer_stop(&history->timer);
}

static json_t *ratio(const struct series *series, const uint64_t *before, const uint64_t *after)
{
	uint64_t steps = after[series->per] - before[series->per];
	uint64_t growth = after[series->grown] - before[series->grown];

	return steps ? json_real((double)growth * series->scale / (double)steps) : json_null();
}

/* With no `series`, the calls that were active. */
static json_t *column(const struct history *history, const struct series *series)
{
	uint64_t first = history->taken > HISTORY_SAMPLES ? history->taken - HISTORY_SAMPLES : 0;
	json_t *values = json_array();

	for (uint64_t i = first + 1; i < history->taken; i++) {
		const uint64_t *before = history->samples[(i - 1) % HISTORY_SAMPLES];
		const uint64_t *after = history->samples[i % HISTORY_SAMPLES];

		json_push(&values, series ? ratio(series, before, after)
		                          : json_count(after[READ_CALLS_ACTIVE]));
	}
	return values;
}

json_t *history_json(const struct history *history)
{
	json_t *json = json_object();

	json_put(&json, "interval", json_real(HISTORY_INTERVAL_MS / 1e3));
	json_put(&json, "calls_active", column(history, NULL));
	for (size_t i = 0; i < COUNT_OF(ratios); i++)
		json_put(&json, ratios[i].name, column(history, &ratios[i]));
	return json;
}
