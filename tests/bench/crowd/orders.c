#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "crowd.h"

static char line[512];
static bool report_begun;

const char *order_read(void)
{
	static char verb[32];

	return fgets(line, sizeof(line), stdin) && sscanf(line, "%31s", verb) == 1 ? verb : NULL;
}

int64_t order_argument(const char *name)
{
	char pattern[32];
	int length = snprintf(pattern, sizeof(pattern), " %s=", name);
	const char *found = strstr(line, pattern);

	return found ? strtoll(found + length, NULL, 10) : 0;
}

void samples_add(struct samples *samples, int64_t time)
{
	if (samples->count == samples->room) {
		samples->room = 2 * samples->room + 1024;
		samples->times = reallocarray(samples->times, samples->room, sizeof(time));
		if (!samples->times)
			err(1, "reallocarray");
	}
	samples->times[samples->count++] = time;
}

static void report_name(const char *name)
{
	printf("%s\"%s\": ", report_begun ? ", " : "{", name);
	report_begun = true;
}

void report_number(const char *name, int64_t number)
{
	report_name(name);
	printf("%" PRId64, number);
}

void report_samples(const char *name, struct samples *samples)
{
	report_name(name);
	putchar('[');
	for (size_t i = 0; i < samples->count; i++)
		printf("%s%" PRId64, i ? "," : "", samples->times[i]);
	putchar(']');
	samples->count = 0;
}

void report_end(void)
{
	puts(report_begun ? "}" : "{}");
	fflush(stdout);
	report_begun = false;
}
