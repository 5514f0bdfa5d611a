#include "advice.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>
#include <sys/param.h>

enum {
	COMPARED_MAX = 64 /* characters; no known name is as long */
};

void advice_offer(struct advice *advice, const char *name)
{
	if (advice->count < COUNT_OF(advice->names))
		advice->names[advice->count++] = name;
}

static bool same_letter(char a, char b)
{
	return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Edit distance, without regard to case, in which swapping two neighbours is one edit. */
static size_t distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
	uint8_t cost[COMPARED_MAX + 1][COMPARED_MAX + 1] = { { 0 } };

	for (size_t i = 0; i <= a_length; i++)
		cost[i][0] = (uint8_t)i;
	for (size_t j = 0; j <= b_length; j++)
		cost[0][j] = (uint8_t)j;
	for (size_t i = 1; i <= a_length; i++) {
		for (size_t j = 1; j <= b_length; j++) {
			int best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;

			best = MIN(best, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
			if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
			    same_letter(a[i - 2], b[j - 1]))
				best = MIN(best, cost[i - 2][j - 2] + 1);
			cost[i][j] = (uint8_t)best;
		}
	}
	return cost[a_length][b_length];
}

const char *advice_nearest(const struct advice *advice, const char *unknown)
{
	size_t unknown_length = strnlen(unknown, COMPARED_MAX);
	size_t least = SIZE_MAX;
	const char *best = NULL;

	for (size_t i = 0; i < advice->count; i++) {
		size_t length = strnlen(advice->names[i], COMPARED_MAX);
		size_t edits = distance(unknown, unknown_length, advice->names[i], length);

		if (edits < least && edits <= MAX(length, unknown_length) / 2) {
			least = edits;
			best = advice->names[i];
		}
	}
	return best;
}

void advice_write(const struct advice *advice, const char *unknown, struct text *out)
{
	const char *guess = advice_nearest(advice, unknown);

	if (guess)
		text_printf(out, "; did you mean %s? It takes ", guess);
	else
		text_add(out, advice->count ? "; it takes " : "; it takes none");
	for (size_t i = 0; i < advice->count; i++) {
		if (i > 0)
			text_add(out, i + 1 < advice->count ? ", " : " or ");
		text_add(out, advice->names[i]);
	}
}
