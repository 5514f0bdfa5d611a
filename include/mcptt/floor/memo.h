/*
 * Who has the floor and who waits for it, as a plain value: for the operator to see, and for a
 * floor control server to go on from after a restart. It names members by their `serial`.
 */
#pragma once

#include "mcptt/floor/server.h"
#include "mcptt/store/record.h"

struct floor_memo;

struct floor_standing {
	bool talking;
	uint8_t queue_position; /* from 1; 0: not queued */
};

/* Changes whenever a memo would. */
uint32_t floor_revision(const struct floor_server *server);
/* How many times the floor has been granted. */
uint32_t floor_grants(const struct floor_server *server);
/* NULL if memory ran out. It is freed with free(), on any thread. */
struct floor_memo *floor_memo_take(const struct floor_server *server);
/* These two accept NULL. */
struct floor_standing floor_memo_standing(const struct floor_memo *memo, uint32_t serial);
uint32_t floor_memo_grants(const struct floor_memo *memo);

/* For a new server, whose members have joined before: it sends nothing until floor_resume(). */
void floor_suspend(struct floor_server *server);
/* Puts the talkers and the queue back, and tells all how the floor stands. `memo` may be NULL. */
void floor_resume(struct floor_server *server, const struct floor_memo *memo, uint64_t now);

/* Reading takes the place of what `*slot` held. */
void record_floor_memo(struct record *record, const char *name, struct floor_memo **slot);
void record_floor_settings(struct record *record, const char *name,
                           struct floor_settings *settings);
/* All but `implicit`, which has been acted on. Returns whether it is there. */
bool record_floor_member(struct record *record, const char *name, bool present,
                         struct floor_member *member);
void record_urgency(struct record *record, const char *name, enum urgency *urgency);
