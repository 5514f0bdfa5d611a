/* The `expected` column of floor-vectors.tsv, as the codec's values. */
#pragma once

#include "mcptt/wire/floor_message.h"

struct expected_field {
	uint8_t id;
	size_t count;
	struct floor_value values[8];
};

struct expected {
	struct floor_header header;
	size_t count;
	struct expected_field fields[12];
};

/* Reads one message's `key=value;...`. Changes `text`, and the result points into it. */
void expected_parse(struct expected *out, char *text);
