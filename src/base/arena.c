#include "mcptt/base/arena.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/text.h"

/* With their headers. */
enum {
	FIRST_BLOCK = 128,
	SECOND_BLOCK = 256,
	LARGEST_BLOCK = 256 * 1024,
};

struct arena_block {
	struct arena_block *next;
	size_t size;
	size_t used;
	size_t held; /* `size`, with that of all earlier blocks */
	alignas(max_align_t) char bytes[];
};

/*
 * Powers of two, which an allocator does not round up. They grow with what the arena holds, so that
 * a message has little slack and a directory needs few of them.
 */
static size_t usual_size(size_t held)
{
	size_t whole = held ? SECOND_BLOCK : FIRST_BLOCK;

	while (whole < LARGEST_BLOCK && whole * 4 <= held)
		whole *= 2;
	return whole - sizeof(struct arena_block);
}

static struct arena_block *add_block(struct arena *arena, size_t needed)
{
	size_t held = arena->blocks ? arena->blocks->held : 0;
	size_t size = usual_size(held);

	if (size < needed)
		size = needed;
	struct arena_block *block = size < SIZE_MAX / 2 ? malloc(sizeof(*block) + size) : NULL;
	if (!block) {
		arena->failed = true;
		return NULL;
	}
	*block = (struct arena_block){ .next = arena->blocks, .size = size, .held = held + size };
	arena->blocks = block;
	return block;
}

static void *take(struct arena *arena, size_t size, size_t alignment)
{
	struct arena_block *block = arena->blocks;
	size_t start = block ? (block->used + alignment - 1) & ~(alignment - 1) : 0;

	if (!block || start > block->size || size > block->size - start) {
		block = add_block(arena, size);
		if (!block)
			return NULL;
		start = 0;
	}
	block->used = start + size;
	return block->bytes + start;
}

void *arena_alloc(struct arena *arena, size_t size)
{
	void *memory = take(arena, size, alignof(max_align_t));

	return memory ? memset(memory, 0, size) : NULL;
}

char *arena_copy(struct arena *arena, const void *bytes, size_t length)
{
	char *copy = take(arena, length + 1, 1);

	if (!copy)
		return NULL;
	if (length)
		memcpy(copy, bytes, length);
	copy[length] = '\0';
	return copy;
}

char *arena_strdup(struct arena *arena, const char *string)
{
	return string ? arena_copy(arena, string, strlen(string)) : NULL;
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
	struct text text = { 0 };
	va_list arguments;

	va_start(arguments, format);
	text_vprintf(&text, format, arguments);
	va_end(arguments);

	char *string = text.failed ? NULL : arena_copy(arena, text.data, text.length);
	arena->failed |= text.failed;
	text_free(&text);
	return string;
}

void arena_free(struct arena *arena)
{
	while (arena->blocks) {
		struct arena_block *block = arena->blocks;

		arena->blocks = block->next;
		free(block);
	}
	arena->failed = false;
}
