/* Each test gets an arena as its state, and the means to look at what was printed. */
#pragma once

#include <errno.h>
#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "mcptt/base/arena.h"
#include "mcptt/base/text.h"
#include "mcptt/wire/sdp.h"

#define ARENA_TEST(test) cmocka_unit_test_setup_teardown(test, new_arena, free_arena)
/* A literal and its length, NUL bytes included. */
#define BYTES(literal) literal, sizeof(literal) - 1

struct refusal {
	const char *bytes;
	size_t length;
	const char *cause; /* a part of the text that is expected */
};

int new_arena(void **state);
int free_arena(void **state);

/* Moves the text to the arena. */
const char *finish(struct arena *arena, struct text *text);
/*
 * The head, then the middle `count` times, then the tail. A '#' in the middle becomes its number.
 */
const char *repeat(struct arena *arena, const char *head, const char *middle, size_t count,
                   const char *tail);
void assert_contains(const char *text, const char *part);
/* The text must also be fit for the quoted string of a Warning header. */
void assert_refused(int err, const char *why, const char *cause);

struct sdp *parse_sdp(struct arena *arena, const char *text);
/* With the origin "7 8 IN IP4 192.0.2.9". */
const char *print_sdp(const struct sdp *sdp);
