/* What to tell someone who wrote an unknown name: the nearest known one, and all of them. */
#pragma once

#include <stddef.h>

#include "mcptt/base/text.h"

enum {
	ADVICE_NAMES_MAX = 64
};

struct advice {
	const char *names[ADVICE_NAMES_MAX];
	size_t count;
};

void advice_offer(struct advice *advice, const char *name);
/* NULL if every name differs in more than half of its characters. */
const char *advice_nearest(const struct advice *advice, const char *unknown);
/* Adds "; did you mean b? It takes a, b or c", or "; it takes a, b or c" if none is near. */
void advice_write(const struct advice *advice, const char *unknown, struct text *out);
