/* The last line of a terminal: the call, who has the floor, the queue position, the access time. */
#pragma once

#include "mcptt/wire/uri.h"
#include "report.h"

/* A zeroed one is ready. */
struct live_line {
	const char *state; /* outside a call */
	char party[URI_MAX + 1];
	char talker[URI_MAX + 1];
	enum urgency urgency;
	bool in_call, floor_control, secured, talking, queued;
	uint8_t position;
};

void live_line_take(struct live_line *line, const struct report *report);
/* `access_ms` is negative before the first grant. */
void live_line_draw(const struct live_line *line, bool pressed, double access_ms);
/* Makes room for an ordinary line. */
void live_line_erase(void);
