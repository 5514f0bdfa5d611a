/*
 * A record is a tree of named values, in MessagePack. One function of its owner describes it for
 * both directions: each call here writes the value that it points to, or reads it. So what is saved
 * and what is restored cannot drift apart.
 *
 * The names are the stored format: a name keeps its meaning for ever. Zero, false and NULL are not
 * written, and an absent value reads as those, so a new name needs no migration. Unknown names are
 * skipped. A value of the wrong type or size fails the record, and reads as absent: check once, at
 * the end. What was read is as hostile as what a peer sends.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/address.h"
#include "mcptt/base/arena.h"
#include "mcptt/base/loop.h"

struct record;

bool record_is_reading(const struct record *record);
/* `why` is a constant text. The first is kept. */
void record_fail(struct record *record, const char *why);
bool record_failed(const struct record *record);

void record_bool(struct record *record, const char *name, bool *value);
void record_u8(struct record *record, const char *name, uint8_t *value);
void record_u16(struct record *record, const char *name, uint16_t *value);
void record_u32(struct record *record, const char *name, uint32_t *value);
void record_u64(struct record *record, const char *name, uint64_t *value);
void record_address(struct record *record, const char *name, struct address *value);

/* A moment on the clock of loop_now(), stored by the calendar. 0 stays 0; a long past one is 1. */
void record_moment(struct record *record, const char *name, uint64_t *value);
/* When it expires, if it runs. Reading starts it, so it must have had its timer_init(). */
void record_timer(struct record *record, const char *name, struct timer *timer);

/* An enumeration, stored as one of `words`. Returns the value, read or as it was. */
unsigned record_word(struct record *record, const char *name, unsigned value,
                     const char *const *words, size_t count);
#define RECORD_ENUM(record, name, variable, words)                                                 \
	((variable) = record_word(record, name, variable, words, COUNT_OF(words)))

/* What these two read is in the record's arena, and ends in a NUL. */
void record_text(struct record *record, const char *name, const char **value);
void record_bytes(struct record *record, const char *name, const char **bytes, size_t *length);
/* What this reads is from malloc(), and takes the place of what was there. */
void record_own_text(struct record *record, const char *name, char **value);
void record_chars(struct record *record, const char *name, char *chars, size_t size);

/* Where reading allocates. It lasts until the record has been restored, unless it is swapped. */
struct arena *record_arena(const struct record *record);
/* Returns the arena that was in use, which the caller must put back. */
struct arena *record_swap_arena(struct record *record, struct arena *arena);

/* A nested record, written if `present`. If it is there, describe it and call record_leave(). */
bool record_enter(struct record *record, const char *name, bool present);
/*
 * A list of `count` items. Returns how many there are. Unless that is 0, describe each in turn with
 * a NULL name, and call record_leave().
 */
size_t record_enter_list(struct record *record, const char *name, size_t count);
void record_leave(struct record *record);
