/* The course of a load run: all sign on, the teams call, and all sign off. */
#pragma once

#include "load_plan.h"

/* Times are in milliseconds. */
struct load_settings {
	struct load_script script;
	uint32_t duration;
	uint32_t ramp;
	uint32_t max_loss; /* packets in a million */
	uint32_t part, parts;
};

/* Prints the result. It has complained if it fails. */
enum outcome load_run(struct profile *profile, const struct load_settings *settings);
