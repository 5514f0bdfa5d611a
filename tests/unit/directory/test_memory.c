/* The linker sends our allocations here, so that each in turn can fail. */
#include "fixture.h"

void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *real_realloc(void *memory, size_t size) __asm__("__real_realloc");
void *failing_malloc(size_t size) __asm__("__wrap_malloc");
void *failing_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *failing_realloc(void *memory, size_t size) __asm__("__wrap_realloc");

static unsigned allocations, doomed;

void *failing_malloc(size_t size)
{
	return ++allocations == doomed ? NULL : real_malloc(size);
}

void *failing_calloc(size_t count, size_t size)
{
	return ++allocations == doomed ? NULL : real_calloc(count, size);
}

void *failing_realloc(void *memory, size_t size)
{
	return ++allocations == doomed ? NULL : real_realloc(memory, size);
}

static void fail_each_allocation(const char *path)
{
	allocations = doomed = 0;
	directory_unref(assert_loaded(load_path(path)));
	unsigned total = allocations;
	assert_true(total > 0);
	for (doomed = 1; doomed <= total; doomed++) {
		allocations = 0;
		assert_one_problem(load_path(path), "0: out of memory");
	}
}

static void any_allocation_may_fail(void **state)
{
	(void)state;
	fail_each_allocation(SOURCE_ROOT "/config/mcpttd.xml");
	fail_each_allocation(SOURCE_ROOT "/config/documents.xml");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_allocation_may_fail),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
