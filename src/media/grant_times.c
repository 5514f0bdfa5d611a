/* How long clients wait for the floor, as far as that is our doing. */
#include "signalling.h"

const uint32_t grant_time_bounds[GRANT_TIME_BUCKETS - 1] = {
	50, 100, 250, 500, 1000, 2500, 5000, 10000, 25000, 100000, 300000,
};

void worker_time_grant(struct worker *worker, uint64_t came)
{
	uint64_t now = port_clock();
	size_t bucket = 0;

	worker->granted = false;
	if (came > now) /* it was not noted, or the clock has been set */
		return;

	uint64_t microseconds = (now - came) / 1000;
	while (bucket < GRANT_TIME_BUCKETS - 1 && microseconds > grant_time_bounds[bucket])
		bucket++;
	worker->grant_counts[bucket]++;
	worker->grant_time += microseconds;
}

struct grant_times media_grant_times(const struct media *media)
{
	struct grant_times times = { 0 };

	for (size_t i = 0; i < media->worker_count; i++) {
		struct worker *worker = media->workers[i];

		for (size_t bucket = 0; bucket < GRANT_TIME_BUCKETS; bucket++)
			times.counts[bucket] += worker->grant_counts[bucket];
		times.sum += worker->grant_time;
	}
	return times;
}
