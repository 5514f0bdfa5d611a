/*
 * Slows the guessing of passwords. Failures count against a name at a host, and more loosely
 * against the host, but never against a name alone: nobody can lock a user out from elsewhere.
 * Times are in milliseconds.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/address.h"

/* Zero it, and set the capacity. When it is full, the record that changed longest ago goes. */
struct slowing {
	size_t capacity;
	struct record *records;
};

struct attempt {
	const struct address *source;
	const char *username;
	const char *response; /* tells a retransmission from another guess */
	uint64_t time;
};

void slowing_free(struct slowing *slowing);
/* How long until such an attempt may be looked at; 0 if it may now. */
uint64_t slowing_wait(const struct slowing *slowing, const struct attempt *attempt);
void slowing_note_failure(struct slowing *slowing, const struct attempt *attempt);
void slowing_note_success(struct slowing *slowing, const struct attempt *attempt);
