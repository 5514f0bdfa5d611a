/* A report as a script sees it: a name and fields, as plain text or as JSON (docs/client.md). */
#pragma once

#include <stdio.h>

#include "report.h"

const char *event_name(const struct report *report);
bool event_exists(const char *name);
const char *urgency_name(enum urgency urgency);
/* The phrase of a Floor Deny or Floor Revoke, or else the words for its cause. */
const char *floor_notice_reason(const struct floor_notice *notice);
/* One line. `access_ms` goes with a grant. */
void event_write(FILE *out, const struct report *report, double access_ms, bool json);
