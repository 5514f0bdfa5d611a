#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <stdalign.h>
#include <string.h>

#include "mcptt/base/arena.h"

static void memory_is_zeroed_aligned_and_apart(void **state)
{
	static const unsigned char zeros[400000];
	struct arena arena = { 0 };
	unsigned char *pieces[40];
	size_t sizes[COUNT_OF(pieces)];

	for (size_t i = 0; i < COUNT_OF(pieces); i++) {
		sizes[i] = i == 30 ? sizeof(zeros) : i * i * 3 + 1;
		arena_strdup(&arena, "odd");
		pieces[i] = arena_alloc(&arena, sizes[i]);
		assert_int_equal((uintptr_t)pieces[i] % alignof(max_align_t), 0);
		assert_memory_equal(pieces[i], zeros, sizes[i]);
		memset(pieces[i], (int)i + 1, sizes[i]);
	}
	for (size_t i = 0; i < COUNT_OF(pieces); i++) {
		assert_int_equal(pieces[i][0], i + 1);
		assert_int_equal(pieces[i][sizes[i] - 1], i + 1);
	}
	arena_free(&arena);
}

static void copies_strings(void **state)
{
	struct arena arena = { 0 };

	assert_memory_equal(arena_copy(&arena, "a\0bc", 3), "a\0b", 4);
	assert_string_equal(arena_copy(&arena, NULL, 0), "");
	assert_string_equal(arena_strdup(&arena, "abc"), "abc");
	assert_string_equal(arena_printf(&arena, "%s-%d", "a", 1), "a-1");
	assert_null(arena_strdup(&arena, NULL));
	assert_false(arena.failed);
	arena_free(&arena);
}

static void a_failure_is_remembered_until_it_is_freed(void **state)
{
	struct arena arena = { 0 };

	assert_null(arena_alloc(&arena, SIZE_MAX));
	assert_non_null(arena_alloc(&arena, 1));
	assert_true(arena.failed);
	arena_free(&arena);
	assert_string_equal(arena_strdup(&arena, "again"), "again");
	assert_false(arena.failed);
	arena_free(&arena);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(memory_is_zeroed_aligned_and_apart),
		cmocka_unit_test(copies_strings),
		cmocka_unit_test(a_failure_is_remembered_until_it_is_freed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
