#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "mcptt/base/macros.h"
#include "mcptt/store/store.h"

struct thing {
	struct stored stored;
	uint32_t value;
	struct thing *named; /* it is kept when this one is saved */
	unsigned saves;
};

struct bench {
	char folder[32];
	char path[64];
	struct loop *loop;
	struct store *store;
	struct thing things[4];
	size_t restored;
	bool stored;
};

static const struct stored_kind kind;

static void save(struct stored *stored, struct record *record)
{
	struct thing *thing = CONTAINER_OF(stored, struct thing, stored);

	thing->saves++;
	record_u32(record, "value", &thing->value);
	if (thing->named)
		stored_keep(&thing->named->stored, stored->store, &kind);
}

/* Refuses the value 13. */
static void restore(void *context, struct record *record)
{
	struct bench *bench = context;
	struct thing *thing = &bench->things[bench->restored];

	record_u32(record, "value", &thing->value);
	if (thing->value != 13) {
		stored_adopt(&thing->stored, record);
		bench->restored++;
	}
}

static const struct stored_kind kind = { "thing", save, restore };

/* Without store_seal(), closing is as good as a crash. */
static void reopen(struct bench *bench)
{
	store_close(bench->store);
	for (size_t i = 0; i < COUNT_OF(bench->things); i++)
		bench->things[i] = (struct thing){ 0 };
	bench->restored = 0;
	assert_int_equal(store_open(&bench->store, bench->loop, bench->path), 0);
	store_restore(bench->store, &kind, bench);
	store_restored(bench->store);
}

static int set_up(void **state)
{
	struct bench *bench = *state = calloc(1, sizeof(*bench));

	snprintf(bench->folder, sizeof(bench->folder), "/tmp/store-test-XXXXXX");
	assert_non_null(mkdtemp(bench->folder));
	snprintf(bench->path, sizeof(bench->path), "%s/state.db", bench->folder);
	assert_int_equal(loop_new(&bench->loop), 0);
	reopen(bench);
	return 0;
}

static int tear_down(void **state)
{
	struct bench *bench = *state;

	store_close(bench->store);
	loop_free(bench->loop);
	assert_int_equal(unlink(bench->path), 0);
	assert_int_equal(rmdir(bench->folder), 0);
	free(bench);
	return 0;
}

static void keep(struct bench *bench, size_t index, uint32_t value)
{
	bench->things[index].value = value;
	stored_keep(&bench->things[index].stored, bench->store, &kind);
}

static void note(void *owner, bool stored)
{
	struct bench *bench = owner;

	bench->stored = stored;
	loop_stop(bench->loop);
}

static bool is_written(struct bench *bench)
{
	struct store_wait wait;

	assert_true(store_wait(bench->store, &wait, note, bench));
	loop_run(bench->loop);
	return bench->stored;
}

static void keeps_the_latest_in_the_order_of_first_keeping(void **state)
{
	struct bench *bench = *state;
	struct store_wait wait;

	for (size_t i = 0; i < 3; i++)
		keep(bench, i, 1);
	assert_true(store_status(bench->store).lag > 0);
	assert_true(is_written(bench));
	keep(bench, 2, 30);
	keep(bench, 0, 5);
	keep(bench, 0, 10);
	stored_forget(&bench->things[1].stored);
	assert_true(is_written(bench));
	assert_int_equal(bench->things[0].saves, 2);
	assert_int_equal(store_status(bench->store).lag, 0);
	assert_false(store_wait(bench->store, &wait, note, bench));

	keep(bench, 0, 11);
	reopen(bench);
	assert_int_equal(bench->restored, 2);
	assert_int_equal(bench->things[0].value, 10);
	assert_int_equal(bench->things[1].value, 30);
}

static void writes_what_a_record_names_in_the_same_batch(void **state)
{
	struct bench *bench = *state;

	bench->things[0].named = &bench->things[1];
	keep(bench, 0, 1);
	assert_true(is_written(bench));
	reopen(bench);
	assert_int_equal(bench->restored, 2);
}

static void never_writes_what_came_and_went(void **state)
{
	struct bench *bench = *state;

	keep(bench, 0, 1);
	stored_forget(&bench->things[0].stored);
	assert_true(is_written(bench));
	assert_int_equal(store_status(bench->store).records_written, 0);
}

static void sealing_writes_all_and_then_nothing(void **state)
{
	struct bench *bench = *state;

	keep(bench, 0, 1);
	keep(bench, 1, 13);
	assert_true(store_seal(bench->store));
	stored_forget(&bench->things[0].stored);
	reopen(bench);
	assert_int_equal(bench->restored, 1);
	assert_int_equal(store_status(bench->store).records_written, 1); /* the deletion of 13 */
}

static void writes_all_when_the_disk_has_room_again(void **state)
{
	struct bench *bench = *state;
	struct rlimit usual;

	keep(bench, 0, 1);
	assert_true(is_written(bench));
	signal(SIGXFSZ, SIG_IGN);
	getrlimit(RLIMIT_FSIZE, &usual);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 0, usual.rlim_max });
	keep(bench, 1, 2);

	bool written = is_written(bench);
	stored_forget(&bench->things[0].stored);
	keep(bench, 2, 3);
	written |= is_written(bench);
	setrlimit(RLIMIT_FSIZE, &usual);
	assert_false(written);
	assert_non_null(store_status(bench->store).failure);

	while (store_status(bench->store).lag > 0)
		event_base_loop(loop_base(bench->loop), EVLOOP_ONCE);
	assert_null(store_status(bench->store).failure);
	reopen(bench);
	assert_int_equal(bench->restored, 2);
	assert_int_equal(bench->things[0].value, 2);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
	const struct CMUnitTest tests[] = {
		TEST(keeps_the_latest_in_the_order_of_first_keeping),
		TEST(writes_what_a_record_names_in_the_same_batch),
		TEST(never_writes_what_came_and_went),
		TEST(sealing_writes_all_and_then_nothing),
		TEST(writes_all_when_the_disk_has_room_again),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
